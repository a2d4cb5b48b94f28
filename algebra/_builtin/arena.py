"""Multisets for the compiled tier, whose values must be machine numbers: each is a handle to a run of words.

A word is a *level*, the rank of a number, above a count. A run has a header, its words from the highest level down,
and a last word of level 0. The costs and the identity are constants, whose handle is minus their address. Any other
handle names a slot, which knows the address, so that runs can be moved together when garbage is collected.

A run is kept if the engine's vectors hold its handle at either of two moments, or if it is used between them. An
engine that keeps a value only in a variable for longer than that finds it gone, and the interpreter takes over.

The words grow when a collection leaves too little room for the next epoch, and the slots when none is free.
"""

import itertools
import operator
import weakref
from typing import Any

import numpy as np

from _edmonds_jit import NONE, Callback, Growing
from algebra._numeric.columns import INT, Array, column, objects

_COUNT = (1 << 32) - 1  # the mask of a word's count, and of the slot in a header or a handle
_ZERO = 1 << 31  # how a count of zero is stored, and so the last word of a run
EPOCH = 1 << 21  # words that are written between collections, at least
_FIRST_SLOTS = 1 << 8
_TOP, _DUE, _CLOCK, _MARKED, _SERIAL, _SLOTS, _FREE = range(7)


class _Grower(Callback):
    def __init__(self, vector: Growing) -> None:
        self.vector = vector

    def __call__(self, kept: int, length: int) -> None:
        self.vector.grow(length, kept)


class _Marker(Callback):
    """Knows the vectors that hold handles, for as long as they live."""

    def __init__(self, slots: Growing, state: Array) -> None:
        self.slots, self.state = slots, state
        self.held: list[tuple[weakref.ref[Array], str | None]] = []

    def hold(self, vector: Array, fields: list[str | None]) -> None:
        self.held = [entry for entry in self.held if entry[0]() is not None]
        self.held += [(weakref.ref(vector), field) for field in fields]

    def __call__(self, done: int, total: int) -> None:
        """Mark whatever looks like a handle. Memory that was never written may hold anything."""
        slots, state = self.slots.items, self.state
        for reference, field in self.held:
            if (vector := reference()) is not None:
                handles = vector if field is None else vector[field]
                handles = handles[(handles > 0) & (handles & _COUNT < state[_SLOTS])]
                places = handles & _COUNT
                slots[places[(slots[places] == handles) & (places % 3 == 0)] + 2] = state[_CLOCK]


class Arena:
    """The group of `Multisets`, on handles."""

    identity = -1

    def __init__(self, constants: Array, levels: int) -> None:
        self.first, self.margin, self.epoch = len(constants), levels + 2, EPOCH + 4 * len(constants)
        self.words = Growing(np.empty(self.first + self.epoch + self.margin, INT))  # the margin holds the longest run
        self.words.items[: self.first] = constants
        self.slots = Growing(np.empty(3 * _FIRST_SLOTS, INT))  # of each: its handle, its address, when it was last seen
        self.grow_words, self.grow_slots = _Grower(self.words), _Grower(self.slots)
        self.state = np.array([self.first, self.first + self.epoch, 0, 0, 0, 0, NONE])
        self.mark = _Marker(self.slots, self.state)

    def combine(self, a: int, b: int) -> int:
        return b if a == self.identity else self.merged(a, b, 1)

    def subtract(self, a: int, b: int) -> int:
        return self.identity if a == b else self.merged(a, b, -1)

    def less(self, a: int, b: int) -> bool:
        words, i, j = self.words.items, self.address(a), self.address(b)
        while words[i] == words[j] and words[i] != _ZERO:
            i, j = i + 1, j + 1
        x, y = words[i], words[j]
        if x >> 32 == y >> 32:
            return bool(x < y)
        return bool(x & _COUNT < _ZERO if x > y else y & _COUNT > _ZERO)

    def halve(self, a: int) -> int:
        end, words = self.begin(), self.words.items
        i = self.address(a)
        while words[i] != _ZERO:
            words[end] = (words[i] & ~_COUNT) + (((words[i] & _COUNT) + _ZERO) >> 1)
            i, end = i + 1, end + 1
        return self.finish(end)

    def merged(self, a: int, b: int, sign: int) -> int:
        if b == self.identity:
            return a
        end, words = self.begin(), self.words.items
        i, j = self.address(a), self.address(b)
        x, y = words[i], words[j]
        while y != _ZERO:  # the branches go the same way for long stretches, as related values share most words
            if x >> 32 == y >> 32:
                words[end] = word = x + sign * ((y & _COUNT) - _ZERO)
                end, i, j = end + (word & _COUNT != _ZERO), i + 1, j + 1
            elif x > y:
                words[end] = x
                end, i = end + 1, i + 1
            else:
                words[end] = y if sign > 0 else y + 2 * (_ZERO - (y & _COUNT))
                end, j = end + 1, j + 1
            x, y = words[i], words[j]
        while words[i] != _ZERO:
            words[end] = words[i]
            end, i = end + 1, i + 1
        return self.finish(end)

    def address(self, handle: int) -> Any:
        if handle < 0:
            return -handle
        slots, slot = self.slots.items, handle & _COUNT
        if slots[slot] != handle:
            raise LookupError
        slots[slot + 2] = self.state[_CLOCK]
        return slots[slot + 1]

    def begin(self) -> Any:
        """Where the words of a new run go. All words may move."""
        state = self.state
        if state[_TOP] > state[_DUE]:
            self.collect()
        return state[_TOP] + 1

    def finish(self, end: int) -> int:
        state, words = self.state, self.words.items
        top, slot = state[_TOP], state[_FREE]
        if end == top + 1:
            return self.identity
        if slot == NONE:
            slot = self.new_slot()
        else:
            state[_FREE] = self.slots.items[slot + 1]
        slots = self.slots.items
        state[_SERIAL] = state[_SERIAL] % (_ZERO - 1) + 1
        slots[slot], slots[slot + 1], slots[slot + 2] = state[_SERIAL] << 32 | slot, top + 1, state[_CLOCK]
        words[top], words[end], state[_TOP] = (end + 1 - top) << 32 | slot, _ZERO, end + 1
        return int(slots[slot])

    def new_slot(self) -> Any:
        slot = self.state[_SLOTS]
        if slot > _COUNT:
            raise MemoryError
        if slot + 3 > len(self.slots.items):
            self.grow_slots(slot, slot + 3)
        self.state[_SLOTS] += 3
        return slot

    def collect(self) -> None:
        """The first of the two moments only marks."""
        state = self.state
        state[_CLOCK] += 1 - state[_MARKED]
        self.mark(0, 0)
        if state[_MARKED]:
            self.sweep()
        state[_MARKED] = 1 - state[_MARKED]
        state[_DUE] = state[_TOP] + (self.epoch >> 3 if state[_MARKED] else max(self.epoch, state[_TOP] - self.first))
        if state[_DUE] + self.margin > len(self.words.items):
            self.grow_words(state[_TOP], state[_DUE] + self.margin)

    def sweep(self) -> None:
        words, slots, state = self.words.items, self.slots.items, self.state
        source = target = self.first
        while source < state[_TOP]:
            slot, size = words[source] & _COUNT, words[source] >> 32
            if slots[slot + 2] == state[_CLOCK]:
                for offset in range(size if target < source else 0):
                    words[target + offset] = words[source + offset]
                slots[slot + 1], target = target + 1, target + size
            else:
                slots[slot], slots[slot + 1], state[_FREE] = 0, state[_FREE], slot
            source += size
        state[_TOP] = target


class ArenaStore:
    """An arena's Python side: multisets to handles and back."""

    def __init__(self, numbers: Array, levels: Array, counts: Array, sizes: Array) -> None:
        """``numbers`` ascend, from level 1. The constants have these ``sizes``, and their terms stand end to end."""
        self.numbers = numbers
        constants, addresses = _runs(levels, counts, np.r_[0, sizes])
        self.constants = -addresses[1:]
        self.arena = Arena(constants, len(numbers))

    def hold(self, vector: Array, fields: list[str | None]) -> None:
        self.arena.mark.hold(vector, fields)

    def values(self, handles: Array) -> Array:
        words, addresses = self.arena.words.items, -handles
        addresses[handles > 0] = self.arena.slots.items[(handles[handles > 0] & _COUNT) + 1]
        sizes = (words[addresses - 1] >> 32) - 2
        ends = np.cumsum(sizes)
        terms = words[np.repeat(addresses - ends + sizes, sizes) + np.arange(sizes.sum())]
        pairs = tuple(zip(self.numbers[(terms >> 32) - 1].tolist(), ((terms & _COUNT) - _ZERO).tolist()))
        return objects(map(pairs.__getitem__, map(slice, (ends - sizes).tolist(), ends.tolist())))

    def handles(self, values: Array) -> Array:
        """For values of the same numbers. They are kept for as long as the array is."""
        arena, found = self.arena, np.empty(values.shape, INT)
        self.hold(found, [None])
        numbers, counts, sizes = terms_of(values)
        terms = (self.numbers.searchsorted(numbers) + 1 << 32) + counts + _ZERO
        for place, run in enumerate(np.split(terms, np.cumsum(sizes)[:-1]) if len(sizes) else ()):
            start = arena.begin()
            arena.words.items[start : start + len(run)] = run
            found.flat[place] = arena.finish(start + len(run))
        return found


def terms_of(values: Array) -> tuple[Array, Array, Array]:
    """The numbers and counts of some multisets, end to end, and how many each has."""
    multisets = values.ravel().tolist()
    pairs = list(itertools.chain.from_iterable(multisets))
    numbers, counts = (column(map(operator.itemgetter(place), pairs)) for place in (0, 1))
    return numbers, counts, np.fromiter(map(len, multisets), INT, len(multisets))


def _runs(levels: Array, counts: Array, sizes: Array) -> tuple[Array, Array]:
    addresses = np.cumsum(sizes + 2) - sizes - 1
    words = np.full(int(sizes.sum()) + 2 * len(sizes), _ZERO)
    words[addresses - 1] = sizes + 2 << 32
    words[np.repeat(2 * np.arange(len(sizes)) + 1, sizes) + np.arange(len(levels))] = (levels << 32) + counts + _ZERO
    return words, addresses
