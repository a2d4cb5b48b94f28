"""Flows on edges and nodes without a limit. The engine needs one, so it gets one that is raised until it is idle."""

from fractions import Fraction

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, magnitude, objects
from algebra._shared import Costs, traits
from costgraph._shared import UNLIMITED, Region, exact_sum, labelled, limited, listed
from costgraph._simplex import Curve, Outcome, Stepped, fits_a_word
from transport._models.function import FLOAT_REACH, FunctionCurve
from transport._models.parabolas import Parabolas
from transport._paths import routes
from transport._split import own_labels

_GROWTH = 16
_ROOMY = INT_LIMIT >> 2  # a cap that leaves a machine word room for the rest
_FARTHEST = {True: FLOAT_REACH, False: 2**128}  # at which a function is asked, by whether its differences are of floats


class Unbounded(ValueError):
    """There is no optimum, as any amount can be sent at a gain.

    ``nodes`` is a gainful cycle without a limit, in order. If supplies and demands have no limit, it may be a path
    from one of those to one of these.
    """

    def __init__(self, message: str, nodes: tuple[object, ...] = ()) -> None:
        super().__init__(message)
        self.nodes = tuple(nodes)


def enough(region: Region) -> int:
    """More than any edge or node handles in a flow that is a vertex of the region."""
    sent, taken, upper = (exact_sum(column(np.maximum(limit.ravel(), 0))) for limit in (*region.high, region.upper))
    return region.needed() + sent + taken + upper * (1 if region.upper.ndim else region.network.costs.size)


def capped(region: Region, most: int) -> Region:
    """With this in the place of every upper limit that is absent or greater. It is more than the region needs."""
    sent, taken, upper = (limited(limit, most) for limit in (*region.high, region.upper))
    return evolve(region, high=(sent, taken), upper=upper)


def solve_capped(region: Region, curve: Curve) -> Outcome:
    """The optimum, or an outcome that lacks."""

    def within(most: int) -> Outcome:
        return curve.solve(capped(region, most))

    if not region.passes_on and fits_a_word(region.plenty()):
        return curve.solve(region)
    most = enough(region) + (int(magnitude(curve.breakpoints)) if isinstance(curve, Stepped) else 0)
    if region.needed() <= (modest := _modest_cap(region, curve)) < most:
        outcome = within(modest)
        if outcome.lacks.any() or not _reaches(region, outcome, modest):
            return outcome
    outcome, farthest = within(most), None
    if outcome.lacks.any() or not _reaches(region, outcome, most):
        return outcome
    if isinstance(curve, FunctionCurve):
        farthest = max(_FARTHEST[curve.is_float], most * _GROWTH)
    else:
        _refuse_gain(region, curve, most)
    if isinstance(curve, Stepped) and traits(curve.algebra).additive and curve.slopes.dtype == FLOAT:
        # Rounding made a cycle look gainful that costs nothing.
        exact = solve_capped(region, evolve(curve, slopes=_fractions(curve.slopes)))
        return exact._replace(prices=exact.prices.astype(FLOAT))
    while _reaches(region, outcome, most):
        most *= _GROWTH
        wider = within(most)
        if not curve.algebra.less(*(curve.total(x.edges, x.amounts) for x in (wider, outcome))):
            return outcome._replace(prices=wider.prices)  # which price every optimum, and this one is below the cap
        if farthest is not None and most > farthest:
            _refuse_gain(region, curve, most)
        outcome = wider
    return outcome


def _modest_cap(region: Region, curve: Curve) -> int:
    """One that is likely to be idle, and keeps limits that are needlessly large out of the engine's integers."""
    slopes = curve.slopes if isinstance(curve, Stepped) else curve.b if isinstance(curve, Parabolas) else None
    if slopes is not None and traits(curve.algebra).least_sum and (slopes >= 0).all():
        return region.needed()
    return _ROOMY


def _fractions(floats: Array) -> Array:
    return objects(map(Fraction, floats.ravel().tolist())).reshape(floats.shape)


def _reaches(region: Region, outcome: Outcome, most: int) -> bool:
    """Whether the cap may have held the flow back."""
    sent = region.net(*region.totals(outcome.edges, outcome.amounts))
    return bool(max(magnitude(outcome.amounts), magnitude(sent)) >= most)


def _refuse_gain(region: Region, curve: Curve, far: int) -> None:
    """Raise `Unbounded` if, at the slopes that edges have from ``far`` on, one unit can go round at a gain."""
    count, nothing = len(region.network.costs), np.empty(0, INT)
    is_open = np.broadcast_to(region.upper == UNLIMITED, count)
    if isinstance(curve, Parabolas):
        is_open = is_open & (curve.a == 0)
    edges = np.flatnonzero(is_open)
    amounts = column(np.where(is_open, column([far]), region.lower))
    slopes = curve.marginals(nothing, nothing, amounts)[1][edges]
    algebra = curve.group.algebra if isinstance(curve, Stepped) else curve.algebra
    slopes = _fractions(slopes) if traits(algebra).additive and slopes.dtype == FLOAT else slopes
    network, zeros = region.network.part(edges), np.zeros(region.network.shape[0], INT)
    supply, demand = ((high == UNLIMITED).astype(INT) for high in region.high)
    units = Region(network, (zeros, zeros), (supply, demand), np.ones((), INT), passes_on=True)
    used = Stepped(algebra, slopes.reshape(-1, 1), np.empty((1, 0), INT), network.shape).solve(units).edges
    for steps in routes(*network.ends(used), np.ones(len(used), INT), network.shape[0]):
        route = used[steps]
        if algebra.less(Costs(algebra, slopes[route]).fold(), algebra.identity):
            tails, heads = network.ends(route)
            is_cycle = tails[0] == heads[-1]
            nodes = labelled(network.graph.tail_labels, tails if is_cycle else np.r_[tails, heads[-1]])
            nodes = own_labels(nodes)
            kind = "round the cycle" if is_cycle else "along the path"
            raise Unbounded(f"any amount can go {kind} {listed(nodes)}, at a gain; limit it with upper=", tuple(nodes))
