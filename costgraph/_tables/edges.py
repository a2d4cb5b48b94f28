"""A table as a list of edges."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import Array, column, zipped
from costgraph._errors import brief
from costgraph._graphs import AnyGraph, Bipartite, DiGraph
from costgraph._tables import doubts, grades, words
from costgraph._tables.amounts import amounts_in, limits_in
from costgraph._tables.margins import without_edge_totals
from costgraph._tables.numbers import CURRENCY
from costgraph._tables.reading import Reading
from costgraph._tables.roles import LIMITS, Role, candidates, given_role, named_ends
from costgraph._tables.table import Numbers, Table
from costgraph._tables.vocabulary import has
from costgraph._tables.words import heading


def edge_places(table: Table, columns: Sequence[Any] | None, taken: Collection[int] = ()) -> list[int]:
    """The columns of tail, head and costs, which are none of those ``taken`` by other roles."""
    if columns is not None:
        if len(columns) < 2:
            raise ValueError("columns must name the tail and the head, and then any costs")
        return [table.place(name) for name in columns]
    rest = [at for at in range(table.width) if at not in taken]
    if len(rest) < 2:
        raise table.door.error("expected two ends and a cost in each row", table.lines[0] if table.height else None)
    if not table.names:
        return [0, 1, *([at for at in rest[2:] if not table.is_text(at)] or rest[2:])[:1]]
    is_index = table.places[0] < 0 and not table.is_text(0)
    free = [at for at in rest if at >= is_index and (not at or not words.is_note(table.names[at]))]
    ends = named_ends(table.names) or _unnamed_ends(table, free)
    return ends + _cost_place(table, [at for at in free if at not in ends])


def _unnamed_ends(table: Table, free: list[int]) -> list[int]:
    """The first two, but for one whose role was given, and for costs or references before two columns of names."""
    given = {given_role(table.names[at]): at for at in free}
    free = [at for at in free if not (given_role(table.names[at]) or _is_cost(table.names[at]))]
    names = [
        at for at in free if table.is_text(at) and not has(table.names[at], "moment") and not _is_reference(table, at)
    ]
    numbers = [at for at in free if not table.is_text(at)]
    if len(names) > 1:
        has_cost = len(numbers) > 1 or any(map(_is_cost, table.names))
        free = [at for at in free if at in names or (at in numbers and _may_number_nodes(table, at, has_cost))]
    others = iter(free)
    ends = [given[role] if role in given else next(others, -1) for role in ("tail", "head")]
    if -1 in ends:
        raise table.door.error("this is no list of edges: beside the cost there must be two columns for the ends")
    return ends


def _is_reference(table: Table, place: int) -> bool:
    return has(table.names[place], "code") and len(set(cells := table.sample(place))) == len(cells) > 2


def _may_number_nodes(table: Table, place: int, has_other_cost: bool) -> bool:
    name = table.names[place]
    if not all(map(words.is_whole, table.sample(place))) or _is_reference(table, place):
        return False
    if has(name, "cost", "measure", "charge", "score"):
        return False
    return words.is_thing(name) or (has_other_cost and not table.counts(place)) or not isinstance(name, str)


def directed(table: Table, places: list[int]) -> tuple[Table, list[int]]:
    """Where the headings do not name both ends, one may still tell the direction."""
    if not table.names or named_ends(table.names) or any(given_role(table.names[at]) for at in places[:2]):
        return table, places
    one, other = map(table.name, places[:2])
    first, second = (has(x, "tail") - has(x, "head") if len(x) > 2 else 0 for x in (one, other))
    if lead := first - second:
        return table, [*places[:2][:: 1 if lead > 0 else -1], *places[2:]]
    if (
        all(map(words.is_thing, (one, other)))
        or len({re.sub(r"\d+$|\b\w\w?$", "", heading(x)) for x in (one, other)}) == 1
    ):
        return table, places
    options = " or ".join(table.door.use("tail", x) for x in (one, other))
    return table.doubting(
        f"edges are read as running from {brief(one)} to {brief(other)}; say so, or not, with {options}"
    ), places


def _is_cost(name: Any) -> bool:
    return words.is_cost(name) or heading(name) == "w"


def _cost_place(table: Table, others: list[int]) -> list[int]:
    if given := candidates(table.names, "cost")[0]:
        return given
    names = [heading(name) for name in table.names]
    others = [at for at in others if not words.is_counter(names[at]) or (not names[at] and at)]
    if [names[at] for at in others] == ["amount", "subtotal"]:  # a plan in a file of our own
        return others[:1]
    for name in ("cost", "weight", "cost1"):  # the last begins a tuple of costs in a file of our own
        if len(found := [at for at in others if names[at] == name]) == 1:
            return found
    numeric = [at for at in others if any(map(words.is_number, table.sample(at))) and not table.is_text(at)]
    named = [at for at in others if _is_cost(names[at]) or (at in numeric and words.is_measure(names[at]))]
    priced = [at for at in numeric if CURRENCY.search(" ".join([table.name(at), *map(str, table.sample(at))]))]
    hinted = [at for at in numeric if has(names[at], "charge", "score")]
    uncoded = [at for at in numeric if not has(names[at], "code") and (at or not table.counts(at))]
    likely = sorted({*named, *priced}) or hinted or uncoded or numeric or [at for at in others if table.is_ordered(at)]
    if len(likely) > 1 and len(costs := [at for at in likely if has(names[at], "cost")]) == 1:
        return costs
    if len(likely) > 1:
        options = table.door.use("cost", "HEADING") + f" or {table.door.option('columns')}" * table.door.is_file
        cause = f"the cost may be {' or '.join(map(table.name, likely[:6]))}; say which with {options}"
        raise table.door.error(cause, table.header_line)
    if not likely and len(others) == 1 and not table.door.is_file:
        return others  # words, for an algebra that takes them
    return likely or [at for at in others if table.has_numbers(at) or words.is_measure(names[at])][:1]


def edge_reading(
    table: Table,
    graph: AnyGraph,
    places: Sequence[int],
    claimed: Mapping[int, str],
    excused: Collection[int],
    costs: Sequence[Numbers] = (),
    **more: Any,
) -> Reading:
    sides = [graph.tail_labels, graph.head_labels] if isinstance(graph, Bipartite) else [graph.tail_labels]
    roles = dict.fromkeys(places, "cost") | dict(zip(places, ("tail", "head"))) | dict(claimed)
    unused = [at for at in range(table.width) if at not in roles and at not in excused]
    table = table.doubting(*doubts.other_ends(table, unused, sides))
    decimals = [part.decimals for part in costs if part.decimals is not None]
    reading = Reading.of(
        table.doubting(*(doubt for labels in sides for doubt in doubts.twins(table, labels))),
        "edges",
        roles,
        excused,
        caption=table.name(places[2]) if len(places) == 3 else "",
        decimals=max(decimals) if costs and len(decimals) == len(costs) else None,
        currency=costs[0].currency if len(costs) == 1 else "",
        **more,
    )
    return evolve(reading, columns=tuple(map(table.name, [*places, *claimed])))  # one may be two costs


def edge_list(
    table: Table,
    kind: type[AnyGraph],
    columns: Sequence[Any] | None,
    roles: Sequence[Role] = (),
    *,
    spare: Collection[int] = (),
    excused: Collection[int] = (),
) -> tuple[AnyGraph, Reading]:
    """With the amounts of these roles. ``spare`` columns are no costs, and like ``excused`` ones raise no doubt."""
    claimed = table.claim(roles, [*spare, *(edge_places(table, columns) if columns else named_ends(table.names))])
    places = edge_places(table, columns, [*claimed, *spare])
    if kind is DiGraph and columns is None:
        table, places = directed(table, places)
    table = without_edge_totals(table, places[:2])
    tails, heads = _ends(table, places[0]), _ends(table, places[1])
    if table.left_out and not table.door.is_file and not issubclass(kind, Bipartite):
        tails, heads = _numbered_like(tails, heads), _numbered_like(heads, tails)
    check_header(table, places, tails, heads)
    parts = [grades.edge_costs(table, place) for place in places[2:]]
    graph = edge_graph(kind, tails, heads, [part.values[:, 0] for part in parts])
    amounts = {
        role: limits_in(table, at, role)
        if role in LIMITS and "capacity" not in roles
        else _by_end(table, table.labels(places[role != "supply"]), at, role)
        for at, role in claimed.items()
    }
    is_settled = columns is not None and "upper" not in roles
    silent = range(table.width) if is_settled else [*spare, *excused]
    return graph, edge_reading(table, graph, places, claimed, silent, parts, amounts=amounts)


def _ends(table: Table, place: int) -> Any:
    """A frame's integers stay an array, which is numbered without making an object of each."""
    cells = table.columns[place]
    is_plain = table.is_header_certain and not (table.door.is_file or table.left_out or isinstance(cells, list))
    return column(cells) if is_plain and np.asarray(cells).dtype.kind == "i" else table.labels(place)


def edge_graph(
    kind: type[AnyGraph],
    tails: Sequence[Any],
    heads: Sequence[Any],
    costs: list[Array],
    limits: Sequence[tuple[str, str, Array | str]] = (),
) -> AnyGraph:
    """From the labels of each edge's ends, and any number of columns of costs."""
    return kind._from_labels(tails, heads, costs=edge_costs(costs, len(tails)), limits=tuple(limits) or None)


def edge_costs(columns: list[Array], count: int) -> Array:
    """Several columns make tuples, and with none each edge costs 1."""
    return zipped(columns) if len(columns) > 1 else columns[0] if columns else np.ones(count, np.int64)


def _numbered_like(ends: list[Any], others: list[Any]) -> list[Any]:
    """A total or a footnote turns one end's numbers into text, and they must still meet those of the other end."""
    if all(isinstance(x, str) for x in ends) and all(isinstance(x, int | float) for x in others):
        return [int(x) if words.is_whole(x) else x for x in ends]
    return ends


def _by_end(table: Table, ends: list[Any], place: int, role: str) -> dict[Any, Any]:
    """Of a column that repeats an amount for each node, or gives it once."""
    (amounts, absent), found = amounts_in(table, place, may_be_absent=True), dict[Any, Any]()
    for row, (end, amount) in enumerate(zip(ends, amounts.tolist())):
        if (absent is None or not absent[row]) and found.setdefault(end, amount) != amount:
            raise table.error(f"{brief(end)} has the {role} {amount} here, but {found[end]} above", row, place)
    return found


def check_header(table: Table, places: list[int], tails: Sequence[Any], heads: Sequence[Any]) -> None:
    """A first row that was taken for a header may be a damaged edge; one taken for an edge may be a header."""
    if table.is_header_certain or named_ends(table.names):
        return
    option = table.door.option("header")
    if table.names and any(table.names[place] in some for place in places[:2] for some in (tails, heads)):
        cause = f"{brief(table.names)} has no cost, yet names a node; say whether it is a header with {option}"
        raise table.door.error(cause, table.header_line)
    if not table.names and len(places) == 2 and all(words.is_text(table.cells(at, 0, 1)[0]) for at in places):
        first, rest = table.row(0), [*table.cells(places[0], 1), *table.cells(places[1], 1)]
        if len(set(rest)) < len(rest) and set(rest).isdisjoint(first):
            cause = f"{brief(first)} names nothing that occurs below; say whether it is a header with {option}"
            raise table.door.error(cause, table.lines[0])
