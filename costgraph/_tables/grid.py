"""From rows of cells to a table: finding the header beneath any title."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from costgraph._errors import brief
from costgraph._tables import choices, spellings, words
from costgraph._tables.numbers import looks_numeric
from costgraph._tables.roles import named_ends
from costgraph._tables.table import SAMPLE, Column, Door, Table
from costgraph._tables.vocabulary import has, is_entry
from costgraph._tables.words import Cell, is_blank, is_number, is_text

_LONGEST_TITLE = 20  # rows
_MOST_PADDING = 200_000  # empty cells that a table may need to be a rectangle, beyond 100 for each that it has


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # without blank ones at the end
    written: int | None = None  # how many there were in a line of text


def tidy(line: int, cells: Iterable[Cell], written: int | None = None) -> Row | None:
    kept = [words.cleaned(cell) if isinstance(cell, str) else cell for cell in cells]
    while kept and is_blank(kept[-1]):
        kept.pop()
    return Row(line, kept, written) if kept else None


def _usual_width(rows: list[Row]) -> int:
    wide = [len(row.cells) for row in rows[: 5 * SAMPLE] if len(row.cells) > 1] or [1]
    counts = Counter(wide[len(wide) // 2 :])
    return max(counts, key=lambda width: (counts[width], width))


def _without_comments(rows: list[Row], marks: tuple[str, ...]) -> list[Row]:
    width = _usual_width([row for row in rows[: 5 * SAMPLE] if not row.cells[0].startswith(marks)] or rows)
    return [row for row in rows if not (row.cells[0].startswith(marks) and _is_comment(row, "".join(marks), width))]


def _is_comment(row: Row, marks: str, width: int) -> bool:
    """A label may begin with # too, but then its row is like the others."""
    first = row.cells[0]
    if first in words.ERRORS or (first == "#" and _has_ends(row.cells) and row.written == width):
        return False
    is_bare_mark = first.lstrip(marks)[:1] in ("", " ")
    return is_bare_mark or len(row.cells) != width or not (width == 2 or any(map(looks_numeric, row.cells[1:])))


def table_of(
    door: Door,
    rows: list[Row],
    header: bool | None,
    *,
    comment_marks: tuple[str, ...] = (),
    is_prose_split: bool = False,
) -> Table:
    """``is_prose_split`` says that spaces are the delimiter, so that a title has many cells."""
    rows = _without_comments(rows, comment_marks) if comment_marks else rows
    if not rows:
        raise door.error("there is no data")
    width = _usual_width(rows)
    skip = _title_length(rows, width)
    start = skip + _first_data_row(rows[skip : skip + SAMPLE], width, is_prose_split)
    above = [at for at in range(skip, start) if len(rows[at].cells) > 1]
    if header is True and not above:
        above, start = [start], start + 1
    elif header is False and above:
        above, start = [], above[-1]
    elif above and len(rows[above[-1]].cells) < width - 1 and not _has_ends(rows[above[-1]].cells):
        above = above if _is_stacked(rows, above) else []  # else a title with a delimiter in it
    names, top, line = [], start, None
    if above:
        top, line = above[-1], rows[above[-1]].line
        names, start = rows[top].cells, start if is_prose_split else top + 1
        if _is_stacked(rows, above):
            names, top = _stacked(rows[above[-2]].cells, names), above[-2]
    if start >= len(rows):
        raise door.error("the table has no rows")
    titles = (next(x for x in row.cells if not is_blank(x)) for row in rows[:top])
    table = _columns(door, names, rows[start:], line, header is not None)
    return table.noting(*(f"the title {brief(title)}" for title in titles))


def _columns(door: Door, names: list[Cell], rows: list[Row], line: int | None, is_certain: bool) -> Table:
    widths = Counter(len(row.cells) for row in rows)
    width = len(names) or max(len(row.cells) for row in rows[:SAMPLE])
    if names and max(widths) == width + 1 and _lacks_corner(names, rows):
        names, width = ["", *names], width + 1
    for row in rows if max(widths) > width else ():
        # A surplus number may be the rest of another, as in 1,234. Words beyond a matrix are remarks.
        if len(row.cells) > width and (row.written is not None or any(map(is_number, row.cells[width:]))):
            raise door.error(
                f"there are {len(row.cells)} cells, not {width}; quote any that hold the delimiter", row.line
            )
    unnamed = max(widths) - width
    names, width = (names and [*names, *[""] * unnamed], width + unnamed) if unnamed > 0 else (names, width)
    if width * len(rows) > _MOST_PADDING + 100 * sum(count * length for length, count in widths.items()):
        cause = f"the table is {width:,} cells wide, but nearly all its rows are far shorter; remove any stray cells"
        raise door.error(cause, line)
    columns: list[Column] = [[row.cells[at] if at < len(row.cells) else "" for row in rows] for at in range(width)]
    short = frozenset(row.line for row in rows if row.written is not None and row.written < width)
    names = list(map(str, names)) if door.is_file else names
    table = Table(door, names, columns, [row.line for row in rows], range(width), line, is_certain, (), short)
    return table.with_columns(
        at for at in range(width) if not names or not is_blank(names[at]) or not all(map(is_blank, columns[at]))
    )


def _lacks_corner(names: list[Cell], rows: list[Row]) -> bool:
    if is_blank(names[0]) or _has_ends(names):
        return False
    if {str(row.cells[0]) for row in rows} == set(map(str, names)):
        return True
    is_full = 2 * sum(len(row.cells) > len(names) for row in rows) > len(rows)
    is_matrix = all(is_text(row.cells[0]) and not any(map(is_text, row.cells[1:])) for row in rows)
    return is_full and is_matrix and not words.is_thing(names[0])


def _is_stacked(rows: list[Row], above: list[int]) -> bool:
    """Whether the last two rows above the data are one header, the upper filling gaps in the lower."""
    if len(above) < 2 or above[-2] + 1 != above[-1]:
        return False
    upper, lower = rows[above[-2]].cells, rows[above[-1]].cells
    if is_blank(lower[0]) and _has_ends(upper):
        return True
    gaps = [at for at in range(1, len(upper)) if at >= len(lower) or not words.heading(lower[at])]
    return any(not is_blank(upper[at]) for at in gaps) and len(upper) <= max(
        len(row.cells) for row in rows[above[-1] :]
    )


def _stacked(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    width, is_named = max(len(upper), len(lower)), bool(_has_ends(upper))
    pairs = zip([*upper, *[""] * (width - len(upper))], [*lower, *[""] * (width - len(lower))])
    return [a if not words.heading(b) or words.is_amount(a) or (is_named and a) else b for a, b in pairs]


def _title_length(rows: list[Row], width: int) -> int:
    """A title may hold numbers, such as a date, if it is unlike the data and a full row of headings follows."""
    for place, row in enumerate(rows[:_LONGEST_TITLE]):
        if len(row.cells) >= width > 2 and all(map(is_text, row.cells[1:])) and place + 1 < len(rows):
            dated = [at for at in range(place) if any(map(is_number, rows[at].cells))]
            return dated[-1] + 1 if dated else 0
        if len(row.cells) >= width and any(map(is_number, row.cells)) and not str(row.cells[0]).endswith(":"):
            break
    return 0


def _first_data_row(rows: list[Row], width: int, is_prose_split: bool) -> int:
    for place, row in enumerate(rows):
        if _has_ends(row.cells[:SAMPLE]) and not any(map(is_number, row.cells)):
            below = rows[place + 1].cells if place + 1 < len(rows) else [0]
            return place + 1 + (is_blank(below[0]) and not any(map(is_number, below)))  # a row of units
    if (header := _header_above_words(rows)) is not None:
        return header + 1
    wide = [place for place, row in enumerate(rows) if len(row.cells) > 1 or width == 1]
    full = [place for place in wide if len(rows[place].cells) == width]
    for place in wide:
        cells = rows[place].cells
        numeric = list(map(is_number, cells))
        if not any(numeric) and len(full) > 2 and place > full[2]:  # no header is so deep, so these are all data
            break
        if is_prose_split and len(cells) != width and not numeric[-1]:
            continue
        captions = (_is_caption(rows[at].cells, max(width, len(cells))) for at in wide if at < place)
        if _heads_matrix(cells, width) and all(captions):
            continue
        is_placed = len(cells) >= width - (width > 3) or (bool(full) and place > full[0])
        is_placed |= not is_prose_split and bool(place) and _is_full_header(rows[place - 1].cells, width)
        if any(numeric[2:]) or (any(numeric) and is_placed) or (numeric[-1] and not place):
            if len(full) < 2 or place <= full[1] or _are_headings(rows[full[0] : place]):
                return place
            if width == 2:
                break
            return full[0] + 1  # the rows between are damaged data
        is_limit = bool(place) and any(has(x, *words.AMOUNTS, "most") for x in rows[place - 1].cells[1:])
        if any(cell in ("-", "n/a", "N/A") or (is_limit and is_entry(cell, "unlimited")) for cell in cells[1:]):
            return place
    first = (full or wide or [0])[0]
    return first + _names_two_kinds(rows[first:])


def _has_ends(cells: list[Cell]) -> bool:
    return bool(named_ends(cells, by_word=False))


def _header_above_words(rows: list[Row]) -> int | None:
    """Of a table whose costs are no numbers: choices, yes and no, or durations."""
    for place, row in enumerate(rows[:_LONGEST_TITLE]):
        if (ranked := choices.ranked_places(row.cells[:SAMPLE])) and not any(map(is_number, row.cells)):
            chosen = [x for other in rows[place + 1 : place + 4] for x in other.cells[min(ranked) :] if is_text(x)]
            if chosen and not any(map(choices.rank_in, chosen)):
                return place
            break
    for is_cost in (spellings.is_mark, spellings.duration, choices.rank_in, choices.is_list):
        has_cost = [
            any(map(is_cost, filter(is_text, row.cells[1:_LONGEST_TITLE]))) for row in rows[: 2 * _LONGEST_TITLE]
        ]
        first = next((at for at in range(1, len(has_cost)) if has_cost[at]), 0)
        above, below = [at for at in range(first) if len(rows[at].cells) > 1], rows[first : first + _LONGEST_TITLE]
        if not above or has_cost[above[-1]] or 2 * sum(has_cost[first:]) < len(has_cost) - first:
            continue
        names = rows[above[-1]].cells
        is_text_above = is_cost is spellings.is_mark or not any(map(is_number, names))
        if is_text_above and len(names) >= max(len(row.cells) for row in below):
            columns = [[x.cells[at] for x in below if at < len(x.cells)] for at in range(min(len(names), SAMPLE))]
            columns = columns[not any(map(spellings.is_mark, columns[0])) :]
            if is_cost is not spellings.is_mark or spellings.are_marks(columns):
                return above[-1]
    return None


def _is_full_header(cells: list[Cell], width: int) -> bool:
    """Rows beneath it are data, however many of their last cells are empty."""
    return len(cells) >= max(width, 3) and all(map(is_text, cells))


def _is_caption(cells: list[Cell], width: int) -> bool:
    return len(cells) < width - 1 or (width > 2 and sum(not is_blank(cell) for cell in cells) == 1)


def _heads_matrix(cells: list[Cell], width: int) -> bool:
    """Whether a row has the corner or the margin of a labelled matrix, so that any numbers in it are labels."""
    if is_blank(cells[0]) or any(words.is_amount(x) or words.is_total(x) for x in cells[2:]):
        return True
    cells = cells[words.is_counter(cells[0]) and words.are_numbered_columns(cells[1:]) :]
    corner = words.heading(cells[0])
    is_corner = not corner or words.is_cost(corner) or (words.is_thing(corner) and corner not in ("start", "end"))
    return width > 3 and is_corner and words.are_numbered_columns(cells)


def _are_headings(rows: list[Row]) -> bool:
    """Whether full rows of words can be a stacked header: one of them has a gap, or repeats a merged heading."""
    return len(rows) == 2 and any("" in x.cells or len(set(x.cells)) < len(x.cells) for x in rows)


def _names_two_kinds(rows: list[Row]) -> bool:
    """Whether the first row of a table without numbers is a header, such as Player 1 and Player 2."""
    stems = [[re.sub(r"[ _]?\d+$|[ _][a-z]$", "", str(x).casefold()) for x in row.cells[:2]] for row in rows]
    below = {stem for pair in stems[1:] for stem in pair}
    return len(rows) > 1 and all(words.is_thing(stem) and stem not in below for stem in stems[0])
