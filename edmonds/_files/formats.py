"""Telling the formats apart, by their content and not by the file's name."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

from attrs import frozen

from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import AnyGraph
from costgraph._tables import SAMPLE, LongList, Table, graph_of
from costgraph._tables import Reading as Reading
from edmonds._files import bulk, dimacs, edgelists, market, plain, tables, tsplib, workbooks
from edmonds._files.source import FileFormatError, Source, load

Path: TypeAlias = str | os.PathLike[str]
HEAD = 30_000  # characters in which a format must show itself


@frozen
class Options:
    """How to read a table, where the file leaves doubt."""

    columns: Sequence[str | int] | None = None
    layout: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.layout not in (None, "edges", "matrix"):
            raise ValueError(f"layout must be 'edges' or 'matrix', not {self.layout!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\n\r'):
            raise ValueError(f"delimiter must be one character, not {self.delimiter!r}")


def read(
    path: Path,
    *,
    directed: bool | None = None,
    bipartite: bool = False,
    columns: Sequence[str | int] | None = None,
    layout: Literal["edges", "matrix"] | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> AnyGraph:
    """The graph in a file, with the file's labels. ``"-"`` is standard input.

    A table is directed unless ``directed=False`` or ``bipartite=True``. ``directed=True`` also makes the edges
    of an undirected format run both ways. ``columns`` names the tail, the head and any costs, several for a
    tuple. The other options settle what a table leaves in doubt; `FileFormatError` says when they are needed.

    A TSPLIB point set has a matrix of costs if there is room for one, and is otherwise a graph on its points.
    """
    options = Options(columns, layout, delimiter, decimal, header, encoding, sheet)
    with loaded(path, options) as source:
        graph, _ = reading_in(source, options, directed=directed, bipartite=bipartite, limits=True)
    return tsplib.with_matrix(graph)


@contextlib.contextmanager
def loaded(path: Path, options: Options) -> Iterator[Source]:
    source = load(path, options.encoding)
    with blaming(source):
        yield source


@contextlib.contextmanager
def blaming(source: Source) -> Iterator[None]:
    """Put the file's name on what a graph's constructor refuses."""
    try:
        yield
    except FileFormatError:
        raise
    except ValueError as error:
        raise source.error(str(error)) from None


def graph_in(source: Source, options: Options, directed: bool | None, bipartite: bool) -> AnyGraph | None:
    """The graph in any format but a table."""
    head = source.text[:HEAD]
    if head.lstrip().lower().startswith(market.SIGNATURE):
        return market.read_market(source, directed, bipartite)
    if dimacs.is_dimacs(source):
        return dimacs.read_dimacs(source, directed, bipartite)
    if tsplib.is_tsplib(head):
        return tsplib.read_tsplib(source, directed)
    if (graph := edgelists.read_edge_list(source, options.columns, directed, bipartite)) is not None:
        return graph
    if len(plain.first_words(source)) == 1 and options.layout != "edges":
        return plain.read_or_library(source)
    if plain.has_amounts_and_costs(source) and options.layout is None:
        return plain.read_amounts_and_costs(source)[2]
    return None


def reading_in(
    source: Source,
    options: Options,
    *,
    directed: bool | None = None,
    bipartite: bool = False,
    capacities: bool = False,
    limits: bool = False,
) -> tuple[AnyGraph, Reading | None]:
    """The graph, and how it was read if the file is a table.

    ``capacities`` asks for those of the table's columns, and ``limits`` for those of its edges.
    """
    if (graph := graph_in(source, options, directed, bipartite)) is not None:
        return graph, None
    kind = Bipartite if bipartite else Graph if directed is False else DiGraph
    if len(source.text) > 10 * HEAD and not capacities:
        with contextlib.suppress(bulk.Irregular, FileFormatError):
            return _long_edge_list(source, options, kind, limits and kind is DiGraph)
    table = table_in(source, options)
    return graph_of(table, kind, options.columns, options.layout, capacities=capacities, limits=limits)


def table_in(source: Source, options: Options) -> Table:
    if source.workbook is not None:
        return workbooks.workbook_table(source, options.sheet, options.decimal, options.header)
    delimiter = options.delimiter or tables.find_delimiter(source)
    return tables.text_table(source, delimiter, options.decimal, options.header)


def _long_edge_list(source: Source, options: Options, kind: type[AnyGraph], limits: bool) -> tuple[AnyGraph, Reading]:
    """The file's beginning settles how it is laid out, and all of it is then read in bulk."""
    beginning = Source(source.name, "\n".join(source.text[: 10 * HEAD].split("\n", 2 * SAMPLE)[:-1]))
    delimiter = options.delimiter or tables.find_delimiter(beginning)
    table = tables.text_table(beginning, delimiter, options.decimal, options.header)
    if (edges := LongList.of(table, kind, options.columns, options.layout, limits)) is None:
        raise bulk.Irregular
    start = sum(len(line.encode()) + 1 for line in beginning.text.split("\n", edges.first_line - 1)[:-1])
    found = bulk.scan(source.text.encode(), start, delimiter, max(table.places) + 1, edges.wanted, kind is Bipartite)
    if (options.decimal == "," or delimiter == ";") and any(x.dtype.kind == "f" for x in found.costs):
        raise bulk.Irregular  # a point may group digits
    return edges.graph(*found)
