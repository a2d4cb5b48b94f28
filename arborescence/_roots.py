"""The optimum for every root, from one contraction (Edmonds, section 9)."""

import functools
import threading
from collections.abc import Hashable
from typing import Any

import numpy as np
from typing_extensions import TypeVar

from _edmonds_jit import NONE
from _edmonds_pickles import opened, stored
from algebra import OrderedMonoid
from algebra._shared import SUM, Algebra, Solvable, compatible, directed, exact_decimals, summands, traits
from arborescence._contracted import Contracted, Forest, contract
from arborescence._engine import terms
from arborescence._pose import Problem, pose, rooted
from arborescence._read import Branching, read, solve
from costgraph._shared import C, GraphLike, L, flag, plain_form, screen

_expanding = threading.Lock()  # an expansion writes to the contraction's memory


Label = TypeVar("Label", default=Any)
Cost = TypeVar("Cost", default=Any)


class RootCosts(dict[Label, Cost]):
    """A dictionary from each feasible root to the cost of its optimum arborescence."""

    _problem: Problem

    def __getstate__(self) -> object:
        """Pickle adds the items."""
        return stored({"graph": self._problem.network.graph, "algebra": self._problem.network.algebra})

    def __setstate__(self, state: object) -> None:
        self._problem = pose(**opened("RootCosts", state))

    @functools.cached_property
    def _run(self) -> Contracted:
        """The contraction. It is not pickled, so a loaded copy makes it for its first tree."""
        network, problem = self._problem.network, self._problem
        if plain := plain_form(network.graph, network.algebra):
            network = screen(plain.graph, plain.order)
        encoding = network.pricing.lifted().encode_for_all(terms(problem.node_count))
        return contract(network, encoding, problem.may_root, lambda run: run, choosing=True)

    def tree(self, root: Hashable) -> Branching[Label, Cost]:
        """The optimum arborescence from ``root``, in O(n) time and without another contraction."""
        problem, run = rooted(self._problem, [root]), self._run
        if root not in self or problem.roots is None:
            return solve(problem)  # which raises, with the reason
        with _expanding:
            run.reroot(problem.roots)
            return read(problem, problem.network, run.found())


def costs_by_root(
    graph: GraphLike[L, C], *, maximize: bool = False, algebra: OrderedMonoid[C] | Solvable[C] = SUM
) -> RootCosts[L, C]:
    """The optimum cost from every node that reaches all others. ``.tree(root)`` gives any of the trees.

    >>> costs_by_root([("a", "b", 1), ("b", "a", 5), ("b", "c", 2)])
    {'a': 3, 'b': 7}
    """
    problem = pose(graph, directed(algebra, flag(maximize, "maximize")))
    costs = RootCosts()
    costs._problem = problem
    run = costs._run
    if run.solver.source_count == 1:
        forest = run.forest()
        feasible = forest.tops()[: problem.node_count] == forest.sources[0]
        with exact_decimals():
            pricing = _Pricing(problem, forest)
            costs.update(zip(problem.labels(feasible), map(pricing.cost, np.flatnonzero(feasible).tolist())))
    return costs


class _WithNothing:
    """An algebra with None for the cost of no edges, since its own identity may not combine with durations or dates."""

    identity = None

    def __init__(self, inner: Algebra) -> None:
        self.inner = inner

    def combine(self, a: Any, b: Any) -> Any:
        return b if a is None else a if b is None else self.inner.combine(a, b)

    def settled(self, value: Any) -> Any:
        """In the form of a total, as a single cost may not be."""
        try:
            return self.inner.identity if value is None else self.inner.combine(self.inner.identity, value)
        except TypeError:
            return value


class _Pricing:
    """Prices expansions in the caller's own costs, with O(n log n) combinations and no subtraction.

    Entering a cycle at one member adds the other members, each at its *price*: its own edge and the rest of
    its inside. What entering at a node adds on the way up is gathered with path compression.
    """

    def __init__(self, problem: Problem, forest: Forest) -> None:
        self.algebra = algebra = _WithNothing(problem.network.algebra)
        self.above = [NONE] * len(forest.parents)
        self.added = [algebra.identity] * len(forest.parents)  # between a set and the one `above` it
        owners = np.flatnonzero(forest.edges != NONE)
        edges = forest.edges[owners]
        costs = problem.network.costs.flat[edges].tolist()
        is_sum = traits(algebra.inner).additive
        costs, self.as_cost = summands(costs) if is_sum else (compatible(costs), lambda total: total)
        self.edges = dict(zip(owners.tolist(), zip(problem.network.ends(edges)[1].tolist(), costs)))
        members: dict[int, list[int]] = {NONE: []}
        for index in owners.tolist():
            members.setdefault(int(forest.parents[index]), []).append(index)
        for cycle in range(problem.node_count, len(forest.parents)):
            self.join(cycle, members[cycle])
        self.outside = algebra.identity
        for top in members[NONE]:
            self.outside = algebra.combine(self.outside, self.price(top))

    def cost(self, root: int) -> Any:
        return self.as_cost(self.algebra.settled(self.algebra.combine(self.outside, self.inside(root))))

    def price(self, index: int) -> Any:
        head, cost = self.edges[index]
        return self.algebra.combine(cost, self.inside(head))

    def join(self, cycle: int, members: list[int]) -> None:
        priced = [(member, self.price(member)) for member in members]
        for side in (priced, priced[::-1]):
            passed = self.algebra.identity
            for member, price in side:
                self.above[member] = cycle
                self.added[member] = self.algebra.combine(self.added[member], passed)
                passed = self.algebra.combine(passed, price)

    def inside(self, node: int) -> Any:
        """The cost of the largest set so far around the node, when it is entered there."""
        path = [node]
        while self.above[path[-1]] != NONE:
            path.append(self.above[path[-1]])
        for inner, outer in zip(path[-3::-1], path[-2::-1]):
            self.added[inner] = self.algebra.combine(self.added[inner], self.added[outer])
            self.above[inner] = path[-1]
        return self.added[node]
