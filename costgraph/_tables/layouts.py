"""Whether a table is a list of edges or a matrix. The evidence is weighed from the strongest to the weakest."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from costgraph._errors import brief
from costgraph._tables import choices, grades, margins, spellings, words
from costgraph._tables.roles import given_role, named_ends
from costgraph._tables.table import SAMPLE, Table
from costgraph._tables.vocabulary import has
from costgraph._tables.words import heading, is_blank, is_whole

_LIMITS = *words.AMOUNTS, "most", "least"


def check_layout(layout: str | None) -> None:
    if layout not in (None, "edges", "matrix", "choices"):
        raise ValueError(f"layout must be 'edges', 'matrix' or 'choices', not {layout!r}")


def laid_out(table: Table, bipartite: bool, columns: Sequence[Any] | None, layout: str | None) -> tuple[Table, str]:
    """The table without what surrounds its data, and its layout."""
    check_layout(layout)
    table = margins.without_footnotes(table)
    is_listed = any(given_role(name) in ("tail", "head", "cost") for name in table.names)
    if layout == "choices" or (bipartite and not (layout or columns or is_listed) and choices.choice_places(table)):
        return table, "choices"
    table = spellings.with_costs_spelled_out(
        table, [table.place(name) for name in (columns or ())[2:]], layout == "matrix"
    )
    if columns is not None and layout != "matrix":
        return table, "edges"
    if layout == "edges" or (is_listed and layout is None):
        return without_counter(table), "edges"
    if graded := grades.as_matrix(table, bipartite, layout == "matrix"):
        return graded, "matrix"
    grid = _without_groups(without_counter(labels_first(table, layout == "matrix")))
    if layout == "matrix" or table.is_grid or is_matrix(grid, bipartite):
        return grid, "matrix"
    return without_counter(table), "edges"


def _without_groups(table: Table) -> Table:
    """Without a first column that only numbers the rows of a matrix, or groups them as a merged heading does."""
    if table.width < 4 or not table.names or not table.is_text(1) or _headings_say_ends(table):
        return table
    is_reference = has(table.names[0], "code") and not table.is_text(0) and not _repeats(table, 0)
    if not (table.is_text(0) or is_reference) or any(
        has(x, "cost", "measure", "charge", "score", "note") for x in table.names[1:]
    ):
        return table
    groups = table.cells(0)
    labels = [group if is_blank(label) else label for group, label in zip(groups, table.cells(1))]
    costs = [at for at in range(2, table.width) if not table.is_text(at) and not has(table.names[at], *_LIMITS)]
    is_grouped = len(set(groups)) < len(groups) or "" in groups or has(table.names[0], "code")
    if not is_grouped or len(set(labels)) < len(labels) or len(costs) < 2:
        return table
    if not is_blank(table.names[1]) and not set(groups).isdisjoint(table.cells(1)):  # the edges of a tree
        return table
    return table.with_cells({1: labels}).without_columns([0])


def labels_first(table: Table, is_matrix: bool) -> Table:
    """With the labels of a matrix in its first column, if they stood elsewhere under no heading or a noun."""
    given = [at for at, name in enumerate(table.names) if given_role(name) == "name" and table.is_text(at)]
    if given:
        return table.with_columns([*given, *(at for at in range(table.width) if at not in given)])
    if not table.names or _headings_say_ends(table) or words.is_thing(table.names[0]):
        return table
    texts = [at for at in range(table.width) if table.is_text(at) and not words.is_note(table.names[at])]
    blank = [at for at in texts if is_blank(table.names[at])]
    found = blank or [at for at in texts if len(texts) == 1 and (is_matrix or words.is_thing(table.names[at]))]
    if found == [1] and (words.is_counter(table.names[0]) or has(table.names[0], "code")):
        return table  # the labels come first once the counter is gone
    if len(found) != 1 or 0 in texts or (has_corner(table) and not blank):
        return table
    return table.with_columns([*found, *(place for place in range(table.width) if place != found[0])])


def without_counter(table: Table) -> Table:
    """Without a first column that only counts or names the rows, where another has the labels."""
    if table.width < 3 or not table.names or not words.is_counter(table.names[0]):
        return table
    counts = [str(cell) for cell in table.sample(0) if not is_blank(cell)]  # margins are not counted
    if words.is_note(table.names[1]) or len(set(counts)) < len(counts):
        return table
    rest = table.with_columns(range(1, table.width))
    if table.is_text(0):
        is_counter = table.width > 3 and rest.is_text(0) and rest.is_text(1)
    else:
        is_numbered = words.are_numbered_columns(rest.names)
        is_counter = rest.is_text(0) or is_numbered or (table.width > 3 and _headings_say_edges(rest))
    return table.without_columns([0]) if is_counter else table


def is_square(table: Table) -> bool:
    """Whether the first column repeats the headings of the others."""
    if not table.names or table.height > table.width + 1:
        return False
    labels, names = ([str(cell).casefold() for cell in cells] for cells in (table.cells(0), table.names))
    if words.is_number(table.names[0]) and not table.is_text(0) and (not table.door.is_file or names[0] in labels):
        return False  # the columns are numbered, and the first one's costs happen to be such numbers
    if set(labels) == set(names):
        return table.width > 2 and not table.is_text(1)
    if not all(map(words.is_total, set(labels).difference(names))):
        return False
    nodes = {label for label in labels if not words.is_total(label)}
    heads = {name for at, name in enumerate(names) if at and not words.is_total(name) and not table.is_text(at)}
    return len(set(labels)) == table.height > 1 and nodes == heads


def has_corner(table: Table) -> bool:
    return bool(table.names) and is_blank(table.names[0])


def is_matrix(table: Table, bipartite: bool) -> bool:
    if is_square(table) or _has_numbered_header(table):
        return True
    if table.width < 2 or not table.height or _headings_say_edges(table):
        return table.width == 1 and bipartite and not table.is_text(0) and not table.door.is_file
    used = [at for at in range(table.width) if not at or not words.is_note(table.name(at))]
    numeric = [at for at in used[1:SAMPLE] if not table.is_text(at)]
    if has_corner(table) and numeric and (table.is_text(0) or numeric[0] == used[1]):
        return True
    if len(used) < 2 or table.is_text(used[1]):
        numeric = [at for at in numeric if not has(table.name(at), "most", "least", "capacity")]
        if len(numeric) > 1 and table.names and not _repeats(table, 0):
            raise _either(table, f"{table.name(used[1])} may hold the heads of edges, or notes on the rows of a matrix")
        return False
    table = table.with_columns([0, *numeric])
    return _names_beside_numbers(table, bipartite) if table.is_text(0) else _numbers_alone(table, bipartite)


def _headings_say_ends(table: Table) -> list[int]:
    """Beside names, a column of numbers that is called A or To Leeds belongs to a matrix."""
    ends = named_ends(table.names)
    is_sure = not ends or (ends == named_ends(table.names, by_word=False) and heading(table.names[ends[1]]) != "a")
    return ends if is_sure or table.is_text(ends[0]) == table.is_text(ends[1]) else []


def _headings_say_edges(table: Table) -> bool:
    names = [heading(name) for name in table.names]
    if ends := _headings_say_ends(table):
        are_letters = all(len(names[end]) == 1 for end in ends)  # u and v may be columns of a matrix
        return not (are_letters and 0 not in ends and table.is_text(0) and not any(map(table.is_text, ends)))
    if has_corner(table) and table.is_text(0) and not table.is_text(1):
        return False
    if any(map(words.is_cost, names[1:])):
        return True
    return len(names) > 1 and words.is_thing(names[0]) and words.is_thing(names[1]) and _repeats(table, 0)


def _has_numbered_header(table: Table) -> bool:
    """Whether the labels of a square matrix are numbers, so that its header was taken for data."""
    if table.names or table.width != table.height or table.width < 2 or words.is_number(table.cells(0, 0, 1)[0]):
        return False
    return table.cells(0)[1:] == table.row(0)[1:] and all(map(words.is_number, table.cells(0, 1)))


def with_numbered_header(table: Table) -> Table:
    """A matrix whose first row may be a header of numbers: that is seen, or asked."""
    if table.names or table.is_header_certain or table.height < 2 or table.width < 2:
        return table
    corner, *top = table.row(0)
    if _has_numbered_header(table) or (words.is_thing(corner) and all(map(is_whole, top))):
        rest = table.with_rows(range(1, table.height))
        return evolve(rest, names=list(map(str, table.row(0))), header_line=table.lines[0])
    if words.is_text(corner) and all(map(is_whole, top)) and len(set(top)) == len(top):
        numbers = list(map(int, top))
        below = [int(x) for at in range(1, table.width) for x in table.sample(at)[1:] if is_whole(x)]
        if numbers == sorted(numbers) or min(numbers) > max(below, default=0) or not table.is_text(0):
            cause = f"the row {brief(corner)} may hold costs or the columns' labels; say which with "
            raise table.door.error(cause + table.door.option("header"), table.lines[0])
    return table


def _names_beside_numbers(table: Table, bipartite: bool) -> bool:
    are_nodes = all(map(is_whole, table.sample(1)))
    if not bipartite:
        if are_nodes and any(map(is_whole, table.sample(0))):
            return False
        raise table.door.error(
            f"this is no list of edges and no matrix of a graph: {table.name(0)} holds names, but {table.name(1)} "
            f"holds numbers; for rows against columns use {_sides(table)}, and for edges name the columns with "
            f"{table.door.option('columns')}" + "; for names and coordinates use --points" * table.door.is_file
        )
    if _repeats(table, 0):
        return not are_nodes or (table.width > 3 and not words.is_thing(table.name(1)))
    suggestive = table.width == 3 and (words.is_measure(table.name(2)) and not words.is_measure(table.name(1)))
    if are_nodes and (suggestive or words.is_thing(table.name(1)) or table.width <= (2 if table.names else 3)):
        raise _either(table, f"{table.name(1)} may hold the numbers of nodes, or costs")
    return True


def _numbers_alone(table: Table, bipartite: bool) -> bool:
    fits = bipartite or table.width == table.height
    if words.are_numbered_columns(table.names):
        return True
    if table.names and not any(isinstance(name, str) for name in table.names):
        return fits  # a frame's numbered columns
    ends = table.sample(0) + table.sample(1)
    if not all(map(is_whole, ends)):
        if fits or not any(isinstance(end, float) for end in ends):
            return fits
        raise _either(table, f"{table.name(0)} and {table.name(1)} do not hold the numbers of nodes")
    if table.names and table.width == 3 and words.is_measure(table.name(2)) and not words.is_measure(table.name(1)):
        return False
    if not fits:
        return False
    if table.width == 3:
        raise _either(table, "three columns of numbers may be a list of edges or a matrix")
    first = list(map(int, table.sample(0)))
    if table.names and table.height > 3 and first == sorted(first) and _repeats(table, 0) and _repeats(table, 1):
        raise _either(table, f"{table.name(0)} and {table.name(1)} may hold the numbers of nodes, or costs")
    counts = table.height > 2 and first[0] < 2 and first == list(range(first[0], first[0] + len(first)))
    if table.names and counts and table.width != table.height and not words.is_thing(table.name(0)):
        cause = f"{table.name(0)} may number the rows; if so, empty its heading, and if it holds costs, use "
        raise table.door.error(cause + table.door.option("layout", "matrix"), table.header_line)
    return True


def _repeats(table: Table, place: int) -> bool:
    cells = [str(cell) for cell in table.cells(place, 0, 100 * SAMPLE) if not words.is_total(cell)]
    return len(set(cells)) < len(cells)


def _sides(table: Table) -> str:
    return f"{table.door.option('bipartite')} or {table.door.option('layout', 'matrix')}"


def _either(table: Table, doubt: str) -> ValueError:
    option = table.door.option("layout", "edges", "matrix")
    if table.door.is_file and sum(bool(words.axis_of(name)) for name in table.names) > 1:
        option += ", or for names and coordinates use --points"
    return table.door.error(f"{doubt}; say which with {option}", table.lines[0] if table.door.is_file else None)
