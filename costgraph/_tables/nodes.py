"""A table with a node in each row: the supplies, demands and throughputs of sites, or the sizes of groups."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

from attrs import evolve, frozen

from algebra._numeric import Array
from costgraph._bounds import Between
from costgraph._errors import brief
from costgraph._storage import as_amounts
from costgraph._tables import margins, words
from costgraph._tables.amounts import amounts_in, exact_sum_of, negated
from costgraph._tables.reading import Reading
from costgraph._tables.roles import Role, given_role, named_ends
from costgraph._tables.table import Door, Table
from costgraph._tables.vocabulary import has

_SENSES = *words.AMOUNTS, "amount", "throughput", "most", "least"
_SIGNS = {"supply": "where a demand is negative", "demand": "where a supply is negative"}


@frozen(kw_only=True)
class _Unread(Door):
    """Of a frame that a solver takes as it is."""

    def use(self, role: str, heading: str) -> str:
        return "the argument throughput=" if role == "throughput" else f"the heading {role!r}"

    def ignore(self, heading: str) -> str:
        return "no such column"


NODES = _Unread()


def is_node_list(table: Table) -> bool:
    """Whether the headings show amounts beside labels, and no costs between two nodes."""
    numeric = [at for at in range(table.width) if not table.is_text(at) and not has(table.name(at), "code")]
    amounts = [at for at in numeric if has(table.name(at), *_SENSES) or words.heading(table.name(at)) == "min"]
    others = [table.name(at) for at in numeric if at not in amounts]
    is_listed = sum(map(table.is_text, range(table.width))) > 1 and any(map(words.is_measure, others))
    is_lone = table.width == 2 and len(numeric) == 1
    return (bool(amounts) or is_lone) and len(others) < 2 and not is_listed and not named_ends(table.names)


def shares_labels(table: Table, other: Table) -> bool:
    ones, others = (
        {x for at in range(min(one.width, 4)) for x in one.sample(at) if words.is_text(x)} for one in (table, other)
    )
    return not ones.isdisjoint(others.union(other.names))


def is_about(table: Table, nodes: Iterable[Hashable]) -> bool:
    """Whether it has numbers, and a column that mostly names these nodes, but is no list of edges."""
    known = {words.folded(str(node)) for node in nodes}
    columns = ([words.folded(str(x)) for x in table.sample(at) if x != ""] for at in range(table.width))
    naming = [x for x in columns if 2 * len(known.intersection(x)) >= len(x) > 0]
    is_numeric = any(table.has_numbers(at) and not words.is_note(table.name(at)) for at in range(table.width))
    return bool(naming) and is_numeric and not named_ends(table.names)


def bare_amounts(table: Table, count: int) -> Array | None:
    """Those of a table without labels, which are in the order of so many nodes."""
    table = margins.without_footnotes(table)
    if not table.is_text(0) and (table.width == 1 or (table.width * table.height == count and not table.names)):
        return table.numbers(range(table.width)).values.ravel()
    return None


def node_amounts(
    table: Table, nodes: Sequence[Hashable], roles: Sequence[Role], usual: str | None, entered: Collection[Any] = ()
) -> Reading:
    """Its `amounts` map labels to those of each role that the table has. An empty cell gives none.

    ``usual`` is the role of a lone column whose heading does not say: "net" for signed supplies, or None for none.
    Goods can arrive at the nodes that are ``entered``.
    """
    table = margins.without_footnotes(evolve(table, takes=tuple(roles)))
    claimed = table.claim(roles, [at for at in range(table.width) if not table.has_amounts(at)])
    for at, role in list(claimed.items()) if usual in _SIGNS and usual not in claimed.values() else ():
        if role in _SIGNS and not ("throughput" in roles and has(table.name(at), role)):  # its file says which it is
            claimed[at] = str(usual)
    if usual and claimed.keys() <= {at for at, role in claimed.items() if role in ("lower", "throughput")}:
        claimed |= dict.fromkeys(_lone_amounts(table, claimed), usual)
    place = _label_place(table, claimed, nodes)
    table = table.without_rows([row for row, x in enumerate(table.cells(place)) if _is_total(table, row, x, nodes)])
    table, labels = _labels(table, place, nodes)
    amounts = {role: _column(table, at, labels, len(claimed) > 1 or role not in _SIGNS) for at, role in claimed.items()}
    by_role, sign = {role: at for at, role in claimed.items()}, ""
    if "net" in amounts:
        table, claimed, amounts, sign = _signed(table, claimed, amounts, labels)
    elif "throughput" in roles and len(signed := amounts.keys() & _SIGNS.keys()) == 1:
        (only,) = signed
        sign = _SIGNS[only] if any(map(_is_negative, amounts[only].values())) else ""
    elif _SIGNS.keys() <= amounts.keys():
        _check_signs(table, by_role, amounts, labels)
    if "supply" in by_role and "throughput" in roles:
        table, claimed, amounts = _with_capacities_settled(table, by_role["supply"], claimed, amounts, entered, usual)
    # A node may go unlisted, so nothing else would notice that a damaged first row was taken for the header.
    if table.door.is_file and table.names and (first := table.name(place)) in map(str, nodes) and first not in labels:
        raise table.door.error(f"the amount of {brief(first)} is not a number", table.header_line)
    return Reading.of(table, "sites", dict(sorted(({place: "name"} | claimed).items())), amounts=amounts, sign=sign)


def balances(readings: Iterable[Reading]) -> dict[Any, Any]:
    """What each listed node supplies, less what it demands."""
    net: dict[Any, Any] = {}
    for role, amounts in (pair for reading in readings for pair in reading.amounts.items() if pair[0] in _SIGNS):
        for label, amount in amounts.items():
            amount = amount if role == "supply" else negated(amount)
            net[label] = exact_sum_of(net[label], amount) if label in net else amount
    return net


def _is_negative(amount: Any) -> bool:
    return not isinstance(amount, Between) and amount < 0


def _check_signs(table: Table, places: dict[str, int], amounts: dict[str, Any], labels: list[Any]) -> None:
    for role, label, amount in ((x, label, y) for x in _SIGNS for label, y in amounts[x].items()):
        if isinstance(amount, Between) or amount < 0:
            cause = f"beside a column for each, supplies and demands are not negative: {amount}"
            raise table.error(cause, labels.index(label), places[role])


def _signed(
    table: Table, claimed: dict[int, str], amounts: dict[str, Any], labels: list[Any]
) -> tuple[Table, dict[int, str], dict[str, Any], str]:
    """Amounts under a heading that gives them no sign. A column of kinds may, such as plant and customer."""
    place, net = next(at for at, role in claimed.items() if role == "net"), amounts.pop("net")
    for at in range(table.width) if not any(map(_is_negative, net.values())) else ():
        kinds = {
            x: has(kind, "supply", "sender") - has(kind, "demand", "receiver")
            for x, kind in zip(labels, table.cells(at))
        }
        if table.cells(at) != labels and {kinds[x] for x in net if net[x]} == {1, -1}:
            sides = {role: {x: net[x] for x in net if kinds[x] == sign} for role, sign in zip(_SIGNS, (1, -1))}
            return table, claimed | {place: "amount", at: "kind"}, amounts | sides, f"signed by {table.name(at)}"
    name = table.name(place).removeprefix("#")
    if not (table.names and has(name, "supply") and has(name, "demand")) or not any(map(_is_negative, net.values())):
        options = " or ".join(table.door.use(role, name) for role in _SIGNS)
        table = table.doubting(
            f"the positive amounts in the column {brief(name)} are read as supplies; say so, or not, with {options}"
        )
    return table, claimed | {place: "supply"}, amounts | {"supply": net}, _SIGNS["supply"]


def _with_capacities_settled(
    table: Table,
    place: int,
    claimed: dict[int, str],
    amounts: dict[str, Any],
    entered: Collection[Any],
    usual: str | None,
) -> tuple[Table, dict[int, str], dict[str, Any]]:
    """A plant's capacity is its supply, but a depot's is its throughput."""
    name, listed = table.name(place), [x for x, amount in amounts["supply"].items() if amount]
    depots = [x for x in listed if x in entered]
    if (
        given_role(table.names[place])
        or has(name, "supply")
        or not depots
        or any(map(_is_negative, amounts["supply"].values()))
    ):
        return table, claimed, amounts
    if usual is None and depots == listed and "throughput" not in amounts:
        return (
            table,
            claimed | {place: "throughput"},
            {"throughput" if x == "supply" else x: y for x, y in amounts.items()},
        )
    options = " or ".join(table.door.use(role, name) for role in ("supply", "throughput"))
    doubt = (
        f"{brief(name)} is read as a supply, also of {brief(depots[0])}, where goods arrive; say which with {options}"
    )
    return table.doubting(doubt), claimed, amounts


def _column(table: Table, place: int, labels: list[Any], may_be_absent: bool) -> dict[Any, Any]:
    values, absent = amounts_in(table, place, may_be_absent=may_be_absent)
    return {
        x: amount
        for row, (x, amount) in enumerate(zip(labels, as_amounts(values)))
        if absent is None or not absent[row]
    }


def _lone_amounts(table: Table, claimed: Collection[int]) -> list[int]:
    named = [at for role in ("amount", "supply", "demand") for at in table.claim([role], claimed)][:1]
    first = int(table.width > 2 and (_is_index(table, 0) or has(table.name(0), "code")) and not table.is_text(0))
    numeric = [at for at in range(first + 1, table.width) if not table.is_text(at) and at not in claimed]
    numeric = [at for at in numeric if not has(table.name(at), "code")] or numeric
    if claimed:
        return named
    if len(named or numeric) > 1:
        options = " or ".join(
            table.door.use(role, "HEADING") for role in table.takes if role not in ("lower", "throughput")
        )
        raise table.door.error(f"several columns may hold the amounts; say which with {options}", table.header_line)
    place = (named or numeric or [first + table.is_text(first)])[0]
    if place >= table.width:
        raise table.door.error("expected a label and an amount on each line")
    return [place]


def _is_index(table: Table, place: int) -> bool:
    return table.places[place] < 0 or (bool(table.names) and words.is_blank(table.names[place]))


def _label_place(table: Table, amounts: Collection[int], nodes: Sequence[Hashable]) -> int:
    """The first other column, unless a later one names more of the nodes. An index of numbers gives way to the next."""
    if given := table.claim(["name"]):
        return next(iter(given))
    others = [at for at in range(table.width) if at not in amounts]
    if not others:
        raise table.door.error("expected a column of labels and one of amounts")
    known = {words.folded(str(node)) for node in nodes}
    named = {at: len(known.intersection(words.folded(str(x)) for x in table.cells(at))) for at in others}
    if len(others) > 1 and _is_index(table, others[0]):
        is_rival = not table.is_text(others[0]) and not words.is_note(table.name(others[1]))
        return others[is_rival or named[others[1]] > 0]
    return max(others, key=named.__getitem__)


def _is_total(table: Table, row: int, label: Any, nodes: Sequence[Hashable]) -> bool:
    if words.is_blank(label):
        return any(map(words.is_summary, table.row(row))) or not any(map(words.is_number, table.row(row)))  # or units
    return words.is_summary(label) and label not in nodes


def _labels(table: Table, place: int, nodes: Sequence[Hashable]) -> tuple[Table, list[Any]]:
    """Text stands for the node that is so spelled, or else for one that differs only in case or spacing."""
    known: dict[Any, Any] = {words.cleaned(str(node)): node for node in nodes} | {node: node for node in nodes}
    labels, alike = dict[Any, None](), None
    for row, label in enumerate(table.labels(place)):
        if label not in known:
            alike = alike or {words.folded(str(node)): node for node in nodes}
            if (key := words.folded(str(label))) in alike:
                table = table.doubting(
                    f"{brief(label)} looks like {brief(alike[key])}, and is read as that; spell them alike"
                )
                label = alike[key]
        if known.get(label, label) in labels:
            raise table.error(f"{brief(label)} is listed twice", row, place)
        labels[known.get(label, label)] = None
    return table, list(labels)
