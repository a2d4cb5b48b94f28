"""Required and forbidden pairs of an assignment, as the two masks that `pose_bipartite` takes."""

import numpy as np

from algebra._numeric import Array
from costgraph import Infeasible
from costgraph._shared import COLUMNS, ROWS, EdgeChoice, Named, Network, brief


def masks_for(
    network: Network, required: EdgeChoice, forbidden: EdgeChoice, by_rows: bool = False
) -> tuple[Array, Array | None]:
    """An edge is forced by removing its rivals at both ends, which then may not stay unpaired.

    ``by_rows`` leaves a column's other edges, and masks the rows that must be paired.
    """
    named, keep = Named(network), network.usable().ravel()
    for edges, _ in map(named.find, forbidden):
        keep[edges] = False
    partners = [np.full(count, -1) for count in network.shape]
    for choice in required:
        edges, column = named.find(choice)
        edges = edges[keep[edges]]
        row = network.ends(edges)[ROWS][0] if len(edges) else -1
        if row < 0 or partners[ROWS][row] not in (-1, column) or partners[COLUMNS][column] not in (-1, row):
            cause = "is forbidden, or shares its row or column with another required pair"
            raise Infeasible(f"the required pair {brief(choice)} {cause}", [network.graph.head_labels[column]])
        partners[ROWS][row] = column
        if by_rows:
            rivals = named.into(column)
            keep[rivals[network.ends(rivals)[ROWS] == row]] = False
        else:
            partners[COLUMNS][column], keep[named.into(column)] = row, False
        keep[edges] = True
    rows, columns = network.all_ends()
    keep = keep.reshape(network.costs.shape) & ((partners[ROWS][rows] < 0) | (partners[ROWS][rows] == columns))
    shorter = int(network.shape[ROWS] > network.shape[COLUMNS] and not by_rows)
    paired = partners[shorter] >= 0
    return network.only(keep).unusable_ids(), paired if paired.any() else None
