"""All that a solver may know of an algebra, beyond how it treats given costs. It is declared, and read only here."""

from typing import NamedTuple

from algebra._members import is_builtin


class Traits(NamedTuple):
    """The first three are declared as ``_traits``, so far only by algebras of ours. The rest are public members."""

    additive: bool = False  # the values are real numbers, and `combine` is +
    numeric: bool = False  # single costs are real numbers, and `less` is <
    descending: bool = False  # if they are numeric, `less` is > instead
    selective: bool = False
    strictly_monotone: bool = True
    subtracts: bool = False
    halves: bool = False
    lifts: bool = False

    @property
    def sign(self) -> int:
        """What turns single costs into numbers of which less is better; 0 if nothing does."""
        return self.numeric * (-1 if self.descending else 1)

    @property
    def least_sum(self) -> bool:
        """Whether the best is the least total."""
        return self.additive and not self.descending


ADDITIVE, NUMERIC, _NOTHING = Traits(additive=True, numeric=True), Traits(numeric=True), Traits()


def traits(algebra: object) -> Traits:
    declared: Traits = getattr(algebra, "_traits", _NOTHING) if is_builtin(algebra) else _NOTHING
    return Traits(
        *declared[:3],
        bool(getattr(algebra, "selective", False)),
        bool(getattr(algebra, "strictly_monotone", True)),
        hasattr(algebra, "subtract"),
        hasattr(algebra, "halve"),
        hasattr(algebra, "lift") and hasattr(algebra, "group"),
    )
