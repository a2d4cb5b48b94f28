"""A caller's request, checked and put into node numbers. There is a kind of problem for each way to an engine."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from attrs import evolve, frozen

from _edmonds_pickles import Form
from algebra._numeric import INT, Array, column
from algebra._shared import Algebra, traits
from costgraph import Between, Bipartite, Graph, Infeasible, Points
from costgraph._maxflow import largest_shortage
from costgraph._pricing import Query
from costgraph._shared import (
    COLUMNS,
    ROWS,
    UNLIMITED,
    Network,
    Region,
    Shortage,
    Stored,
    brief,
    by_node,
    check_ranges,
    counted,
    exact_sum,
    is_tensor,
    is_two_sided,
    labelled,
    limited,
    node_bounds,
    node_ranges,
    numbers_of,
    screen,
    short_by,
    sums_by,
    whole_numbers,
    with_limit,
)
from matching._encode import Reduction, checked_size, reduce_to_matching

Cardinality: TypeAlias = Literal["any", "maximum", "perfect"]
Ranges: TypeAlias = Sequence[tuple[Array, Array]]
"""The least and the most degrees: of the nodes, or of the rows and then of the columns."""

WORTH_PRICING = 40  # nodes of a matrix
SMALL_EDGES = 200**2  # or cells of a matrix, for a workspace; up to there, pricing costs more than it saves
MOST_LISTED = 6  # columns in a message
MOST_USES = 10**8  # each is listed in the result


@frozen(eq=False)
class MatchingProblem:
    network: Network
    cardinality: Cardinality
    paired: Array | None = None  # marks the ends of required edges, which have no other edges left

    @property
    def node_count(self) -> int:
        return self.network.shape[0] if self.network.graph.has_loops else sum(self.network.shape)

    def optional(self) -> Array:
        """The largest matchings hold the required edges anyway."""
        if self.paired is not None and self.cardinality == "any":
            return ~self.paired
        return np.full(self.node_count, self.cardinality != "perfect")

    def needy(self) -> Array:
        return ~self.optional()

    def on(self, part: Network, edges: Array) -> "MatchingProblem":
        return MatchingProblem(part, self.cardinality, self.paired)

    def ends(self, edges: Network) -> tuple[Array, Array]:
        return edges.tails, edges.heads + (self.node_count - self.network.shape[1])


def is_small(graph: Stored) -> bool:
    return 0 < graph.costs.size <= SMALL_EDGES


def pose_matching(
    graph: Stored,
    algebra: Algebra,
    cardinality: Cardinality,
    forbidden: Array | None = None,
    paired: Array | None = None,
) -> MatchingProblem:
    if cardinality not in ("any", "maximum", "perfect"):
        raise ValueError(f"cardinality must be 'any', 'maximum' or 'perfect', not {cardinality!r}")
    return matching_on(screen(graph, algebra, forbidden), cardinality, paired)


def matching_on(network: Network, cardinality: Cardinality, paired: Array | None) -> MatchingProblem:
    graph, algebra = network.graph, network.algebra
    is_priced = graph.has_loops and network.shape[0] >= WORTH_PRICING
    is_priced = is_priced and not (traits(algebra).additive and is_small(graph))  # or its dtype would decide ties
    return MatchingProblem(network if is_priced else network.as_list(), cardinality, paired)


@frozen(eq=False)
class BipartiteProblem:
    region: Region
    request: Form
    partial: bool = False  # only for an assignment: whether to pair as many as can be, if not all of one side
    floor: tuple[Array, Array] | None = None  # under a size or capacities, the needs that hold even if it is partial
    size: int | None = None
    is_shipped: bool = False  # whether only the simplex would be quick

    @property
    def network(self) -> Network:
        return self.region.network

    def without_needs(self) -> Region:
        return evolve(self.region, low=self.floor or (self.region.low[ROWS] * 0, self.region.low[COLUMNS] * 0))

    def needy(self) -> Array:
        needy: Array = (np.concatenate(self.region.low) > 0) & (not self.partial)
        return needy

    def on(self, part: Network, edges: Array) -> "BipartiteProblem":
        return evolve(self, region=self.region.part(part, edges))


@frozen(eq=False, slots=False)
class DegreeProblem:
    """In a general graph. The upper limits are those of the request, cut down to what can be reached."""

    network: Network
    request: Form
    upper: Array  # of each edge
    low: Array
    high: Array
    size: int  # about how many edges the reduction has

    @functools.cached_property
    def reduction(self) -> Reduction:
        return reduce_to_matching(self.network.tails, self.network.heads, self.upper, self.low, self.high)

    def doubled(self) -> BipartiteProblem:
        """Each node as a row and as a column, and each edge both ways. It is this problem with half edges allowed."""
        network, labels = self.network, self.network.graph.tail_labels
        tails, heads = np.r_[network.tails, network.heads], np.r_[network.heads, network.tails]
        costs, upper = (np.concatenate([x, x]) for x in (network.costs, self.upper))
        graph = Bipartite(tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=costs)
        return cast(BipartiteProblem, pose_degrees(graph, network.algebra, [(self.low, self.high)] * 2, column(upper)))

    def needy(self) -> Array:
        return np.array(self.request["degrees"][0][0], bool)

    def copies(self) -> Array:
        """The node that each vertex of the reduction copies, or -1.

        A node that could have more edges than the network offers it gets a spare copy, after all the vertices.
        """
        reduction, ((_, high),) = self.reduction, self.request["degrees"]
        nodes, owners = np.full(len(reduction.owners), -1), reduction.owners[reduction.copies]
        nodes[reduction.copies] = owners
        return np.r_[nodes, np.flatnonzero(np.bincount(owners, minlength=len(high)) != high)]  # type: ignore[no-any-return]

    def on(self, part: Network, edges: Array) -> "DegreeProblem":
        return _in_general_graph(part, self.request)


def pose_bipartite(
    graph: Stored,
    algebra: Algebra,
    partial: bool = False,
    limit: object = None,
    forbidden: Array | None = None,
    paired: Array | None = None,
    size: int | None = None,
    capacity: tuple[Array, Array] | None = None,
) -> BipartiteProblem:
    """An assignment. Under a limit it is posed on a graph of its own, as `with_exits` says.

    ``forbidden`` masks edges by id. ``paired`` masks the nodes of the shorter side that a limit does not excuse,
    or under a size or capacities the rows that must have a partner.
    """
    network = screen(graph, algebra, forbidden)
    if size is not None or capacity is not None:
        return _counted(network, partial, paired, size, capacity)
    if limit is not None:
        network = with_exits(network, limit, paired)
        graph = network.graph
    low, high = ([np.full(count, int(count <= most)) for count in graph.shape] for most in sorted(graph.shape))
    region = Region(network, (low[ROWS], low[COLUMNS]), (high[ROWS], high[COLUMNS]), np.ones((), INT))
    return BipartiteProblem(region, {}, partial)


def _counted(
    network: Network, partial: bool, paired: Array | None, size: int | None, capacity: tuple[Array, Array] | None
) -> BipartiteProblem:
    """Without a size, each row gets a place, or each place a row if those are fewer. No limit of an edge binds."""
    height, width = network.shape
    least, most = capacity or (np.zeros(width, INT), np.ones(width, INT))
    if (needed := exact_sum(least)) > height:
        columns = labelled(network.graph.head_labels, np.flatnonzero(least)[:MOST_LISTED])
        shown = ", ".join(f"{low} for {brief(label)}" for low, label in zip(least[least > 0].tolist(), columns))
        cause = f"the least sizes ({shown}) add up to {needed}, but there are only {height} to place"
        error = Infeasible(cause, labelled(network.graph.head_labels, np.flatnonzero(least)))
        region = Region(network, (np.zeros(height, INT), least), (np.ones(height, INT), least), np.ones((), INT))
        raise short_by(error, functools.partial(_shortage, region))
    high = np.ones(height, INT), limited(most, height + 1)
    low = floor = np.zeros(height, INT) if paired is None else paired.astype(INT), least
    if size is None:
        low = (high[ROWS], least) if exact_sum(high[COLUMNS]) >= height else (floor[ROWS], high[COLUMNS])
    return BipartiteProblem(Region(network, low, high, np.array(height + 2)), {}, partial, floor, size)


def capacities_of(wanted: Any, labels: Sequence[Any]) -> tuple[Array, Array] | None:
    """The least and the most rows for each column, or None if each takes at most one."""

    def name(node: int) -> str:
        return f"the capacity of column {brief(labels[node])}"

    low, high, is_one = node_ranges(wanted, labels, "capacity")
    high = whole_numbers(high, name, may_be_unlimited=True)
    low = whole_numbers(np.where(is_one, 0, low.astype(object)), name)
    check_ranges(low, high, high != UNLIMITED, name)
    return (low, high) if low.any() or (high != 1).any() else None


def too_few_partners(region: Region, side: int, members: Array, room: int | None = None) -> Infeasible:
    """About a Hall violator. Its partners' ``room`` is given if the region does not list all its edges."""
    members = members & (region.low[side] > 0)
    needed, available = region.shortage(side, members)
    available = available if room is None else room
    other = ("column", "row")[side]
    message = f"{{}} must have {counted(needed, 'edge')} in all, but the {other}s can give only {available}"
    return short_by(region.infeasible(side, members, message), functools.partial(_shortage, region))


def _shortage(region: Region) -> Shortage:
    ids, missing = largest_shortage(region)
    limits = region.upper_at(region.network.edges_with_ids(ids) if region.upper.ndim else ids)
    return region.network.graph.triples(ids, limits), missing or None


def with_exits(network: Network, limit: object, paired: Array | None = None, keeps_all: bool = False) -> Network:
    """The edges that beat the limit, and for each node of the shorter side one more, at the limit, to a new partner.

    The new partners and the new edges' ids come after all the others. A ``paired`` node has no exit, and so keeps
    all its edges.
    """
    graph, algebra, (height, width) = network.graph, network.algebra, network.shape
    exits, bound = np.arange(min(height, width), dtype=np.int32), with_limit(algebra, np.empty(0, object), limit, 1)
    if traits(algebra).additive and not keeps_all:
        costs = network.costs
        keep = costs <= bound if traits(algebra).least_sum else costs >= bound  # ties stay, as the comparison may round
        network = network.only(keep if paired is None else keep | paired[network.all_ends()[height > width]])
    network = network.as_list()
    if height <= width:
        width, tails, heads = width + height, np.r_[network.tails, exits], np.r_[network.heads, exits + width]
    else:
        height, tails, heads = height + width, np.r_[network.tails, exits + height], np.r_[network.heads, exits]
    costs = with_limit(algebra, network.costs, limit, len(exits))
    ids = np.r_[network.edge_ids(np.arange(len(network.costs))), exits + np.int64(graph.costs.size)]
    wider = Bipartite(tail_labels=range(height), head_labels=range(width), tails=tails, heads=heads, costs=costs)
    whole = Network(wider, algebra, costs, tails, heads, ids)
    return whole if paired is None else whole.only(np.r_[np.ones(len(network.costs), bool), ~paired])


def _is_pair(degrees: Any) -> bool:
    return isinstance(degrees, tuple | list) and len(degrees) == 2


def is_bipartite(graph: Any, degrees: Any) -> bool:
    is_matrix = isinstance(graph, np.ndarray) or hasattr(graph, "tocoo") or is_tensor(graph)
    if is_two_sided(graph) or (is_matrix and len(set(graph.shape[:2])) > 1):
        return True
    return isinstance(degrees, tuple) and _is_pair(degrees) and not isinstance(graph, Graph | Points)


def _on_side(degrees: Any, labels: Any, all_labels: tuple[Any, ...]) -> Any:
    """One side's part of degrees that were given for both."""
    if isinstance(degrees, Between):
        return Between(_on_side(degrees.low, labels, all_labels), _on_side(degrees.high, labels, all_labels))
    if (known := by_node(degrees, "degree")) is None:
        return degrees
    numbers_of(all_labels, known, "in the degree,")
    return {label: known[label] for label in labels if label in known}


def degree_ranges(graph: Stored, degrees: Any) -> Ranges:
    sides = graph.tail_labels, graph.head_labels
    if graph.has_loops:
        degrees = [degrees]
    elif not _is_pair(degrees):
        degrees = [_on_side(degrees, labels, (*sides[0], *sides[1])) for labels in sides]
    return [node_bounds(wanted, labels, "degree") for wanted, labels in zip(degrees, sides)]


def pose_degrees(
    graph: Stored, algebra: Algebra, degrees: Ranges, capacities: Array, candidates: Array | None = None
) -> BipartiteProblem | DegreeProblem:
    network, request = screen(graph, algebra), {"degrees": degrees, "capacities": capacities}
    if candidates is not None:
        return on_candidates(network, degrees, capacities, candidates)
    if graph.has_loops:
        return _in_general_graph(network.as_list(), request)
    if (capacities == 0).any():
        network = network.only(np.broadcast_to(network.by_place(capacities) != 0, network.costs.shape))
    low, high = zip(*degrees)
    return BipartiteProblem(
        _within_reach(Region(network, low, high, network.by_place(capacities)).finite("degree")), request
    )


def on_candidates(network: Network, degrees: Ranges, capacities: Array, candidates: Array) -> DegreeProblem:
    """On these cells of a general graph's matrix, which ascend."""
    request = {"degrees": degrees, "capacities": capacities, "candidates": candidates}
    return _in_general_graph(network.part(network.edges_with_ids(candidates)), request)


def for_pricing(network: Network, request: Form, reason: Infeasible, query: Callable[[], Query]) -> Infeasible:
    """`Network.for_pricing`, for the candidate cells of a matrix too."""
    if "candidates" in request:
        reason._farkas = network.graph, query()
    return network.for_pricing(reason, query)


def _within_reach(region: Region) -> Region:
    room = exact_sum(region.upper) * (1 if region.upper.ndim else region.network.costs.size)
    most = max(min(room, *map(exact_sum, region.high)), *map(exact_sum, region.low))
    if most > MOST_USES:
        raise ValueError(f"the degrees add up to {most:,}, and the limit is {MOST_USES:,}; use solve_transport")
    rows, columns, upper = (limited(limits, most + 1) for limits in (*region.high, region.upper))
    return evolve(region, high=(rows, columns), upper=np.where(upper == 0, 1, upper))


def _in_general_graph(network: Network, request: Form) -> DegreeProblem:
    labels, tails, heads = network.graph.tail_labels, network.tails, network.heads
    upper, ((low, high),) = np.broadcast_to(network.by_place(request["capacities"]), tails.shape), request["degrees"]
    for ends in (tails, heads):
        upper = np.where(high[ends] == UNLIMITED, upper, limited(upper, high[ends]))
    for edge in np.flatnonzero(upper == UNLIMITED)[:1]:
        edge_id = network.edge_ids(np.array([edge]))[0]
        raise ValueError(f"nothing limits {network.graph.describe(edge_id)}: give it a capacity or its ends a degree")
    may_have_edges = high != 0
    port_counts = sums_by(np.r_[tails, heads], np.r_[upper, upper], len(labels))
    high = limited(high, port_counts)
    if reason := too_few_edges(labels, low, high):
        raise for_pricing(network, request, reason, lambda: Query.across(high < low, may_have_edges))
    return DegreeProblem(network, request, upper, low, high, checked_size(port_counts, upper, high))


def too_few_edges(labels: Sequence[Any], low: Array, most: Array) -> Infeasible | None:
    """About the first node that needs more edges than it can have."""
    for node in np.flatnonzero(most < low)[:1]:
        message = f"{brief(labels[node])} must have {counted(low[node], 'edge')}, but can have only {most[node]}"
        return Infeasible(message, [labels[node]])
    return None
