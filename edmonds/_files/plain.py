"""Files of bare numbers: OR-Library's assignment problems, and transport problems in the same manner."""

import itertools
from collections.abc import Iterator

from algebra._numeric import Array
from costgraph import Bipartite
from edmonds._files.source import Source
from edmonds._files.words import Words, count_in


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
    line, header = next(lines)
    size = count_in(source, header, line, "the size")
    words, labels = Words(source, lines), range(1, size + 1)
    if len(words) != size**2 and len(words) >= 3 * size and words.has_width(3):
        rows, columns = (words.nodes(end, 3, size) for end in (0, 1))
        return Bipartite(
            tail_labels=labels, head_labels=labels, tails=rows, heads=columns, costs=words.numbers(2, None, 3)
        )
    words.expect(size**2, f"a matrix of {size:,} by {size:,}")
    return Bipartite(tail_labels=labels, head_labels=labels, costs=words.numbers().reshape(size, size))


def read_amounts_and_costs(source: Source) -> tuple[Array, Array, Bipartite]:
    """Sizes n and m, then n supplies, m demands and n·m costs."""
    lines = _data_lines(source)
    line, header = next(lines)
    height, width = (count_in(source, word, line, "a size") for word in header.split())
    words = Words(source, lines)
    words.expect(height + width + height * width, f"a problem of {height:,} by {width:,}")
    costs = words.numbers(height + width).reshape(height, width)
    graph = Bipartite(tail_labels=range(1, height + 1), head_labels=range(1, width + 1), costs=costs)
    return words.numbers(0, height), words.numbers(height, height + width), graph


def has_amounts_and_costs(source: Source) -> bool:
    """Whether the first line has two sizes, and the second as many numbers as the first says, but not two."""
    sizes = first_words(source)
    second = [line.split() for _, line in itertools.islice(_data_lines(source), 1, 2)]
    return len(sizes) == 2 and sizes[0] == str(len(second[0])) != "2"
