"""Algebras made of other algebras."""

from typing import Any

from attrs import field, frozen

from algebra._protocols import Algebra, can_lift, can_subtract, require_algebra


def _in_group(algebra: Any) -> Any:
    return algebra if can_subtract(algebra) else algebra.group


@frozen
class Reversed:
    """The same operation under the opposite order. Minimising it maximises ``algebra``."""

    algebra: Any = field(validator=lambda _self, _field, algebra: require_algebra(algebra))

    @property
    def identity(self) -> Any:
        return self.algebra.identity

    def combine(self, a: Any, b: Any) -> Any:
        return self.algebra.combine(a, b)

    def less(self, a: Any, b: Any) -> bool:
        return self.algebra.less(b, a)  # type: ignore[no-any-return]

    @property
    def group(self) -> "Reversed":
        return Reversed(self.algebra.group)

    def __getattr__(self, name: str) -> Any:
        if name in ("subtract", "halve", "lift", "strictly_monotone"):  # offered only if `algebra` does
            return getattr(self.algebra, name)
        raise AttributeError(name)


def directed(algebra: Algebra, maximize: bool) -> Algebra:
    """The algebra to minimise."""
    require_algebra(algebra)
    return Reversed(algebra) if maximize else algebra


def unreversed(algebra: Algebra) -> tuple[Algebra, bool]:
    """The algebra inside any number of `Reversed`, and whether their number is odd."""
    flipped = False
    while isinstance(algebra, Reversed):
        algebra, flipped = algebra.algebra, not flipped
    return algebra, flipped


@frozen
class _NoParts:
    """The group of the empty tuple, in which every `Lexicographic` ends."""

    def combine(self, a: Any, b: Any) -> tuple[()]:
        return ()

    subtract = combine

    def less(self, a: Any, b: Any) -> bool:
        return False

    def halve(self, a: Any) -> tuple[()]:
        return ()


@frozen(init=False, repr=False)
class Lexicographic:
    """Tuples of costs, compared by priority: the first part that differs decides.

    Every part but the last must be strictly monotone, or the product is not monotone at all.

    >>> from algebra import Max, Sum
    >>> Lexicographic(Sum(), Max()).combine((1, 9), (5, 0))
    (6, 9)
    """

    parts: tuple[Any, ...]
    _first: Any
    _rest: Any

    def __init__(self, *parts: Algebra) -> None:
        if not parts:
            raise ValueError("Lexicographic needs at least one part")
        for part in parts:
            require_algebra(part)
        if len(parts) > 1 and not getattr(parts[0], "strictly_monotone", True):
            raise ValueError(
                f"{parts[0]!r} is not strictly monotone, so it can only be the last part of a Lexicographic; "
                "for the least bottleneck and then the least total, use minimum_bottleneck_arborescence"
            )
        rest = Lexicographic(*parts[1:]) if len(parts) > 1 else _NoParts()
        self.__attrs_init__(parts, parts[0], rest)

    def __repr__(self) -> str:
        return f"Lexicographic({', '.join(map(repr, self.parts))})"

    @property
    def identity(self) -> tuple[Any, ...]:
        return tuple(part.identity for part in self.parts)

    @property
    def strictly_monotone(self) -> bool:
        return getattr(self.parts[-1], "strictly_monotone", True)

    def combine(self, a: Any, b: Any) -> Any:
        return (self._first.combine(a[0], b[0]),) + self._rest.combine(a[1:], b[1:])

    def less(self, a: Any, b: Any) -> bool:
        if self._first.less(a[0], b[0]):
            return True
        return not self._first.less(b[0], a[0]) and self._rest.less(a[1:], b[1:])

    @property
    def group(self) -> "Lexicographic":
        return Lexicographic(*map(_in_group, self.parts))

    def __getattr__(self, name: str) -> Any:
        """Offer ``subtract``, ``halve`` and ``lift`` only if the parts allow them."""
        if name in ("subtract", "halve") and all(hasattr(part, name) for part in self.parts):
            return getattr(self, f"_{name}")
        if name == "lift" and all(can_subtract(part) or can_lift(part) for part in self.parts):
            return self._lift
        raise AttributeError(name)

    def _subtract(self, a: Any, b: Any) -> Any:
        return (self._first.subtract(a[0], b[0]),) + self._rest.subtract(a[1:], b[1:])

    def _halve(self, a: Any) -> Any:
        return (self._first.halve(a[0]),) + self._rest.halve(a[1:])

    def _lift(self, a: Any) -> Any:
        return tuple(x if can_subtract(part) else part.lift(x) for part, x in zip(self.parts, a))
