"""Why a problem has no solution, in the caller's labels and amounts."""

import functools
import math

import numpy as np

from algebra._numeric import Array, Number, own_rounding, rough
from costgraph import Infeasible
from costgraph._maxflow import largest_shortage
from costgraph._pricing import Query
from costgraph._shared import (
    COLUMNS,
    ROWS,
    UNLIMITED,
    Region,
    Shortage,
    Totalled,
    brief,
    exact_sum,
    labelled,
    listed,
    short_by,
    sums_by,
)
from transport._problem import Problem
from transport._split import Exit, own_label, own_labels
from transport._unlimited import capped, enough

_NAMES, _WAYS = ("supply", "demand"), ("leave", "arrive")
_MOST_NAMED = 4  # limits of one kind in a message
_NEARLY = 10**4  # float totals that differ by less than one part in so many may be meant to be equal


def _shown(problem: Problem, units: int, size: int | None = None) -> Number:
    """Floats were rounded and eased, so this is the caller's own number, or has only the digits that are sure.

    A difference is as doubtful as the ``size`` of its terms.
    """
    request, measure = problem.request, problem.measure
    amount, size = measure.amount(units), abs(int(units)) if size is None else size
    epsilon = max(float(np.max(x, initial=0.0)) for x in request.epsilons)
    if request.unit or not epsilon or not isinstance(amount, int | float) or not 0 < measure.amount(size) < 1e308:
        return amount
    doubt = 1.5 * float(own_rounding(epsilon, request.node_count)) * float(measure.amount(size))
    doubt += float(measure.amount(min(4 * request.node_count, size >> 20))) if measure.rounds else 0.0
    if isinstance(amount, float) and epsilon <= np.finfo(float).eps:
        given = np.concatenate([rough(bound) for bound in request.bounds], axis=None)
        if abs((nearest := float(given[abs(given - abs(amount)).argmin()])) - amount) <= doubt:
            return nearest
    first = -math.ceil(math.log10(measure.amount(size)))
    shorter = (round(amount, places) for places in range(first, first + 17))
    return next((x for x in shorter if abs(x - amount) <= doubt), amount)


def told_apart(problem: Problem, more: int, less: int, size: int | None = None) -> tuple[Number, Number]:
    """Two amounts, with all their digits if it takes those to tell them apart."""
    one, other = _shown(problem, more, size), _shown(problem, less)
    return (one, other) if one != other else (problem.measure.amount(more), problem.measure.amount(less))


def with_shortage(error: Infeasible, problem: Problem, is_priced: bool = False) -> Infeasible:
    """``is_priced`` says that the candidate pairs of points allow as large a total as all pairs would."""
    return short_by(error, functools.partial(_shortage, problem, is_priced))


def _shortage(problem: Problem, is_priced: bool) -> Shortage:
    region, request, network = problem.region, problem.request, problem.region.network
    region = capped(region, enough(region)) if region.passes_on else region
    size = max(*map(exact_sum, region.low), exact_sum(region.lower_at(region.forced)), problem.total or 0)
    if problem.total is None or (network.graph._distances and not is_priced):
        ids, missing = largest_shortage(region)
    else:
        total = min(problem.total, exact_sum(region.high[COLUMNS]))
        totalled = Totalled.of(region, total)
        edges, missing = largest_shortage(totalled.region)
        ids, missing = network.edge_ids(edges[edges < totalled.edge_count]), missing + problem.total - total
    upper = request.bounds.upper
    limits = upper.flat[ids] if upper.ndim else np.broadcast_to(upper, ids.shape)
    full = network.graph.triples(ids[limits != UNLIMITED], limits[limits != UNLIMITED])
    shortfall = _shown(problem, missing, size) or problem.measure.amount(missing)
    return tuple((own_label(tail), own_label(head), limit) for tail, head, limit in full), shortfall or None


def check_nodes(problem: Problem) -> None:
    """What can be seen to be infeasible without solving."""
    region = problem.region
    forced = region.totals(region.forced, region.lower_at(region.forced))
    for side in (ROWS, COLUMNS):
        for node in () if region.passes_on else np.flatnonzero(forced[side] > region.high[side])[:1]:
            least, most = told_apart(problem, forced[side][node], region.high[side][node])
            message = f"the lower limits of {{}} add up to {least}, but its {_NAMES[side]} is {most}"
            error = region.infeasible(side, np.arange(len(forced[side])) == node, message)
            own = region.forced[region.network.ends(region.forced)[side] == node]
            raise _with_limits(error, problem, own[:0], own)
        needed, offered = exact_sum(region.low[side]), exact_sum(region.high[1 - side])
        if needed > offered and not (region.high[1 - side] == UNLIMITED).any():
            more, less = told_apart(problem, needed, offered)
            totals = f"is {more}, but the total {_NAMES[1 - side]} is only {less}"
            if problem.request.kind == "float" and (needed - offered) * _NEARLY < needed:
                totals += "; if they differ only by rounding, pass partial=True"
            if region.passes_on:
                error = Infeasible(f"the total {_NAMES[side]} {totals}", own_labels(region.network.graph.tail_labels))
            else:
                error = region.infeasible(side, region.low[side] > 0, f"the total {_NAMES[side]} of {{}} {totals}")
            raise with_shortage(error, problem)


def reason(problem: Problem, lacks: Array) -> Infeasible:
    """No more can reach the nodes that lack. With the hub among them, it is the others that have too much."""
    region, (rows, columns) = problem.region, problem.region.sides(lacks)
    side, members = (ROWS, ~rows) if lacks[-1] else (COLUMNS, columns)
    if region.passes_on:
        return _cut_off(problem, capped(region, enough(region)), side, members)
    if not region.lower.any():
        members = members & (region.low[side] > 0)
    needed, available = told_apart(problem, *region.shortage(side, members))
    message = f"the {_NAMES[side]} of {{}} is {needed}, but at most {available} can {_WAYS[side]}"
    error = _with_limits(region.infeasible(side, members, message), problem, *_in_the_way(problem, side, members))
    return region.network.for_pricing(error, lambda: Query.across(~rows, columns))


def _in_the_way(problem: Problem, side: int, members: Array) -> tuple[Array, Array]:
    """The cells whose upper limits keep a plan's members short, and those whose lower limits take what they need."""
    region, bounds = problem.region, problem.bounds
    if (bounds.upper == UNLIMITED).all() and not bounds.lower.any():
        return region.forced, region.forced
    edges = np.flatnonzero(region.network.usable())
    ends, count = region.network.ends(edges), region.network.shape[1 - side]
    inside, others = members[ends[side]], ends[1 - side]
    reach = sums_by(others[inside], region.upper_at(edges[inside]), count)
    owed = sums_by(others[~inside], region.lower_at(edges[~inside]), count)
    has_spare = np.asarray(reach < region.high[1 - side] - owed)[others]
    return edges[inside & has_spare], edges[~inside & ~has_spare & (reach > 0)[others]]


def _with_limits(error: Infeasible, problem: Problem, full: Array, forced: Array) -> Infeasible:
    """Names the caller's upper limits on the first edges, and lower limits on the second."""
    network, text = problem.region.network, str(error)
    kinds = ("limit", full, problem.bounds.upper), ("lower limit", forced, problem.bounds.lower)
    for least, (noun, edges, bound) in enumerate(kinds):
        ids = network.edge_ids(edges)
        limits = np.broadcast_to(bound, network.graph.costs.shape).flat[ids]
        ids, limits = ids[limits >= least], limits[limits >= least]
        named = [
            f"the throughput {amount} of {brief(tail)}"
            if isinstance(head, Exit)
            else f"{amount} on {brief(tail)} -> {brief(head)}"
            for tail, head, units in network.graph.triples(ids[:_MOST_NAMED], limits[:_MOST_NAMED])
            for amount in [_shown(problem, units)]
        ]
        named += [f"{len(ids) - _MOST_NAMED} more"] * (len(ids) > _MOST_NAMED)
        if len(named) == 1:
            text += f"; the {noun} in the way is {named[0]}"
        elif named:
            text += f"; the {noun}s in the way are {', '.join(named[:-1])} and {named[-1]}"
    return with_shortage(Infeasible(text, error.nodes), problem)


def _cut_off(problem: Problem, region: Region, side: int, members: Array) -> Infeasible:
    near, far = (members[ends] for ends in region.network.all_ends()[:: 1 if side == ROWS else -1])
    own, met = exact_sum(region.low[side][members]), exact_sum(region.high[1 - side][members])
    forced = exact_sum(region.lower_at(np.flatnonzero(far & ~near)))
    room = exact_sum(region.upper_at(np.flatnonzero(near & ~far)))
    nodes = own_labels(labelled(region.network.graph.tail_labels, np.flatnonzero(members)))
    net, most = told_apart(problem, own - met, room, own + met)
    owed = f", and lower limits add {_shown(problem, forced)}" if forced else ""
    subject = f"the net {_NAMES[side]} of node{'s' * (len(nodes) != 1)} {listed(nodes)}"
    error = Infeasible(f"{subject} is {net}{owed}, but at most {most} can {_WAYS[side]}", nodes)
    return _with_limits(error, problem, np.flatnonzero(near & ~far), np.flatnonzero(far & ~near))
