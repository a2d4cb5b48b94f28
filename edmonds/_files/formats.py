"""Telling the formats apart, by their content and not by the file's name."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any, Literal, TypeAlias

from attrs import frozen

from costgraph import Bipartite, DiGraph, Graph
from costgraph._graphs import AnyGraph
from edmonds._files import dimacs, layouts, market, plain, tables, tsplib
from edmonds._files.source import FileFormatError, Source, load

Path: TypeAlias = str | os.PathLike[str]
HEAD = 100_000  # characters in which a format must show itself


@frozen(kw_only=True)
class Options:
    """How to read a table, where the file leaves doubt."""

    columns: Sequence[str | int] | None = None
    layout: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    encoding: str | None = None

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
) -> AnyGraph:
    """The graph in a file, with the file's labels. ``"-"`` is standard input.

    A table is directed unless ``directed=False`` or ``bipartite=True``. ``directed=True`` also makes the edges
    of an undirected format run both ways. ``columns`` names the tail, the head and any costs, several for a
    tuple. The other options settle what a table leaves in doubt; `FileFormatError` says when they are needed.
    """
    options = Options(
        columns=columns, layout=layout, delimiter=delimiter, decimal=decimal, header=header, encoding=encoding
    )
    source = load(path, encoding)
    with blaming(source):
        return graph_in(source, options, directed, bipartite)


@contextlib.contextmanager
def blaming(source: Source) -> Iterator[None]:
    """Put the file's name on what a graph's constructor refuses."""
    try:
        yield
    except FileFormatError:
        raise
    except ValueError as error:
        raise source.error(str(error)) from None


def graph_in(source: Source, options: Options, directed: bool | None, bipartite: bool) -> AnyGraph:
    head = source.text[:HEAD]
    if head.lstrip().lower().startswith(market.SIGNATURE):
        return market.read_market(source, directed, bipartite)
    if dimacs.SIGNATURE.search(head):
        return dimacs.read_dimacs(source, directed)
    if tsplib.SIGNATURE.search(head) and "EDGE_WEIGHT_TYPE" in head.upper():
        return tsplib.read_tsplib(source, directed)
    if len(plain.first_words(source)) == 1 and options.layout != "edges":
        return plain.read_or_library(source)
    if plain.has_amounts_and_costs(source) and options.layout is None:
        return plain.read_amounts_and_costs(source)[2]
    kind = Bipartite if bipartite else Graph if directed is False else DiGraph
    return graph_in_table(table_in(source, options), options, kind)


def table_in(source: Source, options: Options) -> tables.Table:
    delimiter = options.delimiter or tables.find_delimiter(source)
    rows = tables.text_rows(source, delimiter)
    return tables.make_table(source, rows, delimiter, options.decimal, options.header)


def graph_in_table(table: tables.Table, options: Options, kind: Any) -> AnyGraph:
    layout = options.layout or ("edges" if options.columns else None)
    if layout == "matrix" or (layout is None and layouts.is_matrix(table, kind is Bipartite)):
        return layouts.matrix(table, kind)
    return layouts.edge_list(table, kind, layouts.edge_places(table, options.columns))
