"""What the engines may ask of a cost, and what they rely on in return.

Two values are *equivalent* when neither is less than the other. Every law holds up to equivalence.
"""

import functools
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeAlias, TypeVar, runtime_checkable

V = TypeVar("V")
G = TypeVar("G")


class _ByMembers(type(Protocol)):  # type: ignore[misc]
    """Makes `isinstance` agree with the solvers. From Python 3.12 it would overlook what ``__getattr__`` offers."""

    def __instancecheck__(cls, instance: object) -> bool:
        if cls.__module__ != __name__:  # a user's subclass
            return bool(super().__instancecheck__(instance))
        return all(hasattr(instance, name) for name in dir(cls) if not name.startswith("_"))


@runtime_checkable
class OrderedMonoid(Protocol[V], metaclass=_ByMembers):
    """A commutative monoid with a total preorder that combining respects (Georgiadis, section 2).

    Any object with these members is an algebra. Its values need not be hashable or support ``==`` or ``<``.
    It may set ``selective = True`` to declare that ``combine`` picks one of its arguments, or
    ``additive = True`` to declare that its values are numbers under ``+`` and ``<``.
    """

    @property
    def identity(self) -> V:
        """The cost of no edges."""

    def combine(self, a: V, b: V, /) -> V:
        """The cost of two parts together: associative, commutative and monotone."""

    def less(self, a: V, b: V, /) -> bool:
        """Whether ``a`` is strictly cheaper than ``b``."""


@runtime_checkable
class OrderedGroup(OrderedMonoid[V], Protocol[V]):
    """An ordered monoid that can subtract, as certificates, matching and transport need."""

    def subtract(self, a: V, b: V, /) -> V:
        """The value that gives ``a`` when combined with ``b``."""

    def halve(self, a: V, /) -> V:
        """The ``x`` for which ``a`` is ``combine(x, x)``. Only the blossom engine asks."""


@runtime_checkable
class Liftable(OrderedMonoid[V], Protocol[V, G]):
    """An ordered monoid whose problems can be solved in a group.

    Whenever one collection of costs combines to less than another, so must their lifts in ``group``.
    An optimum of the lifted costs is then an optimum of the costs themselves.
    """

    @property
    def group(self) -> OrderedGroup[G]:
        """Where the lifted costs live."""

    def lift(self, a: V, /) -> G:
        """The image of one edge's cost."""


class _Subtracting(OrderedMonoid[V], Protocol[V]):
    def subtract(self, a: V, b: V, /) -> V: ...


class _Selective(OrderedMonoid[V], Protocol[V]):
    @property
    def selective(self) -> bool: ...


class _Additive(OrderedMonoid[V], Protocol[V]):
    @property
    def additive(self) -> bool: ...


class _Scalar(OrderedMonoid[Any], Protocol):
    """An algebra of ours whose result has the type of the costs, which a type checker then takes from the graph."""

    _is_scalar: ClassVar[bool]  # only ever annotated


Algebra: TypeAlias = OrderedMonoid[Any]
Group: TypeAlias = OrderedGroup[Any]
Solvable: TypeAlias = _Subtracting[V] | Liftable[V, Any] | _Selective[V] | _Additive[V] | _Scalar
"""What matching and transport accept."""


def by_order(algebra: Algebra) -> Callable[[Any], Any]:
    """A sort key that ranks values as the algebra does."""
    return functools.cmp_to_key(lambda a, b: -1 if algebra.less(a, b) else int(algebra.less(b, a)))


def require_algebra(algebra: object) -> None:
    """Raise `TypeError` unless ``algebra`` has the members of `OrderedMonoid`."""
    if isinstance(algebra, type):
        raise TypeError(f"an algebra is an instance: write {algebra.__name__}(), with parentheses")
    missing = [name for name in ("identity", "combine", "less") if not hasattr(algebra, name)]
    if missing:
        raise TypeError(f"{algebra!r} is not an algebra: it lacks {' and '.join(missing)}")
