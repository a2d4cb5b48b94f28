"""Plans and flows, from what the simplex found."""

import functools
import math
import pickle
import warnings
from fractions import Fraction
from typing import Any, ClassVar, Self, cast

import numpy as np
from attrs import evolve, field, frozen

from algebra import Lexicographic
from algebra._numeric import FLOAT, Array, Measure, column, magnitude, unzipped
from algebra._shared import (
    SUM,
    Algebra,
    Costs,
    exact_decimals,
    from_plain_sum,
    plain,
    sign_of_sum,
    subject,
    total,
    traits,
)
from costgraph import Witness
from costgraph._pricing import Prices
from costgraph._sensitivity import Questioned, check_subtracts, with_all_pairs
from costgraph._shared import (
    COLUMNS,
    ROWS,
    C,
    L,
    NodePotentials,
    Plain,
    Potentials,
    Solution,
    Stored,
    check_lifted,
    check_screened,
    exact_sum,
    labelled,
    of_one_edge,
    read_only,
    sums_by,
)
from costgraph._simplex import Outcome, Stepped
from transport._paths import Path, paths_of
from transport._problem import Problem, in_units
from transport._questions import Questions
from transport._request import Bounds, Request, with_loops
from transport._run import Proof, run_on_points
from transport._split import Split
from transport._total import run_to_total
from transport._units import beyond_rounding
from transport._verify import Audit


@frozen(repr=False, kw_only=True, slots=False)
class Carried(Solution[L, C], Questioned[Questions]):
    """An amount on each edge, which it holds where other results hold their edges' costs."""

    _proved_by: ClassVar[type]

    _quantum: Fraction = field(eq=False)
    _rounds: bool = field(eq=False)
    _bounds: tuple[Array, ...] = field(eq=False)  # in quanta, as the simplex had them
    _counts: Array | None = field(eq=False, default=None)  # the amounts in quanta, unless they are that themselves

    def __attrs_post_init__(self) -> None:
        self._costs.setflags(write=False)

    def __getstate__(self) -> object:
        """It can be pickled even if its cost function cannot. It then loses only `verify`."""
        model = self._request["model"]
        try:
            pickle.dumps(model.get("function"))
        except (pickle.PicklingError, AttributeError, TypeError):
            return evolve(self, request=self._request | {"model": model | {"function": None}}).__getstate__()
        return super().__getstate__()

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, Any], ...]:
        """The two ends in the caller's labels, and the amount, in the order of `edge_ids`."""
        return self._graph.triples(self.edge_ids, self.amounts)

    @property
    def amounts(self) -> Array:
        """What each of `edge_ids` carries."""
        return self._costs

    @property
    def is_linear(self) -> bool:
        """Whether every unit on an edge costs the same, which is the graph's cost of that edge."""
        return not self._request["model"]

    def subtotals(self) -> tuple[C, ...]:
        """What all that is on each of `edge_ids` costs together. A cost function is asked again."""
        problem, counts = self._problem(), self._whole
        edges, curve = problem.region.network.edges_with_ids(self.edge_ids), problem.curve
        if not (traits(curve.algebra).additive and self.is_linear) or self._plain_form():
            return tuple(_cost(problem, edges[at : at + 1], counts[at : at + 1]) for at in range(len(edges)))
        with exact_decimals():
            costs = curve.terms(edges, counts)[0].tolist()
            return cast(tuple[C, ...], tuple(map(problem.measure.cost, costs, counts.tolist())))

    def marginal_cost(self, source: L | None = None, target: L | None = None) -> C | None:
        """The change in cost for each further unit that the source supplies and the target demands.

        An end that is left out is the cheapest one with room to spare. It is None if no more can be sent.
        """
        return cast(C | None, self._all_questions.ahead().marginal_cost(source, target))

    @of_one_edge
    def cost_range(self, edge: Any) -> tuple[C | None, C | None]:
        """The lowest and the highest cost of this edge at which the answer stays optimal. None is no limit.

        ``edge`` is an id or a pair of ends. Raises `TypeError` if the algebra cannot subtract, or the costs are convex.
        """
        if not self.is_linear:
            raise TypeError("under convex costs an edge has no single cost, and so no range; see marginal_cost")
        return self._all_questions.cost_range(edge, self.edge_ids, self.amounts)

    @functools.cached_property
    def _questions(self) -> Questions:
        whole = evolve(self, graph=with_all_pairs(self._graph))
        posed = whole._in_plain_numbers(form) if (form := whole._plain_form()) else whole
        check_subtracts(posed._algebra, self._algebra)
        posed = posed._in_split_network() if "throughput" in self._request else posed
        proof = posed._solved_again()._proof if self._is_rough else self._certificate
        audit = Audit(posed._stated, self._quantum, posed.edge_ids, posed._whole)
        return Questions(whole._stated, audit, proof, self.cost)

    def _spread(self) -> Array:
        """The amounts, in the shape of the graph's costs."""
        flow = np.zeros(self._graph.costs.shape, self.amounts.dtype)
        flow.flat[self.edge_ids] = self.amounts
        flow.setflags(write=False)
        return flow

    @property
    def _stated(self) -> Request:
        return Request.of(self._graph, self._algebra, self._request)

    @property
    def _measure(self) -> Measure:
        return Measure(self._quantum, self._request["kind"], self._rounds)

    @property
    def _whole(self) -> Array:
        return self.amounts if self._counts is None else self._counts

    def _problem(self) -> Problem:
        return in_units(self._stated, self._measure, Bounds(*self._bounds))

    @classmethod
    def _found(cls, problem: Problem, outcome: Outcome, proof: Proof) -> Self:
        ids, cost = problem.region.network.edge_ids(outcome.edges), _cost(problem, outcome.edges, outcome.amounts)
        return cls._carrying(*problem[:3], ids, outcome.amounts, cost, proof, outcome.compiled)

    @classmethod
    def _carrying(
        cls,
        request: Request,
        measure: Measure,
        bounds: Bounds[Array],
        ids: Array,
        counts: Array,
        cost: object,
        proof: Proof,
        compiled: bool,
    ) -> Self:
        return cls(
            cost=cast(C, cost),
            edge_ids=ids,
            compiled=compiled,
            graph=request.graph,
            costs=measure.amounts(counts),
            algebra=request.algebra,
            request=request.form(),
            proof=proof,
            quantum=measure.quantum,
            rounds=measure.rounds,
            bounds=tuple(bounds),
            counts=None if measure.is_whole else counts,
        )

    @classmethod
    def _paid(cls, problem: Problem, ids: Array, counts: Array, like: Self) -> Self:
        """These amounts, with the proof of another result."""
        cost = _cost(problem, problem.region.network.edges_with_ids(ids), counts)
        return cls._carrying(*problem[:3], ids, counts, cost, like._proof, like.compiled)

    def _gathered(self, split: Split) -> Self:
        """A flow in the split network, on the caller's graph."""
        request = split.whole._replace(throughput=split.throughput | {"bounds": self._bounds})
        problem = in_units(request, self._measure, split.gathered(Bounds(*self._bounds)))
        is_own = self.edge_ids < split.edge_count
        return self._paid(problem, self.edge_ids[is_own], column(self._whole[is_own]), self)

    def _in_split_network(self) -> Self:
        """The inverse of `_gathered`. It is a flow there only if it keeps the throughputs."""
        if plain := self._plain_form():
            return self._in_plain_numbers(plain)._in_split_network()
        split = Split(self._stated, self._request["throughput"])
        problem = in_units(split.request(), self._measure, Bounds(*split.throughput["bounds"]))
        return self._paid(problem, *split.carried(self.edge_ids, self._whole), self)

    def _plain_form(self) -> Plain | None:
        return super()._plain_form() if self.is_linear else None

    def _charges(self, graph: Stored, algebra: Algebra) -> dict[str, Any]:
        costs = Costs(algebra, column(graph.costs.take(self.edge_ids)))
        return {"cost": cost_of_quanta(costs, self._whole, self._measure)}

    def _check_costs(self) -> None:
        network = self._stated.network()
        check_screened(network)
        if not (self._request["model"] or network.pricing.decided_by()):
            check_lifted(network, network.pricing.lifted(as_group=True))

    def _priced(self) -> tuple[Array, Array]:
        problem = self._problem()
        curve, network = problem.curve, problem.region.network
        paid = curve.terms(network.edges_with_ids(self.edge_ids), self._whole)[0]
        return curve.slopes[network.usable().ravel()].ravel() if isinstance(curve, Stepped) else paid, paid

    def _solved_again(self) -> Self:
        problem = self._problem()
        return self._found(problem, *run_to_total(problem, needs_duals=True))

    @property
    def _witnessed(self) -> Array:
        return self._whole

    def _for_witness(self) -> Self:
        """As a witness sees it: in quanta, on a graph whose loops count."""
        graph, cost = with_loops(self._graph), self.cost
        if self._counts is not None and self.is_linear:
            cost = total(self._algebra, column(graph.costs.take(self.edge_ids)), self._whole)
        return evolve(self, graph=graph, cost=cost, costs=self._whole, counts=None)

    def _related(self) -> Self | None:
        return Solution._related(self._for_witness())

    def _check_witness(self, witness: Witness) -> None:
        self._check_feasible()
        Solution._check_witness(self._for_witness(), witness)

    def _size(self) -> int:
        """How much leaves the nodes that supply."""
        sent, taken = (
            sums_by(ends, self._whole, n) for ends, n in zip(self._graph.ends(self.edge_ids), self._graph.shape)
        )
        return int(exact_sum(np.maximum(sent - taken, 0) if self._stated.passes_on else sent))

    def _check_feasible(self) -> Audit:
        audit = Audit(self._stated, self._quantum, self.edge_ids, self._whole)
        if self._counts is not None:
            audit.check_amounts(self.amounts)
        audit.check_feasible()
        audit.check_cost(self.cost, Fraction(1) if self._counts is None else self._quantum)
        return audit

    def _check(self, proof: object) -> None:
        audit = self._check_feasible()
        if not isinstance(proof, self._proved_by):
            raise self._no_certificate()
        audit.check_optimal(cast(Potentials, proof))
        self._check_other_pairs(proof)


@frozen(repr=False, kw_only=True, slots=False)
class Plan(Carried[L, C]):
    """An optimum transport plan. Its `edges` are (row, column, amount), for the cells that carry something."""

    _proved_by: ClassVar[type] = Potentials

    _sparse_kind: Any = field(eq=False, default=None)

    @property
    def certificate(self) -> Potentials | Witness:
        """A `Witness` if one edge decides the cost or its last priority. Otherwise the duals of the lifted costs."""
        return cast(Potentials | Witness, read_only(self._certificate))

    @functools.cached_property
    def _certificate(self) -> Any:
        """A sorted plan gets its prices on first use, by sorting again."""
        distances = self._graph._distances
        if self._proof is None and distances and traits(self._algebra).additive and not self._plain_form():
            fresh = evolve(self, graph=self._graph._on(distances.changed(candidates=None)))
            return run_on_points(fresh._problem(), needs_duals=True)[2]
        return super()._certificate

    @functools.cached_property
    def flow(self) -> Any:
        """All amounts, in the shape of the costs: a matrix, a sparse matrix, or one for each edge of a graph."""
        if self._sparse_kind is not None:
            from scipy.sparse import coo_array

            if self.amounts.dtype == object:
                raise TypeError("a SciPy matrix holds only machine numbers, and these amounts are not; use .edges")
            entries = self.amounts.copy(), self._graph.ends(self.edge_ids)
            return self._sparse_kind(coo_array(entries, self._graph.shape))
        if distances := self._graph._distances:
            distances.check_room("use .edges, or .edge_ids and .amounts")
        return self._spread()

    @property
    def unused_supply(self) -> dict[L, Any]:
        """What each row could still have sent. Rows that sent all, or have no upper limit, are not listed."""
        return self._remainders(ROWS)

    @property
    def unmet_demand(self) -> dict[L, Any]:
        """What each column could still have taken. Columns that got all, or have no upper limit, are not listed."""
        return self._remainders(COLUMNS)

    @property
    def row_prices(self) -> dict[L, C]:
        """By label. A row's price and a column's add up to the cost of a cell in use, unless that is at a limit."""
        return self._questions.prices(ROWS)

    @property
    def column_prices(self) -> dict[L, C]:
        """By label. The zero point is a row with room to spare, or if none has any, the row whose price is worst."""
        return self._questions.prices(COLUMNS)

    def _remainders(self, side: int) -> dict[L, Any]:
        labels, highs = (self._graph.tail_labels, self._graph.head_labels)[side], self._bounds[2:4]
        if self._is_rough and (highs[side] == exact_sum(highs[1 - side]) + 1).any():
            message = "version 0.1.0 kept no limit above the other side's total, so more may be left than is listed"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        left = highs[side] - sums_by(self._graph.ends(self.edge_ids)[side], self._whole, len(labels))
        nodes = np.flatnonzero(beyond_rounding(left, highs[side], side, self._stated, self._measure))
        return dict(zip(labelled(labels, nodes), self._measure.amounts(left[nodes]).tolist()))

    def _prices(self, proof: Potentials) -> Prices:
        return proof._for_all_pairs()


@frozen(repr=False, kw_only=True, slots=False)
class Flow(Carried[L, C]):
    """An optimum flow. Its `edges` are (tail, head, amount), for the edges that carry something."""

    _proved_by: ClassVar[type] = NodePotentials

    @property
    def certificate(self) -> NodePotentials | Witness:
        """A `Witness` if one edge decides the cost or its last priority. Otherwise the duals of the lifted costs."""
        proved = self._in_split_network() if "throughput" in self._request else self
        return cast(NodePotentials | Witness, read_only(proved._certificate))

    @property
    def prices(self) -> dict[L, C]:
        """What a unit is worth at each node, by label. It rises by an edge's cost along an edge within its limits.

        The zero point is a supplier with room to spare, or if none has any, the supplier whose price is best.
        """
        return self._questions.prices(COLUMNS)

    def paths(self) -> tuple[Path[L, C], ...]:
        """The flow as amounts on simple paths and cycles, which add up to it. A cycle ends where it starts."""
        return paths_of(self)

    def _verify(self, certificate: object) -> None:
        if "throughput" not in self._request:
            return super()._verify(certificate)
        self._check_feasible()
        self._in_split_network().verify(certificate)
        self._check_costs()

    @functools.cached_property
    def flow(self) -> Array:
        """One amount for each edge of the graph, in its order; a matrix if the graph is one."""
        return self._spread()


def _cost(problem: Problem, edges: Array, counts: Array) -> Any:
    """A function is asked about real amounts, and any other cost is paid by the quantum."""
    curve, measure = problem.curve, problem.measure
    if "function" in problem.request.model:
        return curve.total(edges, counts)
    costs, counts = curve.terms(edges, counts)
    return cost_of_quanta(Costs(curve.algebra, costs), counts, measure)


def cost_of_quanta(costs: Costs, counts: Array, measure: Measure) -> Any:
    """Raises `TypeError` under an algebra in which that has no meaning."""
    algebra, values = costs
    if measure.is_whole:
        return total(algebra, values, counts)
    summed = plain(costs) if algebra is not SUM or values.dtype == object else None
    if summed and sign_of_sum(summed.algebra):
        most = math.ceil(magnitude(counts) * measure.quantum)
        return from_plain_sum(costs, cost_of_quanta(summed, counts, measure), most)
    if algebra is SUM or traits(algebra).additive:
        if values.dtype == FLOAT and measure.kind == "float" and measure.quantum.denominator.bit_count() == 1:
            with np.errstate(over="ignore"):  # so many quanta may be beyond the range of floats
                paid = values * measure.amounts(counts)
            return math.fsum(paid.tolist()) if magnitude(paid) * len(paid) < 1e308 else sum(paid.tolist())
        return measure.amount(costs.fold(counts))
    if isinstance(inner := subject(algebra), Lexicographic):
        places = zip(inner.parts, unzipped(values, len(inner.parts)))
        return tuple(cost_of_quanta(Costs(part, place), counts, measure) for part, place in places)
    if not len(counts) or (summed or costs).decided_by():
        return costs.fold(counts)
    raise TypeError(f"{algebra!r} gives no cost to a part of a unit, so amounts must be whole and have no unit=")
