"""Files of bare numbers: OR-Library's assignment problems."""

import itertools
from collections.abc import Iterator

from costgraph import Bipartite
from edmonds._files.source import Source
from edmonds._files.words import Words


def first_words(source: Source) -> list[str]:
    """The words of the first line, if that and the next hold nothing but numbers and spaces."""
    lines = [line for _, line in itertools.islice(_data_lines(source), 2)]
    bare = all(not set(line) - set("0123456789.+-eE \t") for line in lines)
    return (
        lines[0].split() if len(lines) == 2 and bare and lines[0].replace(" ", "").replace("\t", "").isdigit() else []
    )


def _data_lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in source.lines() if not line.startswith("#"))


def read_or_library(source: Source) -> Bipartite:
    """A size n, then n·n costs; or, as in the library's sparse problems, lines of row, column and cost."""
    lines = _data_lines(source)
    size = int(next(lines)[1][:100])
    words, labels = Words(source, lines), range(1, size + 1)
    if len(words) != size**2 and len(words) >= 3 * size and words.has_width(3):
        rows, columns = (words.nodes(end, 3, size).astype("int32") for end in (0, 1))
        return Bipartite(
            tail_labels=labels, head_labels=labels, tails=rows, heads=columns, costs=words.numbers(2, None, 3)
        )
    words.expect(size**2, f"a matrix of {size:,} by {size:,}")
    return Bipartite(tail_labels=labels, head_labels=labels, costs=words.numbers().reshape(size, size))
