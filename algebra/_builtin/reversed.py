"""The opposite order, through which all maximising goes."""

from typing import Any, cast

from attrs import evolve, field, frozen

from algebra._audit import Judge
from algebra._builtin.sum import SUM
from algebra._costs import Costs, Decider
from algebra._encoding import Encoding
from algebra._members import Builtin, is_lawful, subject
from algebra._numeric.columns import Array
from algebra._protocols import Algebra, require_algebra
from algebra._screening import check_costs, forbids, opposite
from algebra._traits import Traits, traits


@frozen
class Reversed(Builtin):
    """The same operation under the opposite order. Minimising it maximises ``algebra``."""

    algebra: Algebra = field(validator=lambda _self, _field, algebra: require_algebra(algebra))

    @property
    def identity(self) -> Any:
        return self.algebra.identity

    def combine(self, a: Any, b: Any) -> Any:
        return self.algebra.combine(a, b)

    def less(self, a: Any, b: Any) -> bool:
        return self.algebra.less(b, a)

    @property
    def group(self) -> "Reversed":
        return Reversed(cast(Any, self.algebra).group)

    def __getattr__(self, name: str) -> Any:
        if name in ("subtract", "halve", "lift", "selective", "strictly_monotone"):  # offered only if `algebra` does
            return getattr(self.algebra, name)
        raise AttributeError(name)

    def _subject(self) -> object:
        return subject(self.algebra)

    def _is_lawful(self) -> bool:
        return is_lawful(self.algebra)

    def _check_laws(self, costs: Array, used: Array, strict: bool) -> None:
        Costs(self.algebra, costs).check_laws(used, strict)

    @property
    def _traits(self) -> Traits:
        inner = traits(self.algebra)
        return inner._replace(descending=not inner.descending)

    def _forbids(self, cost: Any) -> bool:
        return forbids(self.algebra, opposite(cost))

    def _decided_by(self, costs: Array) -> Decider:
        inner = Costs(self.algebra, costs).decided_by()
        return inner and ("best" if inner == "worst" else "worst")

    def _priorities(self, costs: Array) -> list[Costs]:
        return [Costs(Reversed(part), values) for part, values in Costs(self.algebra, costs).priorities()]

    def _check(self, costs: Array) -> None:
        check_costs(self.algebra, costs)

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        inner = Costs(self.algebra, costs).lifted(as_group, keep_ties)
        return Costs(Reversed(inner.algebra), inner.values)

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        inner = Costs(self.algebra, costs).encode(terms, exact=exact)
        machine = inner.machine and evolve(inner.machine, algebra=Reversed(inner.machine.algebra))
        return evolve(inner, algebra=Reversed(inner.algebra), machine=machine)

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        return Costs(self.algebra, costs).fold(counts)

    def _judge(self, costs: Array, used: Array, exact: bool) -> Judge:
        compare = Costs(self.algebra, costs).judge(used, exact)
        return lambda left, right: compare(right, left)


GREATEST_SUM = Reversed(SUM)


def total(algebra: Algebra, costs: Array, counts: Array | None = None) -> Any:
    """`Costs.fold`. A small call under the default has no time to look up whose fold it is."""
    is_sum = algebra is SUM or algebra is GREATEST_SUM
    return SUM._fold(costs, counts) if is_sum and costs.size else Costs(algebra, costs).fold(counts)


def directed(algebra: Algebra, maximize: bool) -> Algebra:
    """The algebra to minimise."""
    if algebra is SUM:
        return GREATEST_SUM if maximize else SUM
    require_algebra(algebra)
    return Reversed(algebra) if maximize else algebra


def undirected(algebra: Algebra) -> tuple[Algebra, bool]:
    """The algebra without any `Reversed` around it, and whether that is the opposite order."""
    is_reversed = False
    while isinstance(algebra, Reversed):
        algebra, is_reversed = algebra.algebra, not is_reversed
    return algebra, is_reversed
