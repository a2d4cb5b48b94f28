"""Telling the formats apart, by their content and not by the file's name."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from attrs import field, frozen

from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import AnyGraph
from costgraph._tables import (
    EDGES,
    LIMITS,
    SAMPLE,
    Directions,
    LongList,
    Role,
    Table,
    check_layout,
    graph_of,
    is_node_list,
    shares_labels,
)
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
    directions: Directions = field(factory=Directions)

    @classmethod
    def of(
        cls, use: Mapping[str, str] | None = None, ignore: Any = (), strict: bool = False, **others: Any
    ) -> "Options":
        return cls(**others, directions=Directions(use, ignore, strict))

    def for_amounts(self) -> "Options":
        """Those that hold for every table of a run."""
        return Options(decimal=self.decimal, encoding=self.encoding, directions=self.directions)

    def __attrs_post_init__(self) -> None:
        check_layout(self.layout)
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
    layout: Literal["edges", "matrix", "choices"] | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    use: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
) -> AnyGraph:
    """The graph in a file, with the file's labels. ``"-"`` is standard input, and ``FILE:SHEET`` a sheet.

    A table is directed unless ``directed=False`` or ``bipartite=True``. ``directed=True`` also makes the edges
    of an undirected format run both ways. ``columns`` names the tail, the head and any costs, several for a
    tuple. ``use`` maps roles to headings, and ``ignore`` leaves headings out. A doubt is a warning, or if ``strict``
    an error. The other options settle how a table is laid out; `FileFormatError` says when they are needed.

    A TSPLIB point set has a matrix of costs if there is room for one, and is otherwise a graph on its points.
    The costs of a DIMACS maximum-flow file are its capacities, as `max_flow` takes them.
    """
    options = Options(columns, layout, delimiter, decimal, header, encoding, sheet, Directions(use, ignore, strict))
    with loaded(path, options) as source:
        takes = LIMITS if directed is not False and not bipartite else ()
        graph, reading = reading_in(source, options, directed=directed, bipartite=bipartite, takes=takes, limits=True)
        options.directions.settle(reading.doubts if reading else [])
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


def graph_in(
    source: Source, options: Options, directed: bool | None, bipartite: bool, limits: bool = False
) -> AnyGraph | None:
    """The graph in any format but a table. With ``limits``, capacities may stand for its costs."""
    head = source.text[:HEAD]
    if head.lstrip().lower().startswith(market.SIGNATURE):
        return market.read_market(source, directed, bipartite)
    if dimacs.is_dimacs(source):
        return dimacs.read_dimacs(source, directed, bipartite, limits)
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
    roles: Sequence[Role] = (),
    takes: Sequence[Role] = (),
    limits: bool = False,
) -> tuple[AnyGraph, Reading | None]:
    """The graph, and how it was read if the file is a table.

    The reading has the amounts of the ``roles`` that are asked for. The problem also ``takes`` others, on request.
    With ``limits``, the graph keeps those of its edges.
    """
    if (graph := graph_in(source, options, directed, bipartite, limits)) is not None:
        return graph, None
    kind = Bipartite if bipartite else Graph if directed is False else DiGraph
    takes = (*EDGES, *(takes or roles))
    if len(source.text) > 10 * HEAD:
        with contextlib.suppress(bulk.Irregular, FileFormatError):
            return _long_edge_list(source, options, kind, roles, takes, limits and kind is DiGraph)
    return graph_of(table_in(source, options, takes), kind, options.columns, options.layout, roles=roles, limits=limits)


def table_in(source: Source, options: Options, takes: Sequence[Role]) -> Table:
    """``takes`` are the roles that it may have. If those are of edges, a workbook's lists of sites are passed over."""
    header = True if options.layout == "choices" and options.header is None else options.header
    if source.workbook is None:
        table = tables.text_table(source, options.delimiter or tables.find_delimiter(source), options.decimal, header)
        return options.directions.applied(table, takes)
    table = workbooks.workbook_table(source, sheet := source.sheet or options.sheet, options.decimal, header)
    for title in workbooks.visible_sheets(source) if sheet is None and "cost" in takes and is_node_list(table) else ():
        with contextlib.suppress(FileFormatError):
            other = workbooks.workbook_table(source, title, options.decimal, header)
            if other.names and not is_node_list(other) and shares_labels(table, other):
                return options.directions.applied(other, takes)
    return options.directions.applied(table, takes)


def _long_edge_list(
    source: Source, options: Options, kind: type[AnyGraph], roles: Sequence[Role], takes: Sequence[Role], limits: bool
) -> tuple[AnyGraph, Reading]:
    """The file's beginning settles how it is laid out, and all of it is then read in bulk."""
    beginning = Source(source.name, "\n".join(source.text[: 10 * HEAD].split("\n", 2 * SAMPLE)[:-1]))
    delimiter = options.delimiter or tables.find_delimiter(beginning)
    whole = tables.text_table(beginning, delimiter, options.decimal, options.header)
    table = options.directions.applied(whole, takes)
    if table.claim(roles) or table.height < whole.height or options.directions.unmet:
        raise bulk.Irregular
    if (edges := LongList.of(table, kind, options.columns, options.layout, limits)) is None:
        raise bulk.Irregular
    start = sum(len(line.encode()) + 1 for line in beginning.text.split("\n", edges.first_line - 1)[:-1])
    found = bulk.scan(source.text.encode(), start, delimiter, max(whole.places) + 1, edges.wanted, kind is Bipartite)
    if (options.decimal == "," or delimiter == ";") and any(x.dtype.kind == "f" for x in found.costs):
        raise bulk.Irregular  # a point may group digits
    return edges.graph(*found)
