"""Costs in a frame that are words or categories. Any other value that is no text already counts as a number."""

from typing import Any

from attrs import evolve

from algebra._numeric import as_costs, column
from costgraph._columns import Categories
from costgraph._tables import words
from costgraph._tables.roles import named_ends
from costgraph._tables.table import Kept, Numbers, Table
from costgraph._tables.words import Cell


def _kept(table: Table, place: int) -> list[Cell]:
    """The column's cells as costs. Categories that spell numbers are those numbers, in the order of the categories."""
    cells, categories = table.cells(place), table.categories(place)
    if categories is None:
        return [Kept(x) if words.is_text(x) else x for x in cells]
    spelled = [words.tidied(x) for x in categories.values]
    values: Any = categories.values
    if all(isinstance(x, str) and words.is_number(x) for x in spelled):
        own = evolve(table.with_columns([place]), columns=[spelled], lines=range(len(spelled)))
        values = own.numbers([0]).values[:, 0].tolist()
    costs = as_costs(values, categories.is_ordered)
    kept = {cell: Kept(costs.get(value, value)) for cell, value in zip(spelled, values) if not words.is_blank(cell)}
    return [kept.get(cell, cell) for cell in cells]


def _is_graded(table: Table, place: int) -> bool:
    return table.is_ordered(place) or not table.has_numbers(place)


def as_matrix(table: Table, bipartite: bool, is_stated: bool) -> Table | None:
    """A frame that is a matrix of words or categories, with those kept as they are."""
    if table.door.is_file or not table.names or not (places := set(_matrix_places(table, bipartite, is_stated))):
        return None
    return keeping(table, places)


def keeping(table: Table, places: set[int]) -> Table:
    """With these columns as costs. Their categories are then spent."""
    columns = [_kept(table, at) if at in places else cells for at, cells in enumerate(table.columns)]
    spent = {table.places[at] for at in places}
    return evolve(table, columns=columns, categorical={k: x for k, x in table.categorical.items() if k not in spent})


def edge_costs(table: Table, place: int) -> Numbers:
    if table.door.is_file or not _is_graded(table, place):
        return table.numbers([place])
    cells = _kept(table, place)
    if "" in cells:
        raise table.error("a number is missing", cells.index(""), place)
    return Numbers(column(x.value if isinstance(x, Kept) else x for x in cells)[:, None], None)


def _matrix_places(table: Table, bipartite: bool, is_stated: bool) -> list[int]:
    """The columns of a matrix are alike: they share their categories, or some words. Those of edges seldom are."""
    places = [at for at in range(1, table.width) if not words.is_note(table.names[at])]
    if not table.height or not places or not all(_is_graded(table, at) for at in places):
        return []
    order, is_index = table.categories(places[0]), table.places[0] < 0
    first, second, *rest = ({x for x in table.sample(at) if words.is_text(x)} for at in (0, *places))
    if table.is_ordered(places[0]):
        is_labelled = is_index or table.categories(0) != order
        is_alike = all(table.is_ordered(at) and _share(table.categories(at), order) for at in places)
    else:
        is_labelled = is_index or (isinstance(table.names[0], str) and first.isdisjoint(second.union(*rest)))
        is_alike = (is_index and table.is_text(0)) or not second.isdisjoint(rest[-1] if rest else ())
        is_alike &= is_labelled or not isinstance(table.names[0], str)
    is_matrix = is_stated or (is_alike and _may_be_matrix(table, places, bipartite, is_labelled))
    return [0] * (not is_labelled) + places if is_matrix else []


def _share(one: Categories | None, other: Categories | None) -> bool:
    return one is not None and other is not None and not set(one.values).isdisjoint(other.values)


def _may_be_matrix(table: Table, places: list[int], bipartite: bool, is_labelled: bool) -> bool:
    """Two columns that are alike may also be the ends of edges, beside their costs or their ids."""
    names, corner = [table.names[at] for at in places], words.heading(table.names[0])
    if named_ends(table.names) or any(words.is_thing(x) or words.is_measure(x) for x in names) or len(names) < 2:
        return False
    if not is_labelled:
        return bipartite or table.height == table.width
    if set(map(str, names)) == set(map(str, table.cells(0))):
        return True
    return bipartite and (len(names) > 2 or (table.is_text(0) and not (corner and words.is_counter(corner))))
