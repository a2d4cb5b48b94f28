"""Running the engine on a network, and what can be read from the forest that it leaves."""

import functools
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import Encoding, Tier, solve_in_tier, traits
from arborescence._dense import Cells, DenseQueue
from arborescence._engine import QueueMaker, Solver
from arborescence._sparse import SparseQueue
from costgraph._shared import Network

T = TypeVar("T")


def work_on(network: Network) -> int:
    return network.costs.size // (2 if network.is_dense else 1) + 2 * network.shape[0]


def _queue_for(tier: Tier, network: Network) -> QueueMaker:
    if not network.is_dense:
        return functools.partial(SparseQueue, network.tails, network.heads)
    allowed = np.empty(0, bool) if network.allowed is None else network.allowed
    return functools.partial(DenseQueue, Cells(tier, tier.costs, network.shape[0], tier.vector(allowed)))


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


class Contracted:
    """A network after one run of the engine. It is of use only within its tier."""

    def __init__(
        self, tier: Tier, encoding: Encoding, network: Network, marked: Array, choosing: bool, free: bool
    ) -> None:
        self.tier = tier
        self.encoding = encoding
        self.solver = Solver(tier, tier.vector(marked), _queue_for(tier, network))
        self.solver.contraction.has_choice, self.solver.contraction.roots_are_free = choosing, free
        self.feasible = bool(tier.run(self.solver.solve))

    def found(self) -> Found:
        entering, has_duals = self.tier.array(self.solver.entering), traits(self.tier.algebra).subtracts
        if not (has_duals or self.encoding.rounds):
            return Found(entering, self.tier.compiled)
        (parents, edges, keys), restore = self.forest(), self.encoding.restore
        duals = (lambda: (parents, edges, restore(keys))) if has_duals else None
        return Found(entering, self.tier.compiled, duals, keys)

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
