"""Plans and flows, judged by the caller's own amounts in exact arithmetic.

An answer comes as whole multiples of a *grain*. Nothing is taken on trust about how it was found: each of the caller's
bounds is brought to that grain here, with its tolerance, by code that shares nothing with the solver's conversion.
"""

import functools
import itertools
import math
import operator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from _edmonds_pickles import Form
from algebra import Lexicographic
from algebra._numeric import FLOAT, INT, Array, Number, column, objects, own_rounding, spelled, unzipped
from algebra._shared import Algebra, Costs, equivalent, subject, traits
from costgraph._shared import Limits, NodePotentials, Potentials, exact_sum, require, sums_by
from transport._models.choice import curve_of
from transport._request import Request

_POINT = 62  # binary places of a tolerance
_OF_TOTAL, _OF_THROUGHPUT = 51, 20  # the tolerance for rounding is 2**-51 of the one, and at most 2**-20 of the other
_SPELLING = 51  # a float of the answer is within 2**-51 of the exact number that it stands for
_NEARLY_WHOLE = 4  # times a float's precision: within that, it stands for a multiple of the caller's unit
_FLOAT_SUM = Fraction(2**-48)  # of the sizes of a float total's terms


class _Ratios(NamedTuple):
    tops: Array
    bottoms: Array

    @classmethod
    def of(cls, numbers: Array, grain: Fraction = Fraction(1)) -> "_Ratios":
        """Of a flat column, in grains."""
        pairs = [x.as_integer_ratio() for x in numbers.tolist()]
        tops, bottoms = (objects(map(operator.itemgetter(at), pairs)) for at in (0, 1))
        return cls(tops * grain.denominator, bottoms * grain.numerator)


class Audit:
    """Of ``counts`` grains on the edges with these ids."""

    def __init__(self, request: Request, grain: Fraction, edge_ids: Array, counts: Array) -> None:
        is_whole = request.unit or (request.kind == "int" and 1)
        require(grain > 0 and grain == (is_whole or grain), "the amounts are not multiples of the unit")
        require(counts.dtype == INT or set(map(type, counts)) <= {int}, "the amounts are not multiples of the unit")
        require(counts.shape == edge_ids.shape and (counts > 0).all(), "the amounts are not a flow")
        self.request, self.grain, self.counts, self.total = request, grain, counts, exact_sum(counts)
        self.network, self.curve = curve_of(request.network(), request.algebra, self._model())
        self.edges = self.network.edges_with_ids(edge_ids)

    def check_feasible(self) -> None:
        self._limits(1).check_feasible(self.edges, self.counts)

    def check_amounts(self, amounts: Array) -> None:
        """That the amounts that the caller sees are these."""
        failure = "the amounts are not those that were proved"
        require(amounts.shape == self.counts.shape and (amounts < math.inf).all(), failure)
        (tops, bottoms), counts = _Ratios.of(amounts, self.grain), self.counts.astype(object)
        allowed = counts * bottoms if self.request.kind == "float" else 0
        require((abs(tops - counts * bottoms) << _SPELLING <= allowed).all(), failure)

    def check_cost(self, cost: Any, grain: Fraction) -> None:
        """For a cost of grains of this size."""
        size = Fraction(1) if "function" in self.request.model else grain  # a function is asked about real amounts
        costs, counts = self.curve.terms(self.edges, self.counts)
        require(_is_total(cost, Costs(self.curve.algebra, costs), counts, size), "the cost is not that of the amounts")

    def check_optimal(self, proof: Potentials | NodePotentials) -> None:
        require((proof.cut is not None) == self.request.partial, "a cut goes with partial=True, and with nothing else")
        limits = self._limits(-1)
        if self.request.model and not self.request.passes_on:  # a curve need make no sense beyond what the nodes allow
            (tails, heads), height = self.network.all_ends(), self.network.shape[0]
            by_nodes = np.minimum(limits.most[tails], -limits.least[heads + height])
            limits = limits._replace(upper=np.minimum(limits.upper, by_nodes))
        flow = sums_by(self.edges, self.counts, self.network.costs.size)
        below_the_top = np.maximum(np.minimum(flow, np.ravel(limits.upper) - 1), 0)  # a full edge has no next unit
        marginals = self.curve.marginals(self.edges, self.counts, column(below_the_top))
        limits.check_optimal(self.edges, self.counts, marginals, proof)

    def _limits(self, outwards: int) -> Limits:
        """Moved by their tolerance: outwards for what is feasible, or inwards for what is strictly within them."""
        network, request = self.network, self.request
        moved = [sums_by(ends, self.counts, count) for ends, count in zip(network.ends(self.edges), network.shape)]
        moved = [np.maximum(*moved)] * 2 if request.passes_on else moved
        nodes = zip(request.bounds, request.epsilons, moved * 2, (-1, -1, 1, 1))
        least_sent, least_taken, most_sent, most_taken = (self._bound(*bound, outwards) for bound in nodes)
        if request.passes_on:  # each end of a node's range is on what it sends or on what it takes
            least = np.where(request.bounds.most_taken == 0, least_sent, -most_taken)
            most = np.where(request.bounds.least_taken == 0, most_sent, -least_taken)
        else:
            least, most = np.concatenate([least_sent, -most_taken]), np.concatenate([most_sent, -least_taken])
        total, given, shipped = None, request.total, column([self.total])
        if given:
            total = [self._bound(given["amount"], given["epsilons"], shipped, up, 1).item() for up in (-1, 1)]
        lower, upper = self._edge_bound(4, -1, outwards), self._edge_bound(5, 1, outwards)
        return Limits(network, least, most, lower, upper, total)

    def _edge_bound(self, at: int, up: int, outwards: int) -> Array:
        request, network = self.request, self.network
        values, epsilons = (network.by_place(np.asarray(x[at])) for x in (request.bounds, request.epsilons))
        if values.ndim == 0 and values <= 0:
            return column([self.total + 1 if values < 0 else 0]).reshape(())
        values, epsilons = (np.broadcast_to(x, network.costs.shape).ravel() for x in (values, epsilons))
        carried = sums_by(self.edges, self.counts, len(values))
        # Of an idle edge's bound, all that matters is whether it is 0, unless a unit may round it to that.
        chosen = slice(None) if request.unit or request.kind == "int" else self.edges
        found = self._bound(values[chosen], epsilons[chosen], carried[chosen], up, outwards)
        bound = (values != 0).astype(INT).astype(found.dtype)
        bound[chosen] = found
        return np.asarray(bound).reshape(network.costs.shape)

    def _bound(self, values: Array, epsilons: Array | float, moved: Array, up: int, outwards: int) -> Array:
        """In grains, for places that have ``moved`` so many. ``up`` is 1 for upper bounds and -1 for lower ones."""
        is_exact = self.request.kind == "int" and self.grain == 1 and not np.any(epsilons)
        grains = values if is_exact else self._in_grains(np.maximum(values, 0), epsilons, moved, up, outwards)
        return column(np.where(values < 0, column([self.total + 1]), grains))  # which no amount reaches

    def _in_grains(self, values: Array, epsilons: Array | float, moved: Array, up: int, outwards: int) -> Array:
        if self.request.unit:  # only its multiples count, so the bound is the last of those, whichever way we look
            pairs = zip(values.tolist(), np.broadcast_to(epsilons, values.shape).tolist())
            return objects(itertools.starmap(functools.partial(_last_multiple, self.grain, up), pairs))
        (tops, bottoms), shares = _Ratios.of(values, self.grain), own_rounding(epsilons, self.request.node_count)
        of_total = objects([self.total << _POINT - _OF_TOTAL if self.request.kind == "float" else 0])
        rounding = np.minimum(moved.astype(object) << _POINT - _OF_THROUGHPUT, of_total)
        tolerance = tops * np.asarray(np.ldexp(shares, _POINT)).astype(INT).astype(object) + rounding * bottoms
        way = up * outwards
        return np.asarray(way * ((way * (tops << _POINT) + tolerance) // (bottoms << _POINT)))

    def _model(self) -> Form:
        """The caller's convex costs, of a number of grains. All but a function keep the slopes of real amounts."""
        model, grain, kind = self.request.model, self.grain, self.request.kind
        if not model or (grain == 1 and kind == "int"):
            return model
        if "function" in model:
            function = model["function"]
            return {"function": function and (lambda tail, head, x: function(tail, head, spelled(x * grain, kind)))}
        if "a" in model:
            a = column(model["a"])
            if a.dtype == FLOAT or kind == "float":
                return {"a": a.astype(FLOAT) * float(grain)}
            return {
                "a": objects((Fraction(x) * grain if abs(x) < math.inf else x for x in a.ravel().tolist()), a.shape)
            }
        points = model["breakpoints"]
        return model | {
            "breakpoints": column([round(Fraction(x) / grain) for x in points.ravel().tolist()]).reshape(points.shape)
        }


@functools.lru_cache(1024)
def _last_multiple(unit: Fraction, up: int, bound: Number, epsilon: float) -> int:
    exact = Fraction(bound) / unit
    is_multiple = abs(round(exact) - exact) <= exact * Fraction(_NEARLY_WHOLE * epsilon)
    return round(exact) if is_multiple else up * math.floor(up * exact)


def _is_total(total: Any, costs: Costs, counts: Array, grain: Fraction) -> bool:
    """Whether this is what the costs come to, each paid for so many grains."""
    algebra: Algebra = costs.algebra
    inner = subject(algebra)
    if isinstance(inner, Lexicographic) and len(counts):
        places = zip(total, inner.parts, unzipped(costs.values, len(inner.parts)), strict=True)
        return all(_is_total(value, Costs(part, values), counts, grain) for value, part, values in places)
    if not traits(algebra).additive:  # the amounts are whole, or one edge decides
        return equivalent(algebra, total, costs.fold(counts))
    tops, bottoms = _Ratios.of(costs.values)
    common = math.lcm(*set(bottoms))
    terms = tops * (common // bottoms) * counts.astype(object)
    exact, size = (Fraction(sum(x), common) * grain for x in (terms, abs(terms)))
    if not isinstance(total, float):
        return bool(Fraction(total) == exact)
    if not math.isfinite(total):
        return total == spelled(exact, "float")
    return abs(Fraction(total) - exact) <= size * _FLOAT_SUM + len(terms) * Fraction(math.ulp(0.0))
