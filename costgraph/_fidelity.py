"""For verifiers: that what a proof is checked on, and what a result reports, are the graph's own costs.

A solver and its verifier screen and lift by the same code, so a fault there would otherwise fool both.
"""

from typing import Any

import numpy as np

from algebra._numeric import Array, column
from algebra._shared import Algebra, Costs, are_same, is_lift, is_plain_form, is_total
from costgraph._errors import require
from costgraph._plain import Plain
from costgraph._screened import Network, screen
from costgraph._storage import Stored


def check_screened(network: Network) -> None:
    """Of a network that has its graph's edge ids."""
    if network.costs is not network.graph.costs and not network.graph._distances:
        edges = np.flatnonzero(network.usable())
        given = network.graph.costs.take(network.edge_ids(edges))
        require(are_same(network.algebra, given, network.costs_at(edges)), "the costs examined are not those given")


def check_lifted(network: Network, lifted: Costs) -> Costs:
    """Gives the lifted costs back."""
    require(is_lift(network.pricing, lifted.values), "the lifted costs do not stand for those given")
    return lifted


def check_plain(graph: Stored, algebra: Algebra, limit: object, plain: Plain) -> None:
    """Of points, only the candidates are compared."""
    network = screen(graph, algebra)
    edges = np.flatnonzero(network.usable())
    given, ids = network.costs_at(edges), network.edge_ids(edges)
    require(plain.graph.absent is None or not plain.graph.absent.flat[ids].any(), "an edge was not examined")
    numbers = plain.graph.costs.take(ids)
    if limit is not None:
        given, numbers = column([*given.tolist(), limit]), column([*numbers.tolist(), plain.limit])
    is_same = not given.size or is_plain_form(Costs(algebra, given), numbers)
    require(is_same, "the numbers examined do not stand for the costs given, or are not in their order")


def check_paid(graph: Stored, algebra: Algebra, ids: Array, costs: Array, total: Any) -> None:
    """Raise unless the edges with these ids have these costs, and this is their total."""
    given = graph.costs.take(ids)
    require(are_same(algebra, given, costs), "the edges are listed with other costs than were given")
    require(is_total(Costs(algebra, given), total), "the cost is not that of the edges")
