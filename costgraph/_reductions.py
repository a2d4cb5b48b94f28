"""What a reduction that calls a solver many times needs of graphs and results, beside their public members."""

from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import Array
from algebra._shared import Algebra
from costgraph._solution import Solution
from costgraph._storage import Stored


def asked_of(result: Solution) -> tuple[Algebra, Form]:
    """The algebra that was minimised, and the solver's other arguments."""
    return result._algebra, result._request


def measured(graph: Stored) -> Stored:
    return graph._measured()


def at_costs(graph: Stored, costs: Array, absent: Array | None) -> Stored:
    """`with_costs` for a column in the right shape, which is neither checked nor copied."""
    return evolve(graph, costs=costs, absent=absent, as_network=None)
