"""A form's export: each row is a person and what they chose, in order. A pair costs its rank, from 1."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from costgraph._errors import brief
from costgraph._graphs import Bipartite
from costgraph._storage import check_counts
from costgraph._tables import words
from costgraph._tables.reading import Reading
from costgraph._tables.roles import given_role
from costgraph._tables.table import Table
from costgraph._tables.vocabulary import has, means, plain_words, senses_of_words
from costgraph._tables.words import Cell

_ORDINALS = "first", "second", "third", "fourth", "fifth"
_NUMBER = re.compile(r"(?<!\d)\d\d?(?!\d)")
_BRACKET = re.compile(r".*\[(.+)\]")


def rank_in(cell: Cell) -> int | None:
    """Of such words as "2nd choice", "Wunsch 2" or "Clubs [second choice]"."""
    if not isinstance(cell, str):
        return None
    text = plain_words(bracket[1] if (bracket := _BRACKET.fullmatch(cell)) else cell)
    found = senses_of_words(re.sub(r"(?<=[a-z])(?=\d)", " ", text))
    if "choice" not in found:
        return None
    ranks = [rank for rank, sense in enumerate(_ORDINALS, 1) if sense in found] or _NUMBER.findall(text)[-1:]
    return int(ranks[0]) if ranks else None


def is_list(cell: Cell) -> bool:
    return isinstance(cell, str) and ";" in cell


def ranked_places(names: Sequence[Cell]) -> list[int]:
    ranks = {at: rank for at, name in enumerate(names) if (rank := rank_in(name)) and not given_role(name)}
    return sorted(ranks, key=ranks.__getitem__) if len(set(ranks.values())) == len(ranks) > 1 else []


def choice_places(table: Table) -> list[int]:
    """The columns of choices, if the table says that it has them: by their headings, or by ranks in their cells."""
    if places := ranked_places(table.names):
        return places if table.is_text(places[0]) else []
    if not table.names or not table.height:
        return []
    texts = [at for at in range(1, min(table.width, 200)) if table.is_text(at)]
    ranks = [at for at in texts if all(map(rank_in, filter(None, table.sample(at)[:9])))]
    return ranks if len(ranks) > 1 else [at for at in texts if _is_ranking(table, at)][:1]


def _is_ranking(table: Table, place: int) -> bool:
    """Whether each cell has all of a person's choices."""
    cells = table.sample(place)
    return has(table.name(place), "choice") and 2 * sum(map(is_list, cells)) > len(cells)


def _name_places(table: Table, others: Sequence[int]) -> list[int]:
    if given := [at for at in others if table.names and given_role(table.names[at]) == "name"]:
        return given
    usable = [at for at in others if not has(table.name(at), "moment") and "" not in table.cells(at)]
    if any(has(table.name(at), "name_part") for at in usable):
        return [at for at in usable if has(table.name(at), "name_part") or means(table.name(at), "name")]

    def fitness(at: int) -> tuple[bool, ...]:
        name, is_varied = table.name(at), 3 * len(set(table.cells(at))) > 2 * table.height
        return is_varied, table.is_text(at), not has(name, "note"), has(name, "name"), has(name, "thing")

    return [max(usable, key=fitness)] if usable else []


def _wishes(table: Table, places: Sequence[int], row: int) -> list[tuple[Any, int]]:
    cells = [table.cells(at, row, row + 1)[0] for at in places]
    if len(places) == 1:
        cells = [x.strip() for x in str(cells[0]).split(";")]
    elif any(map(rank_in, cells)) and not ranked_places(table.names):
        names = (match[1] if (match := _BRACKET.fullmatch(name)) else name for name in map(table.name, places))
        return [(name, rank) for name, rank in zip(names, map(rank_in, cells)) if rank]
    return [(str(x) if table.door.is_file else x, rank) for rank, x in enumerate(cells, 1) if not words.is_no_edge(x)]


def choices(table: Table) -> tuple[Bipartite, Reading]:
    """Without headings that say so, the choices are all the columns after the name."""
    places = choice_places(table) or ranked_places(table.names)
    named = _name_places(table, [at for at in range(table.width) if at not in places] if places else range(table.width))
    if not places:
        named = (
            named
            if named and table.names and given_role(table.names[named[0]])
            else [int(has(table.name(0), "moment"))]
        )
        places = [at for at in range(named[0] + 1, table.width) if not has(table.name(at), "note", "moment")]
    if not places:
        raise table.door.error("expected a name and then the choices in each row")
    parts = [table.labels(at) for at in named] or [list(table.lines)]
    people = [" ".join(map(str, x)) if len(x) > 1 else x[0] for x in zip(*parts)]
    rows: dict[Any, dict[Any, int]] = {}
    options: dict[str, Any] = {}
    spellings: dict[str, Any] = {}
    doubts: dict[str, None] = {}

    def usual(known: dict[str, Any], label: Any) -> Any:
        if (first := known.setdefault(words.folded(str(label)), label)) != label:
            doubts[f"{brief(label)} looks like {brief(first)}, and is read as that; spell them alike"] = None
        return first

    for row, person in enumerate(people):
        if (person := usual(spellings, person)) in rows:
            remedy = f"delete the others, or tell people apart with {table.door.use('name', 'HEADING')}"
            doubts[f"{brief(person)} has several rows, and only the last counts; {remedy}"] = None
        wishes = [(usual(options, option), rank) for option, rank in _wishes(table, places, row)]
        rows[person] = dict(sorted(wishes, key=lambda wish: -wish[1]))
    columns = {label: at for at, label in enumerate(options.values())}
    check_counts(len(rows) * len(columns))
    ranks = np.zeros((len(rows), len(columns)), np.int64)
    for row, wishes_of_one in enumerate(rows.values()):
        ranks[row, [columns[option] for option in wishes_of_one]] = list(wishes_of_one.values())
    roles = dict.fromkeys(named, "name") | dict.fromkeys(places, "choice")
    graph = Bipartite._from_cells(ranks, ranks == 0, list(rows), list(columns))
    return graph, Reading.of(table.doubting(*doubts), "choices", roles, caption="rank")
