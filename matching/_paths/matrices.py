"""An assignment on a small matrix under a sum. Whatever the type of its numbers, the dense search solves it."""

import math
from typing import Any

import numpy as np

from algebra._numeric import Array, item_at
from algebra._shared import Algebra, Costs, Encoding, traits
from costgraph._shared import Network, Potentials, Stored, screen
from matching._encode import sum_sign
from matching._paths import exact, small
from matching._paths.engine import terms
from matching._paths.small import INFEASIBLE, REFUSED, Pairs
from matching._pose import with_limit


def solve(graph: Stored, algebra: Algebra, limit: Any, forbidden: Array | None) -> Pairs | None:
    """None if it is no such problem, or has no solution."""
    matrix, sign = graph.costs, sum_sign(algebra)
    if not (sign and graph.tails is None and isinstance(matrix, np.ndarray) and small.is_small(*matrix.shape)):
        return None
    flags = small.flags_for(matrix.dtype, limit) if graph.absent is None and forbidden is None else 0
    found = small.solve(matrix, sign < 0, limit, flags) if flags else REFUSED
    if found == REFUSED:
        found = _screened(screen(graph, algebra, forbidden), limit, needs_exact=flags > 0)
    return None if isinstance(found, int) else found


def _screened(network: Network, limit: object, needs_exact: bool) -> Pairs | int:
    """With ``needs_exact``, the workspace has already refused these numbers."""
    if not network.is_dense:  # no cell is allowed
        return INFEASIBLE
    costs = network.costs.ravel() if limit is None else with_limit(network.algebra, network.costs.ravel(), limit, 1)
    group, allowed = Costs(network.algebra, costs).lifted(as_group=True), network.usable()
    encoding = group.encode(terms(network.shape), exact=needs_exact)
    found = _in_workspace(encoding, allowed)
    if found == REFUSED and encoding.rounds:
        encoding = group.encode(terms(network.shape), exact=True)
    if found == REFUSED:
        found = exact.solve(encoding, allowed)
    if isinstance(found, int):
        return found
    ids, _, proof, compiled = found
    proof = Potentials(encoding.restore(proof.rows), encoding.restore(proof.columns))
    return ids, network.costs_at(ids), proof, compiled


def _in_workspace(encoding: Encoding, allowed: Array) -> Pairs | int:
    costs, sign = encoding.costs, traits(encoding.algebra).sign
    limit = item_at(costs, allowed.size) if len(costs) > allowed.size else None
    if not (flags := small.flags_for(costs.dtype, limit)):
        return REFUSED
    matrix = np.where(allowed, costs[: allowed.size].reshape(allowed.shape), sign * math.inf)
    return small.solve(matrix, sign < 0, limit, flags)
