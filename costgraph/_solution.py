"""What all results have in common."""

import functools
import html
from collections.abc import Hashable
from typing import Any, ClassVar, Generic, Self

import numpy as np
from attrs import evolve, field, frozen

from _edmonds_pickles import Form
from algebra import LawViolation
from algebra._numeric import Array, column
from algebra._shared import Algebra, Costs, are_same, equivalent, is_duration, is_lawful, total, traits
from costgraph._errors import VerificationError, brief, counted, require
from costgraph._fidelity import check_paid, check_plain, check_screened
from costgraph._graphs import Bipartite
from costgraph._plain import Plain, plain_form
from costgraph._points.pricing import Prices, violating
from costgraph._screened import Network, screen
from costgraph._storable import Storable
from costgraph._storage import Stored
from costgraph._typing import C, L
from costgraph._witness import Witness, related, ties_before_last

_MOST_SHOWN = 20  # edges in a notebook


class BrokenLaw(VerificationError, LawViolation):
    """No certificate proves anything, since the algebra breaks a law on the problem's own costs."""

    def __str__(self) -> str:
        text = f"the answer may not be optimal, since its algebra breaks a law: {super().__str__()}"
        return text if "edmonds.objectives" in text else f"{text}; for what is no algebra, see edmonds.objectives"


def _cell(value: object) -> str:
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = text if text.isprintable() else brief(text)
    escaped = html.escape(text if len(text) <= 60 else text[:59] + "…")
    return escaped.replace("$", "<span>$</span>")  # a notebook would set what lies between two of them as TeX


def _read_only(array: Array) -> Array:
    array.setflags(False)  # type: ignore[call-arg]  # `write`, which is twice as slow by name
    return array


@frozen(repr=False, kw_only=True, slots=False)
class Solution(Storable, Generic[L, C]):
    """A set of edges and its cost. It keeps the caller's request, and poses the problem again to verify."""

    _is_tree: ClassVar[bool] = False  # whose witness lifts all priorities, as a stored tree's did when it was found

    cost: C = field(hash=False)
    """The algebra's fold of the original costs of the edges."""
    edge_ids: Array = field(eq=lambda ids: ids.tobytes(), converter=_read_only)
    """The edges' positions in the input, ascending; for a matrix, ``row * column_count + column``."""
    compiled: bool = field(eq=False)
    """Whether the compiled tier ran."""
    _graph: Stored[L, C] = field(eq=False)
    _costs: Array = field(eq=False)  # of the edges, taken at once, since the caller may change a matrix
    _algebra: Algebra = field(eq=False)  # the one minimised
    _request: Form = field(eq=False)  # the other arguments of the package's `pose`, as plain data
    _proof: Any = field(eq=False)  # the certificate, or what it is made from
    _is_rough: bool = field(eq=False, default=False)  # whether the proof is from 0.1.0, which allowed it more rounding

    @classmethod
    def _of(cls, network: Network, edges: Array, **fields: Any) -> Self:
        """Made of these edges of the network, which are in ascending order."""
        return cls._paying(network.graph, network.algebra, network.edge_ids(edges), network.costs_at(edges), **fields)

    @classmethod
    def _paying(cls, graph: Stored, algebra: Algebra, ids: Array, costs: Array, **fields: Any) -> Self:
        """The same from the edges' ids and costs. Every result whose edges are each paid once is made here."""
        return cls(cost=total(algebra, costs), edge_ids=ids, graph=graph, costs=costs, algebra=algebra, **fields)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: cost {brief(self.cost)}, {counted(len(self.edge_ids), 'edge')}>"

    def _repr_html_(self) -> str:
        """The first edges as a table, for notebooks. The others are not labelled, so any size is as quick."""
        count = len(self.edge_ids)
        ends = ("row", "column") if isinstance(self._graph, Bipartite) else ("tail", "head")
        headings = "".join(f"<th>{name}</th>" for name in (*ends, "amount" if hasattr(self, "amounts") else "cost"))
        edges = self._graph.triples(self.edge_ids[:_MOST_SHOWN], self._costs[:_MOST_SHOWN])
        rows = ["".join(f"<td>{_cell(value)}</td>" for value in edge) for edge in edges]
        if count > _MOST_SHOWN:
            rows.append(f'<td colspan="3">and {count - _MOST_SHOWN} more in <code>.edges</code></td>')
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return (
            f"<p><b>{type(self).__name__}</b>: cost {_cell(self.cost)}, {counted(count, 'edge')}</p>"
            f"<table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table>"
        )

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, C], ...]:
        """(tail, head, cost) in the caller's labels, in the order of `edge_ids`."""
        return self._graph.triples(self.edge_ids, self._costs)

    @property
    def edge_values(self) -> Array:
        """The third item of each of `edges`, as a read-only array: costs, or the amounts of a plan or a flow."""
        return _read_only(self._costs.view())

    @functools.cached_property
    def graph(self) -> Stored[L, C]:
        """The `DiGraph`, `Graph` or `Bipartite` that the input was read as, to which `edge_ids` refer. Read-only."""
        graph = object.__new__(type(self._graph))  # `evolve` would take a third of a small call
        for name, value in vars(self._graph).items():
            vars(graph)[name] = _read_only(value.view()) if isinstance(value, np.ndarray) else value
        return graph

    @property
    def edge_keys(self) -> tuple[Hashable, ...] | None:
        """The edges' keys, if the input was a NetworkX multigraph."""
        keys = self._graph.keys
        return None if keys is None else tuple(keys[edge] for edge in self.edge_ids.tolist())

    @property
    def certificate(self) -> object:
        return self._certificate

    def verify(self, certificate: object = None) -> None:
        """Raise `VerificationError` unless the answer is feasible and the certificate proves it optimal.

        The error is also a `LawViolation` if an algebra that is not built in breaks a law on the problem's costs.
        Otherwise, raises `TypeError` under an algebra that has no certificate.
        """
        self._check_laws()
        if (plain := self._plain_form()) is None:
            return self._verify(certificate)
        check_plain(self._graph, self._algebra, self._request.get("limit"), plain)
        self._in_plain_numbers(plain).verify(certificate)
        again = self._restated(self._graph, self._algebra, self._request.get("limit"))
        require(
            are_same(self._algebra, self._costs, again._costs), "the edges are listed with other costs than were given"
        )
        require(equivalent(self._algebra, self.cost, again.cost), "the cost is not that of the edges")

    def _plain_form(self) -> Plain | None:
        return plain_form(self._graph, self._algebra, self._request.get("limit"))

    def _in_plain_numbers(self, plain: Plain) -> Self:
        return self._restated(plain.graph, plain.order, plain.limit)

    def _restated(self, graph: Stored, algebra: Algebra, limit: object = None) -> Self:
        """The same answer and proof under other costs: the caller's from the plain ones, or the other way round."""
        if graph._distances:
            graph = graph._on(graph._points.changed(candidates=self._graph._points.candidates))
        request = self._request if limit is None else self._request | {"limit": limit}
        charges = self._charges(graph, algebra)
        if not len(self.edge_ids) and traits(algebra).additive and graph.costs.dtype == object:
            charges["cost"] = next((0 * x for x in graph.costs.flat if is_duration(x)), charges["cost"])
        return evolve(self, graph=graph, algebra=algebra, request=request, **charges)

    def _charges(self, graph: Stored, algebra: Algebra) -> dict[str, Any]:
        """The fields that follow from the costs of the edges."""
        costs = column(graph.costs.take(self.edge_ids))
        return {"costs": costs, "cost": total(algebra, costs)}

    def _verify(self, certificate: object) -> None:
        proof = certificate or self.certificate
        try:
            self._check_witness(proof) if isinstance(proof, Witness) else self._check(proof)
        except VerificationError:
            if certificate or not self._is_rough:
                raise
            self._check(self._solved_again().certificate)
        self._check_costs()

    def _check_costs(self) -> None:
        """That those examined, and those reported, are the graph's own."""
        check_screened(screen(self._graph, self._algebra, self._request.get("forbidden")))
        check_paid(self._graph, self._algebra, self.edge_ids, self._costs, self.cost)

    def _check_laws(self) -> None:
        if not is_lawful(self._algebra):
            costs, paid = self._priced()
            try:
                Costs(self._algebra, costs).check_laws(paid)
            except LawViolation as violation:
                raise BrokenLaw(violation.law, violation.counterexample) from None

    def _priced(self) -> tuple[Array, Array]:
        """The costs of the usable edges, and those that the answer pays, as flat columns."""
        network = screen(self._graph, self._algebra, self._request.get("forbidden"))
        edges = np.flatnonzero(network.usable())
        costs = network.costs_at(edges)
        paid = costs[np.isin(network.edge_ids(edges), self.edge_ids)]
        limit = self._request.get("limit")  # the cost of going without a partner
        return costs if limit is None else column([*costs.tolist(), limit]), paid

    @functools.cached_property
    def _certificate(self) -> Any:
        """If the solver left no proof, one is found on first use. The duals of any optimum prove a search by levels."""
        if self._proof is not None:
            return self._proof
        if plain := self._plain_form():
            return self._in_plain_numbers(plain).certificate
        if (
            not self._is_tree
            and screen(self._graph, self._algebra, self._request.get("forbidden")).pricing.bottleneck()
        ):
            return self._solved_again()._proof
        if (other := self._related()) is None:
            return None
        best = other._solved_again()
        return Witness(best.edge_ids, best._witnessed, best.certificate)

    @property
    def _witnessed(self) -> Array | None:
        """The amounts that a `Witness` of this result has."""
        return None

    def _related(self) -> Self | None:
        found = related(
            screen(self._graph, self._algebra, self._request.get("forbidden")), self.edge_ids, not self._is_tree
        )
        return found and evolve(self, graph=found[0], algebra=found[1])

    def _check_witness(self, witness: Witness) -> None:
        self._check_feasible()
        algebra, ids, amounts, other = self._algebra, witness.edge_ids, witness.amounts, self._related()
        if other is None:
            raise self._no_certificate()
        network = screen(self._graph, algebra)
        paid = Costs(algebra, network.costs_at(network.edges_with_ids(ids)))
        values = other._graph.costs.take(ids)
        cost = Costs(other._algebra, values).lifted().fold(amounts)
        best = evolve(other, edge_ids=ids, costs=values if amounts is None else amounts, cost=cost)
        best._check(witness.certificate)
        is_largest = self._request.get("partial") or "maximum" in (
            self._request.get(x) for x in ("size", "cardinality")
        )
        require(not is_largest or self._size() == best._size(), "a solution may be larger")
        if not self._is_tree and network.pricing.ends_in_one_edge():
            own = Costs(algebra, network.costs_at(network.edges_with_ids(self.edge_ids)))
            last, decider = own.priorities()[-1], network.pricing.priorities()[-1].decided_by()
            is_least = cost[-1] > 0 or not last.algebra.less(last.algebra.identity, last.fold())
            is_best = cost[-1] == 0 if decider == "best" else is_least
            is_best = is_best and ties_before_last(own, self._witnessed, paid, amounts)
        elif (decider := network.pricing.decided_by()) is None:
            is_best = equivalent(algebra, self.cost, paid.fold(amounts))
        else:
            is_best = cost == 0 if decider == "best" else cost > 0 or not algebra.less(algebra.identity, self.cost)
        require(is_best, "the witness shows a better solution")

    def _size(self) -> int:
        return len(self.edge_ids)

    def _check_feasible(self) -> object:
        """And that the cost is that of the edges. Where the most edges are wanted, any number passes."""
        raise NotImplementedError

    def _check(self, proof: Any) -> None:
        raise NotImplementedError

    def _prices(self, proof: Any) -> Prices:
        """What a proof on the candidate pairs asks of the other pairs of points."""
        raise NotImplementedError

    def _violating(self, prices: Prices, count: int | None) -> Array:
        distances, network = self._graph._points, screen(self._graph, self._algebra)
        costs = network.pricing.lifted(as_group=True)
        return violating(distances, costs, costs.values[network.edges_with_ids(self.edge_ids)], prices, count)

    def _check_other_pairs(self, proof: Any) -> None:
        if self._graph._distances:
            for pair in self._violating(self._prices(proof), None)[:1]:
                raise VerificationError(f"{self._graph.describe(pair)} is cheaper than the duals allow")

    def _solved_again(self) -> "Solution":
        raise NotImplementedError

    def _verified_edges(self, network: Network) -> Array:
        """The edges in the network's numbers, after checking that they are usable and cost what is claimed."""
        edges = network.edges_with_ids(self.edge_ids)
        paid = Costs(self._algebra, network.costs_at(edges)).fold()
        require(equivalent(self._algebra, self.cost, paid), "the cost is not that of the edges")
        return edges

    def _no_certificate(self) -> TypeError:
        return TypeError(f"there is no certificate of optimality under {self._algebra!r}")
