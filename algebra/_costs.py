"""Costs with their algebra: all that a solver asks of them, and the defaults for an algebra that does not say."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from algebra._audit import Judge, judge_one_by_one
from algebra._comparing import ABOVE, BELOW, NTH, RANKS, SIDES, Comparer
from algebra._encoding import Encoding, Machine
from algebra._folding import fold_each
from algebra._members import is_builtin, member, subject
from algebra._numeric.accuracy import may_exceed_tolerance
from algebra._numeric.columns import FLOAT, INT, Array, column, item_at, leaves
from algebra._promises import as_fractions, check_on_costs, machine_dtype, trusted
from algebra._protocols import Algebra
from algebra._tiers import Tier, solve_in_tier
from algebra._traits import traits

T = TypeVar("T")
Decider: TypeAlias = Literal["worst", "best"] | None


class Costs(NamedTuple):
    """Screened costs. They are encoded and judged once they are `lifted`."""

    algebra: Algebra
    values: Array

    def lifted(self, as_group: bool = False, keep_ties: bool = False) -> "Costs":
        """In the algebra in which they are solved. With ``as_group`` it can subtract, or `TypeError` says why not.

        ``keep_ties`` forbids a lift that rounds, as logarithms do.
        """
        return member(self.algebra, "_lifted", _lifted)(self.algebra, self.values, as_group, keep_ties)

    def encode(self, terms: int, exact: bool = False) -> Encoding:
        """For an engine whose values are signed sums of at most ``terms`` costs. ``exact`` asks for no rounding.

        With no terms, the engine may only compare the costs among themselves.
        """
        return member(self.algebra, "_encode", _encode)(self.algebra, self.values, terms, exact)

    def solve(self, terms: int, run: Callable[[Encoding], tuple[T, Array, Array]]) -> T:
        """The answer of ``run`` on floats if that is accurate enough, and otherwise on exact numbers.

        It also gives the answer's edges, and values as large as any that decided it.
        """
        encoding = self.encode(terms)
        answer, edges, values = run(encoding)
        if (
            encoding.exceeds_tolerance(edges, values)
            and (exact := self.encode(terms, exact=True)).costs is not self.values
        ):
            return run(exact)[0]
        return answer

    def encode_for_all(self, terms: int) -> Encoding:
        """An encoding that is accurate enough for every answer, not only the best."""
        encoding = self.encode(terms)
        if encoding.rounds and any(x.dtype == FLOAT and may_exceed_tolerance(x, terms) for x in leaves(encoding.costs)):
            return self.encode(terms, exact=True)
        return encoding

    def fold(self, counts: Array | None = None) -> Any:
        """Combine a flat column of costs, each ``counts`` times (at least once) if that is given."""
        if not self.values.size:
            return self.algebra.identity
        return member(self.algebra, "_fold", _fold)(self.algebra, self.values, counts)

    def judge(self, used: Array, exact: bool = False) -> Judge:
        """How to compare sums, for an answer that pays the ``used`` ones of a group's costs.

        The costs alone decide what difference is put down to rounding. With ``exact``, none is.
        """
        return member(self.algebra, "_judge", judge_one_by_one)(self.algebra, self.values, used, exact)

    def check_laws(self, used: Array, strict: bool = False) -> None:
        """Raise `LawViolation` if a user's algebra breaks a law on these costs, of which an answer pays the ``used``.

        With ``strict`` it must be strictly monotone too.
        """
        member(self.algebra, "_check_laws", check_on_costs)(self.algebra, self.values, used, strict)

    def bottleneck(self) -> Algebra | None:
        """An algebra in which the worst edge decides, if it is optimal to have the fewest of the worst in its order,
        then the fewest of the next worst, and so on."""
        return member(self.algebra, "_bottleneck", lambda algebra, costs: None)(self.algebra, self.values)

    def priorities(self) -> list["Costs"]:
        """The costs under each priority, the first first. Most algebras have one."""
        return member(self.algebra, "_priorities", lambda *costs: [Costs(*costs)])(self.algebra, self.values)

    def ends_in_one_edge(self) -> bool:
        """Whether there are several priorities, and one edge decides the last."""
        if traits(self.algebra).subtracts:
            return False
        *earlier, last = self.priorities()
        return bool(earlier and self.values.size and last.decided_by())

    def decided_by(self) -> Decider:
        """Which one of any collection of these costs is the cost of them all, if it is always the worst or the best."""
        return member(self.algebra, "_decided_by", _decided_by)(self.algebra, self.values)


class Order:
    """Compares costs among themselves, by flat place. ``work`` replaces their number in the choice of a tier."""

    def __init__(self, costs: Costs, work: int | None = None) -> None:
        self._shape = costs.values.shape
        self._encoding = costs.lifted().encode(0).map(np.ravel)
        self._work = costs.values.size if work is None else work

    def nth(self, places: Array, rank: int) -> int:
        """The one of these places whose cost has this rank among them. The cheapest has rank 0."""
        if not 0 <= rank < len(places):
            raise IndexError(f"{len(places)} costs have no rank {rank}")
        chosen, room = self._encoding.map(lambda costs: costs.take(places)), len(places) * (0 < rank < len(places) - 1)
        at = solve_in_tier(chosen, "order", self._work, lambda tier: tier.run(Comparer(tier, room).run, NTH, int(rank)))
        return int(places[at])

    def ranks(self, places: Array) -> Array:
        """For the cost at each of these places, how many distinct ones among them are cheaper."""
        chosen, sign = self._encoding.map(lambda costs: costs.take(places)), traits(self._encoding.algebra).sign
        if sign and chosen.costs.dtype in (INT, FLOAT):
            values, ranks = np.unique(chosen.costs, return_inverse=True)
            return ranks if sign > 0 else len(values) - 1 - ranks

        def run(tier: Tier) -> Array:
            comparer = Comparer(tier, 2 * len(places))
            tier.run(comparer.run, RANKS, 0)
            return tier.array(comparer.order)[len(places) :]

        return solve_in_tier(chosen, "order", self._work, run)

    def below(self, place: int) -> Array:
        """A mask of the costs that are strictly cheaper than the one at this place."""
        return self._mask(BELOW, place)

    def above(self, place: int) -> Array:
        """A mask of those that are strictly dearer."""
        return self._mask(ABOVE, place)

    def _mask(self, side: int, place: int) -> Array:
        def run(tier: Tier) -> Array:
            comparer = Comparer(tier, mask=self._encoding.costs.size)
            tier.run(comparer.run, side, int(place))
            return tier.array(comparer.mask).reshape(self._shape)

        return solve_in_tier(self._encoding, "order", self._work, run)


def _decided_by(algebra: Algebra, costs: Array) -> Decider:
    """Even an infinite identity may lie amid the costs in a user's order, so each cost is compared with it."""
    if not traits(algebra).selective or not traits(fitting := trusted(algebra, costs)).selective:
        return None
    encoding = _encode(fitting, costs, 1, False)
    sides = solve_in_tier(encoding, "order", costs.size, lambda tier: tier.run(Comparer(tier).run, SIDES, 0))
    return "worst" if not sides & BELOW else "best" if not sides & ABOVE else None


def _extreme(algebra: Algebra, costs: Array, cheapest: bool) -> Any:
    encoding, rank = _encode(algebra, costs, 0, False).map(np.ravel), 0 if cheapest else costs.size - 1
    place = solve_in_tier(encoding, "order", costs.size, lambda tier: tier.run(Comparer(tier).run, NTH, rank))
    return item_at(costs, place)


def _fold(algebra: Algebra, costs: Array, counts: Array | None) -> Any:
    """Where one edge decides, the compiled tier can find it."""
    if costs.size > 1000 and (decider := _decided_by(algebra, costs)):
        place = Order(Costs(algebra, costs)).nth(np.arange(costs.size), costs.size - 1 if decider == "worst" else 0)
        costs, counts = costs[place : place + 1], None
    return fold_each(algebra, costs, counts)


def _lifted(algebra: Algebra, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
    fitting = trusted(algebra, costs)
    if not as_group or traits(fitting).subtracts:
        return Costs(fitting, costs)
    if traits(fitting).lifts:
        return lift_each(fitting, costs, column, keep_ties)
    if decider := _decided_by(fitting, costs) if costs.size else "worst" * traits(fitting).selective:
        from algebra._builtin.extremes import Max, Min  # which stand on this module

        ranks = Order(Costs(fitting, costs)).ranks(np.arange(costs.size)).reshape(costs.shape)
        return Costs(Max() if decider == "worst" else Min(), ranks).lifted(as_group=True)
    cause = "" if fitting is algebra else ", since what it inherits does not fit its own `combine` and `less`"
    raise TypeError(
        f"this problem needs subtraction, and {algebra!r} lacks it{cause}: "
        "give it `subtract` and `halve` (an ordered group), or `group` and `lift`; "
        "or declare it `selective` or `additive`, if it is"
    )


def lift_each(algebra: Any, costs: Array, form: Callable[[Any], Array], keep_ties: bool = False) -> Costs:
    images = form([algebra.lift(cost) for cost in costs.ravel().tolist()]).reshape(costs.shape)
    return Costs(algebra.group, images).lifted(keep_ties=keep_ties)


def _encode(algebra: Algebra, costs: Array, terms: int, exact: bool) -> Encoding:
    """A user's algebra is compiled if it has a ``dtype`` and these costs keep that promise."""
    rounds = terms > 0 and not traits(algebra).selective and any(leaf.dtype == FLOAT for leaf in leaves(costs))
    if exact and rounds and (fractions := as_fractions(algebra, costs)):
        return Encoding(
            *fractions, obstacle="Floats this far apart are taken as fractions; forbid edges with infinity."
        )
    if (promise := machine_dtype(algebra, costs, terms, partial(_extreme, algebra, costs))) is None:
        return Encoding(algebra, costs, None, rounds, obstacle=_obstacle(algebra))
    compilable, dtype, identity = promise
    return Encoding(algebra, costs, Machine(compilable, costs.astype(dtype, copy=False), dtype, identity), rounds)


def _obstacle(algebra: Algebra) -> str:
    if is_builtin(algebra):
        return "Products of exact numbers have no machine form; give the costs as floats."
    name = type(subject(algebra)).__name__
    if getattr(algebra, "dtype", None) is None:
        return f"{name} has no `dtype`; give it one, if its values are numbers or tuples of them."
    return f"The costs, or what they combine to, do not fit the `dtype` of {name}; convert them, or scale them down."
