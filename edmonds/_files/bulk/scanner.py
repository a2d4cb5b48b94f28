"""Splitting a part of the text into lines and cells."""

import numpy as np

from _edmonds_jit import NONE, Vector
from algebra._numeric import Array
from algebra._shared import Tier
from edmonds._files.bulk.labels import NEWLINE, SHORT, Labels, Mention
from edmonds._files.bulk.numbers import Numbers

TAB, SPACE, QUOTE = b'\t "'
TAIL, HEAD = 0, 1  # roles of a column; costs follow, and NONE is ignored


class Scanner:
    def __init__(self, tier: Tier, text: Array, most: int, delimiter: str, roles: Array, bipartite: bool) -> None:
        self.text: Vector[int] = tier.vector(text)  # which ends in a newline
        self.delimiter = ord(delimiter)
        self.other_delimiter = TAB if self.delimiter == SPACE else self.delimiter
        self.ends_quotation = tier.vector(np.isin(np.arange(256), [NEWLINE, QUOTE]))
        self.ends_cell = tier.vector(np.isin(np.arange(256), [NEWLINE, QUOTE, self.delimiter, self.other_delimiter]))
        self.roles = tier.vector(roles)
        self.most = most  # lines in the whole text
        self.tail_labels = Labels(tier, self.text, 2 * self.most)
        self.head_labels = Labels(tier, self.text, self.most) if bipartite else self.tail_labels
        self.ends = tier.records(Mention, 2)  # of the present line
        self.numbers = Numbers(tier, self.text, self.most * (int(roles.max()) - HEAD), int(roles.max()) - HEAD)
        self.watch = tier.watch("reading", self.most)

    def run(self, place: int, stop: int) -> int:
        """The number of lines between two places that are not empty, or NONE if one is irregular."""
        line = 0
        while place < stop:
            place = self.after_spaces(place)
            if self.text[place] != NEWLINE:
                place = self.read_line(place, line)
                if place == NONE:
                    return NONE
                self.tail_labels.mention(self.ends[TAIL])  # in this order, whatever that of the columns
                self.head_labels.mention(self.ends[HEAD])
                line += 1
            place += 1
            self.watch.done = line
            self.watch.spend(8)
        self.tail_labels.look_up()
        self.head_labels.look_up()
        return line

    def after_spaces(self, place: int) -> int:
        while self.text[place] == SPACE or (self.text[place] == TAB and self.delimiter == SPACE):
            place += 1
        return place

    def read_line(self, place: int, line: int) -> int:
        for column in range(len(self.roles)):
            place = self.read_cell(self.after_spaces(place), self.roles[column], line)
            if place == NONE:
                return NONE
            if column == len(self.roles) - 1:
                place = self.after_spaces(place)
            elif self.text[place] == self.delimiter or self.text[place] == self.other_delimiter:
                place += 1
            else:
                return NONE
        return place if self.text[place] == NEWLINE else NONE

    def read_cell(self, start: int, role: int, line: int) -> int:
        text, cell = self.text, (role - HEAD - 1) * self.most + line
        if role > HEAD:
            end = self.numbers.read(start, role - HEAD - 1, cell)
            if end != NONE and self.ends_cell[text[end]]:
                return end
        is_quoted = text[start] == QUOTE
        end = start = start + is_quoted
        key, stops = 0, self.ends_quotation if is_quoted else self.ends_cell
        while not stops[text[end]]:
            key = ((key & 0xFFFFFFFFFFFF) << 8) ^ (key >> 48) * 0x10101 ^ text[end]
            end += 1
        if is_quoted != (text[end] == QUOTE) or (start == end and role != NONE):
            return NONE
        if role > HEAD:
            self.numbers.doubt(cell, start, end)
        elif role != NONE:
            mention = self.ends[role]
            mention.key, mention.start, mention.end = key if end - start <= SHORT else ~key, start, end
        return end + is_quoted
