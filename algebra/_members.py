"""Whose members an algebra's are: its own, ours, or inherited from a class whose operations it has changed."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

OPERATIONS = frozenset(["identity", "combine", "less", "subtract", "halve", "group", "lift", "selective"])


class Builtin:
    """An algebra of ours. Its private members say what any other algebra leaves to a default.

    ``_check``: which costs it takes. ``_forbids``: which infinity stands for no edge. ``_lifted``: where it is
    solved. ``_encode``: its machine form. ``_fold``: how it combines a column. ``_judge``: how it compares sums.
    ``_decided_by``: which one edge decides. ``_bottleneck``: what decides first. ``_priorities``: its parts.
    ``_subject``: what it wraps. ``_is_lawful``: whether all its parts are ours. ``_check_laws``: how others are tried.

    Each has the arguments of its default, which stands where `member` asks for it. A subclass that changes an
    operation loses them all.
    """

    __slots__ = ()


def member(algebra: object, name: str, default: F) -> F:
    """The function that does the job ``name`` for this algebra, which it takes as its first argument."""
    return getattr(type(algebra), name, default) if is_builtin(algebra) else default


def is_builtin(algebra: object) -> bool:
    kind: type = type(algebra)
    return _is_unchanged(kind) and OPERATIONS.isdisjoint(getattr(algebra, "__dict__", ()))


@functools.lru_cache(maxsize=256)
def _is_unchanged(kind: type) -> bool:
    for ancestor in kind.__mro__:
        if Builtin in ancestor.__bases__:
            return True
        if not OPERATIONS.isdisjoint(vars(ancestor)):
            break
    return False


def inherited(algebra: object, names: Iterable[str]) -> list[str]:
    """Those of the members that were written for another ``combine`` or ``less`` than the algebra has now."""
    places = [getattr(algebra, "__dict__", {}), *map(vars, type(algebra).__mro__)]
    change = next((depth for depth, place in enumerate(places) if "combine" in place or "less" in place), len(places))
    own, older = places[: change + 1], places[change + 1 :]
    return [name for name in names if all(name not in x for x in own) and any(name in x for x in older)]


class Amended:
    """A user's algebra, with some members replaced. One that is replaced by None is withdrawn."""

    def __init__(self, original: object, **changes: object) -> None:
        self.original = original
        self.changes = changes

    def __repr__(self) -> str:
        return repr(self.original)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or self.changes.get(name, True) is None:
            raise AttributeError(name)
        return self.changes[name] if name in self.changes else getattr(self.original, name)


def subject(algebra: object) -> object:
    """The algebra inside any wrappers of ours."""
    if isinstance(algebra, Amended):
        return subject(algebra.original)
    return member(algebra, "_subject", lambda itself: itself)(algebra)


def is_lawful(algebra: object) -> bool:
    """Whether it is ours through and through, so that its laws need no trial."""
    return member(algebra, "_is_lawful", is_builtin)(algebra)
