"""Numbering labels by their first appearance."""

from __future__ import annotations

import numpy as np

from _edmonds_jit import NONE, Index, Vector
from algebra._shared import Tier

NEWLINE = ord("\n")
SHORT = 7  # bytes of a label that fit its key
BATCH = 512


class Slot:
    key: int
    number: Index  # of a label; NONE in an empty slot


class Mention:
    """A label in the text. Its key is its bytes if it is `SHORT`, and otherwise a negative hash of them."""

    key: int
    start: int
    end: int


class Labels:
    """A hash table that doubles within its memory.

    Mentions are looked up a batch at a time, so that the processor can wait for many slots at once.
    """

    def __init__(self, tier: Tier, text: Vector[int], most: int) -> None:
        self.text = text
        self.names = tier.vector(np.empty(len(text), np.uint8))  # each followed by a newline
        self.starts = tier.integers(most + 1)
        self.firsts = tier.records(Mention, most)  # of each label
        self.count = 0
        self.slots = tier.records(Slot, 4 * most + 8)
        self.mask = 0
        self.mentions = tier.records(Mention, BATCH)
        self.waiting = 0
        self.numbers = tier.indices(most)  # of all mentions so far
        self.done = 0

    def mention(self, seen: Mention) -> None:
        mention = self.mentions[self.waiting]
        mention.key, mention.start, mention.end = seen.key, seen.start, seen.end
        self.waiting += 1
        if self.waiting == BATCH:
            self.look_up()

    def look_up(self) -> None:
        if self.mask == 0:
            self.grow()
        for index in range(self.waiting):  # most mentions are settled by their first slot
            key = self.mentions[index].key
            slot = self.slots[self.home(key)]
            self.numbers[self.done + index] = slot.number if (slot.key == key) & (key >= 0) else NONE
        for index in range(self.waiting):
            if self.numbers[self.done + index] == NONE:
                self.numbers[self.done + index] = self.number(self.mentions[index])
        self.done += self.waiting
        self.waiting = 0

    def home(self, key: int) -> int:
        return ((key & 0xFFFFFFF) * 1640531527 + (key >> 28) * 1540483477 >> 24) & self.mask

    def number(self, mention: Mention) -> int:
        if 2 * self.count >= self.mask:
            self.grow()
        place = self.home(mention.key)
        while self.slots[place].number != NONE:
            slot = self.slots[place]
            if slot.key == mention.key and (slot.key >= 0 or self.is_named(slot.number, mention.start, mention.end)):
                return slot.number
            place = (place + 1) & self.mask
        first, length = self.starts[self.count], mention.end - mention.start
        for offset in range(length):
            self.names[first + offset] = self.text[mention.start + offset]
        self.names[first + length] = NEWLINE
        kept = self.firsts[self.count]
        kept.key, kept.start, kept.end = mention.key, mention.start, mention.end
        self.slots[place].key = mention.key
        self.slots[place].number = self.count
        self.count += 1
        self.starts[self.count] = first + length + 1
        return self.count - 1

    def is_named(self, number: int, start: int, end: int) -> bool:
        place = self.starts[number]
        while start < end and self.names[place] == self.text[start]:
            place, start = place + 1, start + 1
        return start == end and self.names[place] == NEWLINE

    def grow(self) -> None:
        self.starts[0], self.mask = 0, 2 * self.mask + 1
        for place in range(self.mask + 1):
            self.slots[place].number = NONE
        for number in range(self.count):
            place = self.home(self.firsts[number].key)
            while self.slots[place].number != NONE:
                place = (place + 1) & self.mask
            self.slots[place].key, self.slots[place].number = self.firsts[number].key, number


class Merger:
    """Continues one numbering with the labels of a later part of the text, and renumbers that part's mentions."""

    def __init__(self, earlier: Labels, later: Labels) -> None:
        self.earlier = earlier
        self.later = later

    def run(self) -> None:
        earlier, later = self.earlier, self.later
        first = earlier.done
        for number in range(later.count):
            earlier.mention(later.firsts[number])
        earlier.look_up()
        for place in range(later.done):
            later.numbers[place] = earlier.numbers[first + later.numbers[place]]
        earlier.done = first
