"""How much a region lacks, and the edges of the cut that shows it (Hoffman's circulation theorem)."""

import numpy as np

from algebra._numeric import INT, Array
from costgraph._bounds import exact_sum
from costgraph._flows import Region
from costgraph._maxflow.regions import _Posed
from costgraph._potentials import COLUMNS, ROWS


def largest_shortage(region: Region) -> tuple[Array, int]:
    """The ids of the full edges of a cut that falls short by the most, and by how much. No limit may be absent.

    Of such cuts, it is the one nearest to the nodes that lack, or else to those that have too much.
    """
    if region.network.graph._distances:
        return max((_on_all_pairs(region, side) for side in (ROWS, COLUMNS)), key=lambda found: found[1])
    posed, edges = _Posed.of(region), np.flatnonzero(region.network.usable())
    hub, source, sink = range(posed.nodes - 3, posed.nodes)
    side = posed.solve(False).sink_side
    if side[hub]:
        swapped = np.r_[np.arange(source), sink, source].astype(np.int32)
        mirrored = posed._replace(tails=swapped[posed.heads], heads=swapped[posed.tails])
        side = ~mirrored.solve(False).sink_side[swapped]
    crosses = side[posed.heads] & ~side[posed.tails]
    missing = exact_sum(posed.capacities[posed.heads == sink]) - exact_sum(posed.capacities[crosses])
    full = edges[crosses[: len(edges)]]
    if not region.passes_on:  # it is no use to raise a limit that one of its ends sets as well
        rows, columns = region.network.ends(full)
        full = full[region.upper_at(full) < np.minimum(region.high[ROWS][rows], region.high[COLUMNS][columns])]
    return region.network.edge_ids(full), int(missing)


def _on_all_pairs(region: Region, side: int) -> tuple[Array, int]:
    """Of points, whose network lists only some pairs. All have one limit, so the neediest nodes lack the most."""
    if region.passes_on or region.upper.ndim:
        return np.empty(0, INT), 0
    order, limit = np.argsort(-region.low[side], kind="stable"), int(region.upper)
    offers, needs = np.sort(region.high[1 - side]).astype(object), np.r_[0, region.low[side][order].astype(object)]
    reach = np.arange(len(needs)).astype(object) * limit  # of one node on the other side, into so many of these
    spent = np.searchsorted(offers, reach)
    missing = needs.cumsum() - np.r_[0, offers].cumsum()[spent] - (len(offers) - spent) * reach
    count = int(missing.argmax())
    members = order[:count][region.high[side][order[:count]] > limit]
    others = np.flatnonzero(region.high[1 - side] > reach[count])
    rows, columns = (members, others) if side == ROWS else (others, members)
    return np.sort(rows[:, None] * region.network.shape[COLUMNS] + columns, axis=None), int(missing[count])
