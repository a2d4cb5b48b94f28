"""Running the engine on a network, and what can be read from the forest that it leaves."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import Encoding, Tier, solve_in_tier, traits
from arborescence._dense import Cells, DenseQueue
from arborescence._engine import Contraction, Expansion
from arborescence._sparse import SparseQueue
from costgraph._shared import Network

T = TypeVar("T")


def work_on(network: Network) -> int:
    return network.costs.size // (2 if network.is_dense else 1) + 2 * network.shape[0]


class _Solver:
    """One contraction, and expansions of it. ``marked`` nodes are the roots, or if choosing, may be."""

    def __init__(self, tier: Tier, network: Network, marked: Array, choosing: bool, free: bool) -> None:
        size = network.shape[0]
        if network.is_dense:
            allowed = np.empty(0, bool) if network.allowed is None else network.allowed
            queue: Any = functools.partial(DenseQueue, Cells(tier, tier.costs, size, tier.vector(allowed), True))
        else:
            queue = functools.partial(SparseQueue, network.tails, network.heads)
        self.contraction = Contraction(tier, size, queue)
        self.contraction.has_choice, self.contraction.roots_are_free = choosing, free
        self.expansion = Expansion(tier, self.contraction.forest, size)
        self.marked = tier.vector(marked)
        self.source_count = 0
        self.sources = tier.indices(size)  # the sets that took no edge
        self.entering = tier.indices(size)  # each node's edge in the latest expansion

    def solve(self) -> bool:
        """Contract, then root each source at its best node and expand, if every source may have a root."""
        contraction = self.contraction
        contraction.start()
        for node in range(len(self.marked)):
            if contraction.has_choice:
                contraction.offer_root(node, self.marked[node], contraction.identity)
            elif self.marked[node]:
                contraction.fix_root(node)
        contraction.contract()
        self.expansion.start(contraction.entry_count)
        feasible = True
        for index in range(contraction.entry_count):
            if contraction.forest[index].edge == NONE:
                self.sources[self.source_count] = index
                self.source_count += 1
                root = self.root_of(index)
                if root == NONE:
                    feasible = False
                else:
                    self.expansion.enter(root, NONE)
        if feasible:
            self.finish()
        return feasible

    def root_of(self, source: int) -> int:
        if self.contraction.has_choice:
            return self.contraction.rootings[source].node
        return source if source < len(self.marked) and self.marked[source] else NONE

    def reroot(self) -> None:
        """Expand again, with the marked nodes as roots."""
        self.expansion.start(self.contraction.entry_count)
        for node in range(len(self.marked)):
            if self.marked[node]:
                self.expansion.enter(node, NONE)
        self.finish()

    def finish(self) -> None:
        self.expansion.expand(self.contraction.entry_count)
        for node in range(len(self.entering)):
            owner = self.expansion.owner[node]
            self.entering[node] = NONE if owner == NONE else self.contraction.forest[owner].edge


class Forest(NamedTuple):
    """The sets of a contraction, as columns. Sets 0 to n - 1 are the nodes."""

    parents: Array
    edges: Array  # NONE at the sources: the sets that took no edge
    keys: Array  # the identity at the sources

    @property
    def sources(self) -> Array:
        return np.flatnonzero(self.edges == NONE)

    def tops(self) -> Array:
        """For each set, the largest one around it."""
        tops = np.where(self.parents == NONE, np.arange(len(self.parents)), self.parents)
        while not np.array_equal(higher := tops[tops], tops):
            tops = higher
        return tops


class Found(NamedTuple):
    entering: Array  # each node's edge, or NONE at a root
    compiled: bool
    duals: Callable[[], tuple[Array, ...]] | None = None  # gives the forest, if its keys are duals, in true values
    decisive: Array = np.empty(0)  # values as large as any that the choice of edges rested on

    @property
    def edges(self) -> Array:
        return np.compress(self.entering != NONE, self.entering)


def _restored(forest: Forest, restore: Callable[[Array], Array]) -> tuple[Array, ...]:
    return forest.parents, forest.edges, restore(forest.keys)


class Contracted:
    """A network after one run of the engine. It is of use only within its tier."""

    def __init__(
        self, tier: Tier, encoding: Encoding, network: Network, marked: Array, choosing: bool, free: bool
    ) -> None:
        self.tier = tier
        self.encoding = encoding
        self.solver = _Solver(tier, network, marked, choosing, free)
        self.feasible = bool(tier.run(self.solver.solve))

    def found(self) -> Found:
        entering, has_duals = self.tier.array(self.solver.entering), traits(self.tier.algebra).subtracts
        if not (has_duals or self.encoding.rounds):
            return Found(entering, self.tier.compiled)
        forest = self.forest()
        duals = functools.partial(_restored, forest, self.encoding.restore) if has_duals else None
        return Found(entering, self.tier.compiled, duals, forest.keys)

    def reroot(self, roots: Array) -> None:
        self.solver.marked = self.tier.vector(roots)
        self.tier.run(self.solver.reroot)

    def forest(self) -> Forest:
        tier, records, count = self.tier, self.solver.contraction.forest, self.solver.contraction.entry_count
        sources = tier.array(self.solver.sources, self.solver.source_count)
        tier.fill(records, "key", sources, tier.identity)
        return Forest(
            tier.array(records, count, "parent"),
            tier.array(records, count, "edge"),
            tier.value_array(records, count, "key"),
        )


def contract(
    network: Network,
    encoding: Encoding,
    marked: Array,
    read: Callable[[Contracted], T],
    *,
    choosing: bool = False,
    free: bool = False,
    work: int | None = None,
) -> T:
    """Run the engine in the tier that suits, and ``read`` what it leaves."""
    name, work = "dense contraction" if network.is_dense else "contraction", work or work_on(network)
    return solve_in_tier(
        encoding, name, work, lambda tier: read(Contracted(tier, encoding, network, marked, choosing, free))
    )
