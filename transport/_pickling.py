"""The stored form of a plan. Its problem is posed again on first use."""

import pickle
from typing import Any, NoReturn

from _edmonds_pickles import Form, store
from algebra._columns import INT, Array
from algebra._protocols import Algebra
from algebra._scalars import SUM
from costgraph._network import Network
from costgraph._pickling import answer, by_id, by_place, forbidden_in, network_without
from matching._flows import Limits
from transport._curves import Curve, Stepped
from transport._driver import Region
from transport._functions import FunctionCurve
from transport._plan import Plan
from transport._posing import Problem, linear
from transport._quadratic import Parabolas


def _save(plan: Plan) -> Form:
    """``totals`` holds (least, most) for the rows and then the columns."""
    problem, network, limits = plan._problem, plan._problem.region.network, plan._problem.region.limits
    return answer(plan) | {
        "certificate": plan.certificate,
        "algebra": problem.curve.algebra,
        "forbidden": forbidden_in(network),
        "model": _model(problem.curve, network),
        "totals": tuple(zip(limits.low, limits.high)),
        "lower": by_id(network, problem.region.lower),
        "upper": by_id(network, limits.upper),
        "partial": problem.partial,
        "sparse_kind": plan._sparse_kind,
    }


def _load(
    plan: Plan,
    algebra: Algebra,
    forbidden: Array | None,
    model: Form,
    totals: Any,
    lower: Array,
    upper: Array,
    partial: bool,
    **rest: Any,
) -> None:
    def problem() -> Problem:
        network, (low, high) = network_without(forbidden, rest["graph"], SUM if model else algebra), zip(*totals)
        region = Region(network, Limits(low, high, by_place(network, upper)), by_place(network, lower))
        return Problem(region, _curve(model, network, algebra), partial)

    Plan.__init__(plan, **rest, problem=problem)


def _model(curve: Curve, network: Network) -> Form:
    """Empty if the graph's own costs are the linear ones. Pieces are posed on a graph of zeros."""
    shape, costs = network.costs.shape, network.graph.costs
    if isinstance(curve, FunctionCurve):
        return {"function": _if_picklable(curve.function), "is_float": curve.is_float}
    if isinstance(curve, Parabolas):
        return {"a": by_id(network, curve.a.reshape(shape)), "b": by_id(network, curve.b.reshape(shape))}
    if isinstance(curve, Stepped) and costs.dtype == INT and not costs.any():
        slopes = by_id(network, curve.slopes.reshape(*shape, curve.slopes.shape[1]))
        return {"slopes": slopes, "breakpoints": curve.breakpoints}
    return {}


def _curve(model: Form, network: Network, algebra: Algebra) -> Curve:
    if "function" in model:
        function = _left_behind if model["function"] is None else model["function"]
        return FunctionCurve(algebra, function, network, model["is_float"])
    if "a" in model:
        return Parabolas(algebra, by_place(network, model["a"]).ravel(), by_place(network, model["b"]).ravel())
    if "slopes" in model:
        slopes = by_place(network, model["slopes"])
        return Stepped(algebra, slopes.reshape(-1, slopes.shape[-1]), model["breakpoints"], network.shape)
    return linear(network, algebra)


def _if_picklable(function: Any) -> Any:
    """A plan can be pickled even if its function cannot. It then loses only `verify`."""
    try:
        pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        return None
    return None if function is _left_behind else function


def _left_behind(*_: Any) -> NoReturn:
    raise TypeError("this plan was pickled without its cost function, which could not be")


store(Plan, _save, _load)
