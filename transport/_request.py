"""A plan or a flow as the caller stated it: checked and in node numbers, but with every amount as it was given."""

from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from attrs import asdict

from _edmonds_pickles import Form
from algebra._numeric import Array, Kind
from algebra._shared import SUM, Algebra
from costgraph import Bipartite, DiGraph
from costgraph._shared import Network, Solution, Stored, screen

T = TypeVar("T")


class Bounds(NamedTuple, Generic[T]):
    """For each node, what it sends and what it takes; for each edge or for all alike, what it carries."""

    least_sent: T
    least_taken: T
    most_sent: T
    most_taken: T
    lower: T
    upper: T


class _Looped(Stored):
    """A list of edges whose loops are edges like any other, so that `screen` keeps them."""

    link, has_loops = DiGraph.link, False


def with_loops(graph: Stored) -> Stored:
    is_listed_network = isinstance(graph, DiGraph) and graph.tails is not None
    return _Looped(**asdict(graph, recurse=False)) if is_listed_network else graph


class Request(NamedTuple):
    graph: Stored  # a plan's is `Bipartite`
    algebra: Algebra
    bounds: Bounds[Array]  # none is negative, but for `UNLIMITED`
    epsilons: Bounds[Array | float]  # the precision of each bound's float type, or 0 if it is exact
    kind: Kind  # of the amounts in the answer
    unit: Fraction | None
    model: Form  # empty for linear costs
    partial: bool
    forbidden: Array | None = None
    throughput: Form | None = None  # each node's "most" and its "epsilons"; a result adds the split network's "bounds"
    total: Form | None = None  # the "amount" to ship, in an array of one, and its "epsilons"
    start: Solution | None = None  # which a result does not keep

    @classmethod
    def of(cls, graph: Stored, algebra: Algebra, form: Form) -> "Request":
        request = cls(graph, algebra, **form)
        return request._replace(bounds=Bounds(*request.bounds), epsilons=Bounds(*request.epsilons))

    def form(self) -> Form:
        """What a result keeps beside the graph and the algebra, as plain data."""
        _, _, bounds, epsilons, kind, unit, model, partial, forbidden, throughput, total, _ = self
        numbers = {"bounds": bounds[:], "epsilons": epsilons[:], "kind": kind, "unit": unit}
        form = {**numbers, "model": model, "partial": partial, "forbidden": forbidden}
        form = form if total is None else form | {"total": total}
        return form if throughput is None else form | {"throughput": throughput}

    @property
    def passes_on(self) -> bool:
        return not isinstance(self.graph, Bipartite)

    @property
    def node_count(self) -> int:
        return self.graph.shape[0] if self.passes_on else sum(self.graph.shape)

    def network(self) -> Network:
        """Under a model of convex costs, the graph's own are plain numbers."""
        network = screen(with_loops(self.graph), SUM if self.model else self.algebra, self.forbidden)
        return network.as_list() if self.passes_on else network
