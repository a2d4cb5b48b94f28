"""What the blossom engine takes: costs that can be halved, and degrees reduced to matching (Edmonds, section 8).

A node becomes one *copy* for each edge that it may have; those beyond its least degree are optional. Each
possible use of an edge becomes two *ports*, joined at minus its cost. The use is taken exactly when the ports
are not matched to each other, and so must each be matched towards a copy of their node.

Joining d ports to b copies directly takes d·b edges. Beyond `DIRECT` copies they are joined through a
concentrator instead, which takes O(d log b).
"""

from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import Array, column_like
from algebra._shared import Costs, Encoding, traits
from costgraph._shared import Network, exact_sum

DIRECT = 16
LARGEST = 50_000_000  # edges of the reduction


def halving_group(network: Network) -> Costs:
    group = network.pricing.lifted(as_group=True)
    if not traits(group.algebra).halves:
        raise TypeError(f"matching in a general graph needs `halve`, and {network.algebra!r} lacks it")
    return group


@frozen(eq=False)
class Reduction:
    """Its first edges join the ports, in the order of ``uses``."""

    uses: Array  # the original edge of each use
    tails: Array
    heads: Array
    optional: Array
    owners: Array  # the original node of each vertex
    copies: Array  # the vertices that are copies of their nodes

    def used(self, matched: Array) -> Array:
        """The original edges in ascending order, each as often as it is used."""
        return np.delete(self.uses, matched[matched < len(self.uses)])

    def encoding(self, original: Encoding) -> Encoding:
        costs, machine = self.costs(original.algebra, original.costs), original.machine
        return evolve(original, costs=costs, machine=machine and evolve(machine, costs=machine.form_of(costs)))

    def costs(self, algebra: Any, original: Array) -> Array:
        """Negating is left to the algebra, whose identity need not be zero."""
        values = [algebra.subtract(algebra.identity, cost) for cost in original.tolist()] + [algebra.identity]
        return column_like(original, values)[np.r_[self.uses, np.full(len(self.tails) - len(self.uses), -1)]]


class _Wiring:
    def __init__(self, port_owners: Array) -> None:
        self.count = len(port_owners)
        self.owners = [port_owners]
        self.optional = [np.zeros(self.count, bool)]
        self.edges = [np.arange(self.count).reshape(-1, 2)]

    def vertices(self, count: int, owner: int, mandatory: int) -> Array:
        self.owners.append(np.full(count, owner))
        self.optional.append(np.arange(count) >= mandatory)
        self.count += count
        return np.arange(self.count - count, self.count)

    def join(self, ones: Array, others: Array) -> None:
        self.edges.append(np.stack([ones, others], axis=1))

    def connect(self, ports: Array, copies: Array, owner: int) -> None:
        """Let any k of the ports be matched through to the first k copies.

        Those ports go in turn to two concentrators of half the size, so each pair of neighbouring ports needs
        only one wire into each. A wire is two vertices, which are matched to each other when it is idle.
        """
        if len(copies) <= DIRECT:
            self.join(np.repeat(ports, len(copies)), np.tile(copies, len(ports)))
            return
        width = (len(ports) + 1) // 2
        for half in (copies[::2], copies[1::2]):
            entries, exits = self.vertices(width, owner, width), self.vertices(width, owner, width)
            self.join(entries, exits)
            self.join(ports, entries[np.arange(len(ports)) // 2])
            self.connect(exits, half, owner)


def checked_size(port_counts: Array, capacities: Array, high: Array) -> int:
    """About how many edges the reduction has. Raises `ValueError` if they are too many."""
    levels = np.array([max(0, (most - 1) // DIRECT).bit_length() for most in high.tolist()], np.int64)
    size = exact_sum(capacities) + exact_sum(port_counts.astype(object) * (np.minimum(high, DIRECT) + 3 * levels))
    if size > LARGEST:
        raise ValueError(
            f"these degrees and capacities reduce to a matching problem of about {size:,} edges, and the limit is "
            f"{LARGEST:,}; lower the capacities or use fewer edges, or if the graph is bipartite, pass a Bipartite"
        )
    return int(size)


def reduce_to_matching(tails: Array, heads: Array, capacities: Array, low: Array, high: Array) -> Reduction:
    """``high`` and ``capacities`` are finite, and no ``high`` is more than its node's edges can carry."""
    uses = np.repeat(np.arange(len(tails)), capacities.astype(np.int64))
    owners = np.stack([tails[uses], heads[uses]], axis=1).ravel()
    wiring = _Wiring(owners)
    by_node = np.split(np.argsort(owners, kind="stable"), np.bincount(owners, minlength=len(low)).cumsum())
    copies = [owners[:0]]
    for node, (ports, least, most) in enumerate(zip(by_node, low.tolist(), high.tolist())):
        copies.append(wiring.vertices(most, node, least))
        wiring.connect(ports, copies[-1], node)
    ends = np.concatenate(wiring.edges)
    return Reduction(uses, ends[:, 0], ends[:, 1], *map(np.concatenate, (wiring.optional, wiring.owners, copies)))
