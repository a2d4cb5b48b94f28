"""The role of each column and margin: the one that the caller gave it, or else the one that its words suggest."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

from costgraph._tables.vocabulary import BY_WORD, has, heading, senses

Role: TypeAlias = Literal[
    "tail", "head", "cost", "lower", "upper", "supply", "demand", "throughput", "capacity", "name"
]
ROLES: tuple[Role, ...] = get_args(Role)
EDGES: tuple[Role, ...] = "tail", "head", "cost"
LIMITS: tuple[Role, Role] = "lower", "upper"
GROUP_SIZES: tuple[Role, Role] = "lower", "capacity"
AMOUNTS: tuple[Role, Role] = "supply", "demand"

_WIDEST_LIST = 200  # columns
_PRICES = "cost", "moment", "code"
_MEASURES = *_PRICES, "measure", "charge", "score"
_SENSES: Mapping[str, tuple[Sequence[Sequence[str]], Sequence[str]]] = {
    "tail": ([["tail"]], (*_MEASURES[:2], "measure", "amount", "supply", "demand", "most", "least")),
    "head": ([["head"]], (*_MEASURES[:2], "measure", "amount", "supply", "demand", "most", "least")),
    "lower": ([["least"]], _MEASURES),
    "upper": ([["capacity", "most"], ["throughput"]], (*_MEASURES, "least")),
    "supply": ([["supply"], ["capacity"]], (*_PRICES, "least", "throughput")),
    "demand": ([["demand"]], (*_PRICES, "least")),
    "throughput": ([["throughput"], ["capacity", "most"]], (*_MEASURES, "least")),
    "capacity": ([["capacity", "places"], ["most"]], (*_MEASURES, "least")),
    "amount": ([["amount"]], _PRICES),
}
"""For each role, the senses that suggest it, the surest first, and those that speak against it."""


class Given(str):
    """A heading whose role the caller set."""

    role: Role

    def __new__(cls, text: str, role: Role) -> "Given":
        made = super().__new__(cls, text)
        made.role = role
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def given_role(name: Any) -> Role | None:
    return name.role if isinstance(name, Given) else None


def candidates(names: Sequence[Any], role: str, taken: Iterable[int] = ()) -> tuple[list[int], bool]:
    """The places of the likeliest headings for a role, and whether they say so as a whole."""
    if given := [at for at, name in enumerate(names) if given_role(name) == role]:
        return given, True
    tiers, against = _SENSES.get(role, ((), ()))
    skipped = set(taken)
    free = {at: senses(x) for at, x in enumerate(names) if at not in skipped and not given_role(x)}
    if role == "lower" and any(has(name, "most", "capacity", "places") for name in names):  # else it may be minutes
        for at in free:
            if "min" in (own := heading(names[at]).split()):
                free[at] = {"least": BY_WORD - (len(own) == 1), **free[at]}
    for tier in tiers:
        ranks = {at: min(own.get(x, BY_WORD + 1) for x in tier) for at, own in free.items() if own}
        if whole := sorted((at for at in ranks if ranks[at] < BY_WORD), key=ranks.__getitem__):
            return whole, True
        if partly := [at for at in ranks if ranks[at] == BY_WORD and free[at].keys().isdisjoint(against)]:
            return partly, False
    return [], False


def limit_roles(names: Sequence[Any]) -> dict[int, Role]:
    """By place, what each heading limits. The lower limits are first."""
    found: dict[int, Role] = {}
    for role in LIMITS:
        places, is_whole = candidates(names, role, found)
        found |= dict.fromkeys(sorted(places) if is_whole or len(places) == 1 else (), role)
    return found


def named_ends(names: Sequence[Any], *, by_word: bool = True) -> list[int]:
    """The places of the tail and the head, if both have a usual name. Names count before ids."""
    if len(names) > _WIDEST_LIST:
        return []
    bare = [x if given_role(x) or not isinstance(x, str) else _without_noun(heading(x)) for x in names]
    ends: list[int] = []
    for role in ("tail", "head"):
        places, is_whole = candidates(bare, role, ends)
        if not is_whole:  # several are the columns of a matrix, such as To Leeds and To York
            places = [at for at in places if not has(names[at], "code")] or places
        if not places or not (is_whole or (by_word and len(places) == 1)):
            return []
        ends.append(places[0])
    return [] if bare[ends[1]] == "a" and "b" in bare and not given_role(bare[ends[1]]) else ends


def _without_noun(text: str) -> str:
    first, _, last = text.rpartition(" ")
    return first if first and last in ("id", "node", "name") else text
