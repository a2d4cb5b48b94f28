"""General degrees on a matrix, by column generation: only the candidate cells are reduced to a matching.

The other cells are priced as pairs of points are, by a metric that looks its values up.
"""

import functools
import math

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, magnitude
from algebra._shared import Algebra, traits
from costgraph import Infeasible, VerificationError
from costgraph._pricing import Pricer, Query, generate_columns, pairs, violating
from costgraph._shared import UNLIMITED, Distances, Network, Stored, screen
from matching._encode import DIRECT
from matching._pose import DegreeProblem, Ranges, on_candidates
from matching._run import Run, run
from matching._verify import ReducedDuals, odd_set_prices

WORTH_PRICING = 300  # nodes
SPARE_EDGES = 4  # among a node's first candidates, beyond those that it is likely to use
_SWEEPS = 8  # over the nodes, for the rough prices
_SPARSE = 32  # times as many nodes as a degree above `DIRECT`, from which the candidates are few enough
_LARGEST = 1e200  # of a cost, so that all duals are floats too


class _Cells(Distances):
    """Its points are node numbers, and its metric is a network's matrix."""

    network: Network

    @classmethod
    def of(cls, network: Network, candidates: Array | None) -> "_Cells":
        cells = cls(np.arange(network.shape[0])[:, None], None, network.costs.item, candidates)
        vars(cells)["network"] = network
        return cells

    @property
    def is_whole(self) -> bool:
        return self.network.costs.dtype == INT

    def between(self, rows: Array, columns: Array) -> Array:
        costs, allowed = self.network.costs[rows, columns], self.network.allowed
        if allowed is None or (allowed := allowed[rows, columns]).all():
            return column(costs)
        return np.where(allowed, costs.astype(FLOAT), math.inf)


def _likely_degree(network: Network, degrees: Ranges, capacities: Array) -> int | None:
    """The most edges that a node is likely to take, or None if the problem does not suit column generation."""
    ((low, high),), costs, size, sign = degrees, network.costs, network.shape[0], traits(network.algebra).sign
    is_open = bool((high == UNLIMITED).any())
    if not network.is_dense or (is_open and (capacities == UNLIMITED).any()):
        return None
    may_gain = ((costs < 0 if sign > 0 else costs > 0) & network.usable()).any()
    most = int(low.max()) if not may_gain else size if is_open else int(high.max())
    return most if most <= max(DIRECT, size // _SPARSE) and magnitude(costs) < _LARGEST else None


def solve(graph: Stored, algebra: Algebra, degrees: Ranges, capacities: Array) -> tuple[DegreeProblem, Run] | None:
    """The problem on the last candidates and its optimum, which is that on all cells. None unless this pays."""
    size, candidates = graph.shape[0], np.empty(0, INT)
    if not (graph.tails is None and graph.has_loops and size >= WORTH_PRICING and traits(algebra).additive):
        return None
    if (likely := _likely_degree(network := screen(graph, algebra), degrees, capacities)) is None:
        return None

    def restricted(more: Array) -> tuple[tuple[DegreeProblem, Run] | Infeasible, Pricer]:
        nonlocal candidates
        candidates = np.union1d(candidates, more)
        try:
            problem = on_candidates(network, degrees, capacities, candidates)
            edges, answer = run(problem)
        except Infeasible as reason:
            (_, query), reason._farkas = reason._farkas, None
            return reason.with_traceback(None), functools.partial(pairs, _Cells.of(network, candidates), query)
        return (problem, (edges, answer)), functools.partial(_violating, network, problem, edges, answer.proof)

    cheapest = Query(np.full(size, np.inf), _rough_prices(network, likely), traits(network.algebra).sign)
    first = np.r_[pairs(_Cells.of(network, None), cheapest, likely + SPARE_EDGES), _finest(network)]
    if isinstance(found := generate_columns(restricted, first), Infeasible):
        raise found
    return found


def _rough_prices(network: Network, degree: int) -> Array:
    """Prices at which about so many edges of each node pay. Without them, all might list the same few partners."""
    costs = np.where(network.usable(), traits(network.algebra).sign * network.costs.astype(FLOAT, copy=False), np.inf)
    prices, rank = np.zeros(len(costs)), min(degree, len(costs) - 1)
    for node in np.tile(np.arange(len(costs)), _SWEEPS).tolist():
        if (price := np.partition(costs[node] - prices, rank)[rank]) < np.inf:
            prices[node] += (price - prices[node]) / 2
    return prices


def _finest(network: Network) -> Array:
    """The cell of the least size above zero, if any. With it, the candidates have the whole matrix's tolerance."""
    is_sized = np.triu(network.usable()) & (network.costs != 0)
    least = abs(network.costs).min(where=is_sized, initial=_LARGEST if network.costs.dtype != INT else 2**63 - 1)
    return np.flatnonzero(is_sized & ((network.costs == least) | (network.costs == -least)))[:1]


def _violating(network: Network, problem: DegreeProblem, edges: Array, proof: ReducedDuals, count: int | None) -> Array:
    """Of a node's copies that lie in the same sets, only the one with the highest dual need be asked about."""
    prices = odd_set_prices(proof.duals, copies := problem.copies())
    places = np.flatnonzero(copies >= 0)
    places = places[prices.rows[places].argsort(kind="stable")[:: -traits(network.algebra).sign]]
    vertices = proof.duals.parents[: len(proof.duals.node_duals)]
    sets = np.pad(vertices, (0, len(copies) - len(vertices)), constant_values=-1)[places].astype(INT)
    places = places[np.unique(sets * network.shape[0] + copies[places], return_index=True)[1]]
    owners = np.full(len(copies), -1)
    owners[places] = copies[places]
    cells, costs = _Cells.of(network, problem.request["candidates"]), problem.network.pricing.lifted(as_group=True)
    return violating(cells, costs, costs.values[edges], prices._replace(owners=owners), count)


def check_other_cells(network: Network, problem: DegreeProblem, edges: Array, proof: ReducedDuals) -> None:
    for cell in _violating(network, problem, edges, proof, None)[:1]:
        raise VerificationError(f"{network.graph.describe(cell)} is cheaper than the duals allow")
