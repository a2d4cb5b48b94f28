"""The proof of a matching's optimality, and its verification. Nothing here is shared with the engine."""

import operator
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from _edmonds_pickles import Form
from algebra._numeric import FLOAT, Array, column, column_like
from algebra._shared import Costs, all_finite, are_same, traits
from costgraph._pricing import Prices
from costgraph._shared import UNLIMITED, Laminar, Network, Potentials, check_lifted, require, sums_by
from matching._encode import halving_group
from matching._pose import BipartiteProblem, DegreeProblem


@frozen(eq=False, repr=False)
class OddSetDuals:
    """The dual solution of Edmonds' Theorem P, written for minimising; maximising reverses the order.

    Nodes are numbered as in the graph, a bipartite graph's columns after its rows. The values are those for
    the costs taken `scale` times, which keeps them whole. The matching is optimal because:

    1. no set's dual is below the identity;
    2. for each edge, its cost and the duals of the sets that hold both its ends reach its ends' duals;
    3. on matched edges they equal them;
    4. a set whose dual is above the identity has 2r + 1 nodes and holds r matched edges;
    5. no node that may be exposed has a dual above ``ceiling``, and each exposed node's equals it. If any
       number of edges was allowed, the ceiling is the identity;
    6. if the most edges were wanted, removing the Tutte set ``barrier`` leaves so many odd components that no
       matching exposes fewer nodes.
    """

    scale: ClassVar[int] = 4

    parents: Array
    """The nested sets. The first n are the nodes; ``parents[s]`` is the next set around s, or -1."""
    node_duals: Array
    set_duals: Array
    """Of the sets n, n + 1, and so on."""
    ceiling: Any
    barrier: Array

    def __repr__(self) -> str:
        return f"<OddSetDuals: {len(self.node_duals)} nodes, {len(self.set_duals)} sets>"


@frozen(eq=False)
class ReducedDuals:
    """An optimum matching in the graph to which the degrees reduce, as its edges there, and its proof."""

    matched: Array
    duals: OddSetDuals


def exposed_by(ends: tuple[Array, Array], optional: Array, chosen: Array) -> Array:
    """The mask of the nodes that the edges leave out. Raises unless they are a matching that covers all it must."""
    covered = np.bincount(np.r_[ends[0][chosen], ends[1][chosen]], minlength=len(optional))
    require((covered <= 1).all(), "two edges meet at one node")
    require(optional[covered == 0].all(), "a node is not matched")
    return np.equal(covered, 0)


def check_subgraph(network: Network, request: Form, edges: Array, amounts: Array) -> None:
    """Against the degrees and capacities as they were asked for, before any was tightened or reduced."""
    most = np.broadcast_to(network.by_place(request["capacities"]), network.costs.shape).flat[edges]
    require(((amounts <= most) | (most == UNLIMITED)).all(), "an edge is used more often than it may be")
    sides, uses = [*network.ends(edges)], amounts
    if network.graph.has_loops:
        sides, uses = [np.concatenate(sides)], np.r_[amounts, amounts]
    for nodes, (low, high) in zip(sides, request["degrees"]):
        degrees = sums_by(nodes, uses, len(low))
        require(((low <= degrees) & ((degrees <= high) | (high == UNLIMITED))).all(), "a degree is outside its limits")


def check_exits(whole: Network, posed: Network, limit: object) -> None:
    """Raise unless ``posed`` has each edge of the list ``whole`` that beats the limit, and exits at that limit."""
    ids, all_ids = (x.edge_ids(np.arange(len(x.costs))) for x in (posed, whole))
    algebra, bound = whole.algebra, column([limit])
    is_exit, is_kept = ids >= whole.graph.costs.size, np.isin(all_ids, ids)
    require(are_same(algebra, whole.costs[is_kept], posed.costs[~is_exit]), "the costs examined are not those given")
    require(are_same(algebra, bound.repeat(is_exit.sum()), posed.costs[is_exit]), "the limit is not the one given")
    if len(dropped := whole.costs[~is_kept]):
        are_worse = (
            traits(algebra).additive and (whole.pricing.judge(dropped, exact=True)([dropped], [bound]) >= 0).all()
        )
        require(are_worse, "an edge that beats the limit was not examined")


def check_matching(
    group: Costs,
    ends: tuple[Array, Array],
    optional: Array,
    most_edges: bool,
    chosen: Array,
    used: Array,
    duals: OddSetDuals,
) -> None:
    """Raise unless the edges ``chosen`` from a list are an optimum matching.

    ``used`` are the costs that the caller's solution pays, which set the tolerance for floats.
    """
    (algebra, costs), (tails, heads), size = group, ends, len(optional)
    exposed = exposed_by(ends, optional, chosen)

    family, compare = Laminar(duals.parents, size), group.judge(used)
    ceiling = column_like(costs, [duals.ceiling])
    complete = len(duals.node_duals) == size and len(duals.set_duals) == family.everything - size
    require(complete and all(map(all_finite, (duals.node_duals, duals.set_duals, ceiling))), "a dual is missing")
    positive = compare([duals.set_duals], [])
    require((positive >= 0).all(), "a set's dual is negative")
    around = column_like(costs, family.fold_around(duals.set_duals.tolist(), algebra.identity, algebra.combine))
    smallest = family.smallest_around(tails, heads)
    sides = [costs] * duals.scale + [around[smallest]], [duals.node_duals[tails], duals.node_duals[heads]]
    slack = compare(*sides)
    require((slack >= 0).all(), "an edge is cheaper than the duals allow")
    require((slack[chosen] == 0).all(), "a matched edge is not tight")
    full = 2 * family.count_within(smallest[chosen]) == family.sizes - 1
    require(full[size:-1][positive > 0].all(), "a set with a positive dual is not odd and full")

    height = compare([duals.node_duals], [ceiling])
    require((height[optional] <= 0).all(), "a node's dual is above the ceiling")
    require((height[exposed] == 0).all(), "an exposed node's dual is not at the ceiling")
    if most_edges:
        _check_barrier(family, duals, ends, smallest, int(exposed.sum()))
    else:
        require(compare([ceiling], [])[0] == 0, "exposed nodes are free, but the ceiling is not")


def _check_barrier(
    family: Laminar, duals: OddSetDuals, ends: tuple[Array, Array], smallest: Array, exposed: int
) -> None:
    """Berge's bound. An outermost odd set counts if all the edges that leave it go to the barrier."""
    barred = np.zeros(family.node_count, bool)
    barred[duals.barrier] = True
    leaving = (smallest == family.everything) & ~barred[ends[0]] & ~barred[ends[1]]
    spoiled = family.count_within(np.r_[ends[0][leaving], ends[1][leaving], np.flatnonzero(barred)])
    odd = (duals.parents == -1) & ((family.sizes % 2 == 1) & (spoiled == 0))[:-1]
    require(odd.sum() - barred.sum() >= exposed, "a matching may have more edges")


def odd_set_prices(duals: OddSetDuals, copies: Array | None = None) -> Prices:
    """For sums on points. With `DegreeProblem.copies`, a pair is priced as if it joined its points' copies directly,
    which could only make it more useful. A spare copy is exposed, and in no set."""
    parents, nodes = duals.parents, duals.node_duals
    if copies is not None:
        spare = len(copies) - len(nodes)
        parents = np.insert(np.where(parents < 0, -1, parents + spare), len(nodes), np.full(spare, -1))
        nodes = column_like(nodes, nodes.tolist() + [duals.ceiling] * spare)
    family, zero = Laminar(parents, len(nodes)), 0.0 if nodes.dtype == FLOAT else 0
    around = column_like(nodes, family.fold_around(duals.set_duals.tolist(), zero, operator.add))
    return Prices(nodes, nodes, duals.scale, (family, around), copies)


def check_degrees(problem: DegreeProblem, edges: Array, proof: ReducedDuals) -> None:
    reduction, (algebra, costs) = problem.reduction, check_lifted(problem.network, halving_group(problem.network))
    require(np.array_equal(edges, reduction.used(proof.matched)), "the edges are not those that were proved")
    reduced, ends = Costs(algebra, reduction.costs(algebra, costs)), (reduction.tails, reduction.heads)
    check_matching(reduced, ends, reduction.optional, False, proof.matched, costs[edges], proof.duals)


def check_bipartite(problem: BipartiteProblem, edges: Array, amounts: Array, proof: Potentials) -> None:
    region, group = problem.region, check_lifted(problem.network, problem.network.pricing.lifted(as_group=True))
    require(proof.cut is None or problem.partial, "only a partial solution has a cut")
    if proof.cut is not None:
        region = problem.without_needs()
    limits, used = region.limits(problem.size), group.values.flat[edges]
    limits.check_feasible(edges, amounts)
    limits.check_optimal(edges, amounts, (group.judge(used), group.values, used), proof)


def check_doubled(problem: DegreeProblem, edges: Array, amounts: Array, proof: Potentials) -> None:
    """Any subgraph, taken both ways, solves the doubled problem. So none is better than one that is optimal there."""
    doubled, both_ways = problem.doubled(), np.r_[edges, edges + len(problem.network.costs)]
    check_bipartite(doubled, doubled.network.edges_with_ids(both_ways), np.r_[amounts, amounts], proof)
