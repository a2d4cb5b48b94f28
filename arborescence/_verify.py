"""Proofs of optimality, and their verification. Nothing here is shared with the engine."""

from typing import Any

import numpy as np
from attrs import frozen

from algebra._numeric import Array, column_like, distinct
from algebra._shared import Costs, all_finite
from arborescence._pose import Problem
from costgraph._shared import Laminar, Network, check_lifted, numbers_of, require


@frozen(eq=False, repr=False)
class Duals:
    """The dual solution of Edmonds' sections 6 and 7, written for minimising; maximising reverses the order.

    Nodes are numbered as in the graph. The branching is optimal because:

    1. no set's dual is below the identity;
    2. for each edge, its cost and the duals of the sets that hold both its ends reach its head's dual;
    3. on the branching's edges they equal it;
    4. a set whose dual is above the identity holds one edge of the branching fewer than it has nodes;
    5. if the roots were to be chosen, no possible root's dual exceeds ``root_price``, and each root's equals
       it. If the number of edges was free too, that price is the identity.
    """

    parents: Array
    """The nested sets. The first n are the nodes; ``parents[s]`` is the next set around s, or -1."""
    node_duals: Array
    set_duals: Array
    """Of the sets n, n + 1, and so on."""
    root_price: Any = None

    def __repr__(self) -> str:
        return f"<Duals: {len(self.node_duals)} nodes, {len(self.set_duals)} sets>"


@frozen
class Cut:
    """Why no solution has a better bottleneck: it would need a root in each of these disjoint sets.

    No edge that is strictly better than ``bottleneck`` enters any of them.
    """

    bottleneck: Any
    sets: tuple[tuple[Any, ...], ...]


def check_shape(problem: Problem, edges: Array) -> Array:
    """Raise unless the edges are a branching that the problem allows. Gives the mask of nodes without one."""
    tails, heads = problem.network.ends(edges)
    require(len(distinct(heads)) == len(heads), "two edges enter one node")
    origin = np.arange(problem.node_count)
    origin[heads] = tails
    bare: Array = origin == np.arange(problem.node_count)
    for _ in range(problem.node_count.bit_length()):
        origin = origin[origin]
    require(bare[origin].all(), "the edges form a cycle")
    require(problem.may_root[bare].all(), "a required edge is missing")
    if isinstance(problem.size, int):
        require(len(edges) == problem.size, f"there are not {problem.size} edges")
    if problem.roots is not None:
        spanned = problem.roots[origin]
        require(bare[problem.roots].all(), "an edge enters a root")
        require(spanned.all() or problem.reachable, "a node is not reached from the root")
        network = problem.network.as_list()
        closed = not (spanned[network.tails] & ~spanned[network.heads]).any()
        require(closed and spanned[tails].all(), "the tree is not the part that the root reaches")
    return bare


def _competing(problem: Problem, bare: Array) -> Network:
    """The edges that some solution could use."""
    network = problem.network.as_list()
    if problem.roots is None:
        return network
    return network.only(~bare[network.heads] & (problem.roots | ~bare)[network.tails])


def check_duals(problem: Problem, ids: Array, bare: Array, duals: Duals) -> None:
    network = _competing(problem, bare)
    chosen = network.edges_with_ids(ids)
    algebra, all_costs = check_lifted(problem.network, problem.network.pricing.lifted(as_group=True))
    costs = all_costs.flat[problem.network.edges_with_ids(network.edge_ids(np.arange(len(network.costs))))]
    compare, size = Costs(algebra, costs).judge(costs[chosen]), problem.node_count
    family = Laminar(duals.parents, size)
    complete = len(duals.node_duals) == size and len(duals.set_duals) == family.everything - size
    require(complete and all_finite(duals.node_duals) and all_finite(duals.set_duals), "a dual is missing")

    positive = compare([duals.set_duals], [])
    require((positive >= 0).all(), "a set's dual is negative")
    around = column_like(
        duals.node_duals, family.fold_around(duals.set_duals.tolist(), algebra.identity, algebra.combine)
    )
    smallest = family.smallest_around(network.tails, network.heads)
    slack = compare([costs, around[smallest]], [duals.node_duals[network.heads]])
    require((slack >= 0).all(), "an edge is cheaper than the duals allow")
    require((slack[chosen] == 0).all(), "an edge of the branching is not tight")
    full = family.count_within(smallest[chosen]) == family.sizes - 1
    require(full[size:-1][positive > 0].all(), "a set with a positive dual is entered more than once")

    if problem.roots is None and size:
        price = column_like(duals.node_duals, [duals.root_price])
        require(duals.root_price is not None and all_finite(price), "the price of a root is missing")
        saving = compare([duals.node_duals], [price])
        require((saving[problem.may_root] <= 0).all(), "a node's dual exceeds the price of a root")
        require((saving[bare] == 0).all(), "a root's dual is not the price of a root")
        if problem.size is None:
            require(compare([price], [])[0] == 0, "roots are free, but have a price")
        elif problem.size == "maximum":
            closed = (family.count_within(network.heads) == family.count_within(smallest))[:-1]
            require((closed & (duals.parents == -1)).sum() >= bare.sum(), "a branching may have more edges")


def check_cut(problem: Problem, edges: Array, bare: Array, cut: Cut) -> None:
    """Raise unless no solution with as many edges has a better bottleneck."""
    algebra, network = problem.network.algebra, _competing(problem, bare)
    worst = algebra.identity
    for cost in problem.network.costs.flat[edges].tolist():
        worst = algebra.combine(worst, cost)
    require(not algebra.less(cut.bottleneck, worst), "an edge is worse than the cut's bottleneck")
    if not algebra.less(algebra.identity, cut.bottleneck):
        return
    member = np.full(problem.node_count, -1)
    for place, labels in enumerate(cut.sets):
        nodes = numbers_of(problem.network.graph.tail_labels, labels, "the cut's node")
        require(len(nodes) and (member[nodes] == -1).all(), "the cut's sets are empty or overlap")
        member[nodes] = place
    crossing = (member[network.heads] >= 0) & (member[network.heads] != member[network.tails])
    better = (algebra.less(cost, cut.bottleneck) for cost in network.costs[crossing].tolist())
    require(not any(better), "a better edge crosses the cut")
    possible = problem.may_root if problem.roots is None else bare
    rootless = len(np.setdiff1d(np.arange(len(cut.sets)), member[possible])) > 0
    require(rootless or (problem.size is not None and len(cut.sets) > bare.sum()), "the cut has room for a root")
