"""Long, regular edge lists, scanned by a compiled kernel in two halves at once.

This only saves time. Whatever it is not sure of raises `Irregular`, and the file is then read row by row,
which also finds the line to blame.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE, trust
from algebra._numeric import FLOAT, Array, magnitude
from algebra._shared import NO_COSTS, Tier, solve_in_tier
from costgraph._tables import plain_numbers
from edmonds._files.bulk.labels import NEWLINE, Labels, Merger
from edmonds._files.bulk.scanner import Scanner
from edmonds._files.source import FileFormatError

trust("edmonds")


class Irregular(Exception):
    pass


class Scanned(NamedTuple):
    tail_labels: tuple[str, ...]
    head_labels: tuple[str, ...]
    tails: Array
    heads: Array
    costs: list[Array]


def scan(data: bytes, start: int, delimiter: str, width: int, places: list[int], bipartite: bool) -> Scanned:
    """The lines of UTF-8 text from byte ``start`` on, each of ``width`` cells; tail, head and costs at ``places``."""
    if not delimiter.isascii() or len(set(places)) < len(places):
        raise Irregular
    data, roles = data if data.endswith(b"\n") else data + b"\n", np.full(width, NONE)
    roles[places] = range(len(places))

    def run(tier: Tier) -> Scanned:
        if not tier.compiled:
            raise Irregular
        text, middle = np.frombuffer(data, np.uint8), data.index(b"\n", (start + len(data)) // 2) + 1
        most = int(np.count_nonzero(text == NEWLINE))
        first, second = halves = [Scanner(tier, text, most, delimiter, roles, bipartite) for _ in range(2)]
        tier.bind(first.run)  # so that any compiling is announced from this thread
        with ThreadPoolExecutor(1) as helper:
            later = helper.submit(tier.run, second.run, middle, len(data))
            counts = tier.run(first.run, start, middle), later.result()
        if NONE in counts:
            raise Irregular
        rows, tails = _merged(tier, first.tail_labels, second.tail_labels)
        if bipartite:
            columns, heads = _merged(tier, first.head_labels, second.head_labels)
        else:
            columns, tails, heads = rows, tails[::2].copy(), tails[1::2].copy()
        costs = [
            _joined([_costs(tier, *half, data, at) for half in zip(halves, counts)]) for at in range(len(places) - 2)
        ]
        return Scanned(rows, columns, tails, heads, costs)

    return solve_in_tier(NO_COSTS, "scanning", len(data) // 20, run)


def _merged(tier: Tier, earlier: Labels, later: Labels) -> tuple[tuple[str, ...], Array]:
    """All labels, and the number of each mention."""
    tier.run(Merger(earlier, later).run)
    text = tier.array(earlier.names, earlier.starts[earlier.count] - 1).tobytes().decode()
    names = tuple(text.split("\n"))
    if not text.isascii() or any(space in text for space in " \t\v\f"):
        padded, names = names, tuple(map(str.strip, names))
        if names != padded and (not all(names) or len(set(names)) < len(names)):
            raise Irregular  # labels that differ only in their spaces
    if any(mark[0] in text and f"\n{mark}" in f"\n{text}" for mark in ("#", "%", "//")):
        raise Irregular  # lines that may be comments
    return names, np.concatenate([tier.array(labels.numbers, labels.done) for labels in (earlier, later)])


def _costs(tier: Tier, scanner: Scanner, count: int, data: bytes, column: int) -> Array:
    numbers, first = scanner.numbers, column * scanner.most
    doubts = tier.array(numbers.doubts, 3 * numbers.doubt_count).reshape(-1, 3)
    doubts = doubts[(first <= doubts[:, 0]) & (doubts[:, 0] < first + count)]
    texts = [data[start:end].decode().strip() for _, start, end in doubts.tolist()]
    settled = plain_numbers(texts, lambda _, cause: FileFormatError(cause))
    if settled.dtype == object:
        raise Irregular
    is_float = numbers.has_floats[column] or settled.dtype == FLOAT
    values = tier.array(numbers.floats if is_float else numbers.integers)[first : first + count]
    values[doubts[:, 0] - first] = settled
    return values


def _joined(parts: list[Array]) -> Array:
    values = np.concatenate(parts)
    if values.dtype == FLOAT and not magnitude(values) < 2**53:
        raise Irregular  # integers that a float may have rounded, or that stand beside infinities
    return values
