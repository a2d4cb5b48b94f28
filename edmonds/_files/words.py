"""Runs of whitespace-separated numbers, as the research formats have them."""

import bisect
from collections.abc import Iterable

import numpy as np

from algebra._numeric import INT, Array
from costgraph._shared import brief
from costgraph._tables import plain_numbers
from edmonds._files.source import FileFormatError, Source

ISOLATED_NODES = 10**6
"""How many nodes a header may claim beyond the two that each of its edges could bring."""


class Words:
    """The words of some lines, which remember their line."""

    def __init__(self, source: Source, lines: Iterable[tuple[int, str]] = ()) -> None:
        self.source = source
        self.words: list[str] = []
        self._starts: list[int] = []
        self._lines: list[int] = []
        for number, line in lines:
            self.add(number, line.split())

    def __len__(self) -> int:
        return len(self.words)

    def add(self, line: int, words: list[str]) -> None:
        self._starts.append(len(self.words))
        self._lines.append(line)
        self.words += words

    def has_width(self, width: int) -> bool:
        """Whether every line has so many words."""
        return self._starts == list(range(0, len(self), width)) and len(self) % width == 0

    def error(self, place: int, cause: str) -> FileFormatError:
        line = self._lines[bisect.bisect_right(self._starts, place) - 1] if self._lines else None
        return self.source.error(cause, line)

    def expect(self, count: int, what: str) -> None:
        if len(self) < count:
            raise self.error(len(self), f"the data ends after {len(self):,} numbers, but {what} needs {count:,}")
        if len(self) > count:
            raise self.error(count, f"there are {len(self):,} numbers, but {what} needs only {count:,}")

    def numbers(self, start: int = 0, stop: int | None = None, step: int = 1) -> Array:
        return plain_numbers(self.words[start:stop:step], lambda i, why: self.error(start + i * step, why))

    def nodes(self, start: int, step: int, count: int) -> Array:
        """A column of nodes that the file numbers from 1 to ``count``, numbered from 0."""
        numbers = self.numbers(start, None, step)
        if numbers.dtype != INT or ((numbers < 1) | (numbers > count)).any():
            for place in range(start, len(self), step):
                self.node(place, count)
        return (numbers - 1).astype(np.int32)

    def node(self, place: int, count: int) -> int:
        word = self.words[place]
        if not (word.isascii() and word.isdigit() and len(word) < 100 and 1 <= int(word) <= count):
            raise self.error(place, f"{brief(word)} is not one of the nodes 1 to {count}")
        return int(word) - 1


def count_in(source: Source, word: str, line: int, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 100):
        raise source.error(f"{what} must be a whole number, not {brief(word)}", line)
    return int(word)


def check_claim(source: Source, line: int, nodes: int, edges: int) -> None:
    """Call this with the number of edges that are really there, before memory is taken for the nodes."""
    if nodes > ISOLATED_NODES + 2 * edges:
        cause = f"the header claims {nodes:,} nodes for {edges:,} edges; at most {ISOLATED_NODES:,} may be isolated"
        raise source.error(cause, line)
