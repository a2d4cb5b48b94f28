"""Why a problem has no solution, in the caller's labels and amounts."""

import numpy as np

from algebra._numeric import Array
from costgraph import Infeasible
from costgraph._pricing import Query
from costgraph._shared import COLUMNS, ROWS, UNLIMITED, Region, exact_sum, labelled, listed
from transport._problem import Problem
from transport._unlimited import capped, enough

_NAMES, _WAYS = ("supply", "demand"), ("leave", "arrive")
_NEARLY = 10**4  # float totals that differ by less than one part in so many may be meant to be equal


def check_nodes(problem: Problem) -> None:
    """What can be seen to be infeasible without solving."""
    region, shown = problem.region, problem.measure.amount
    forced = region.totals(region.forced, region.lower_at(region.forced))
    for side in (ROWS, COLUMNS):
        for node in () if region.passes_on else np.flatnonzero(forced[side] > region.high[side])[:1]:
            least, most = shown(forced[side][node]), shown(region.high[side][node])
            message = f"the lower limits of {{}} add up to {least}, but its {_NAMES[side]} is {most}"
            raise region.infeasible(side, np.arange(len(forced[side])) == node, message)
        needed, offered = exact_sum(region.low[side]), exact_sum(region.high[1 - side])
        if needed > offered and not (region.high[1 - side] == UNLIMITED).any():
            totals = f"is {shown(needed)}, but the total {_NAMES[1 - side]} is only {shown(offered)}"
            if problem.request.kind == "float" and (needed - offered) * _NEARLY < needed:
                totals += "; if they differ only by rounding, pass partial=True"
            if region.passes_on:
                raise Infeasible(f"the total {_NAMES[side]} {totals}", region.network.graph.tail_labels)
            raise region.infeasible(side, region.low[side] > 0, f"the total {_NAMES[side]} of {{}} {totals}")


def reason(problem: Problem, lacks: Array) -> Infeasible:
    """No more can reach the nodes that lack. With the hub among them, it is the others that have too much."""
    region, (rows, columns) = problem.region, problem.region.sides(lacks)
    side, members = (ROWS, ~rows) if lacks[-1] else (COLUMNS, columns)
    if region.passes_on:
        return _cut_off(problem, capped(region, enough(region)), side, members)
    if not region.lower.any():
        members = members & (region.low[side] > 0)
    needed, available = map(problem.measure.amount, region.shortage(side, members))
    message = f"the {_NAMES[side]} of {{}} is {needed}, but at most {available} can {_WAYS[side]}"
    return region.network.for_pricing(region.infeasible(side, members, message), lambda: Query.across(~rows, columns))


def _cut_off(problem: Problem, region: Region, side: int, members: Array) -> Infeasible:
    near, far = (members[ends] for ends in region.network.all_ends()[:: 1 if side == ROWS else -1])
    net = exact_sum(region.low[side][members]) - exact_sum(region.high[1 - side][members])
    forced = exact_sum(region.lower_at(np.flatnonzero(far & ~near)))
    room = exact_sum(region.upper_at(np.flatnonzero(near & ~far)))
    nodes, shown = labelled(region.network.graph.tail_labels, np.flatnonzero(members)), problem.measure.amount
    owed = f", and lower limits add {shown(forced)}" if forced else ""
    subject = f"the net {_NAMES[side]} of node{'s' * (len(nodes) != 1)} {listed(nodes)}"
    return Infeasible(f"{subject} is {shown(net)}{owed}, but at most {shown(room)} can {_WAYS[side]}", nodes)
