"""Plans and flows of format 2, converted to format 3.

They kept their bounds in whole units, and a plan of real amounts also kept the supplies and demands as given. It is
judged by those. Any other bound is taken to be what its units stand for.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from _edmonds_pickles import Form

_WHOLE: Form = {"quantum": Fraction(1), "kind": "int", "slack": 0, "rounding": 0.0, "is_chosen": False}
_COARSEST = 2.0**-20  # the most, as a share of itself, by which format 2 rounded an amount


def converted(kind: str, form: Form) -> Form:
    old = form["request"]
    if "whole" in old:
        return _around_whole(form, old["whole"], old["totals"])
    measure = old.get("measure") or _WHOLE
    low, high = (old["low"], old["high"]) if kind == "Flow" else zip(*old["totals"])
    quantum, model, units = measure["quantum"], dict(old["model"]), (*low, *high, old["lower"], old["upper"])
    if "breakpoints" in model:
        model["breakpoints"] = _times(model["breakpoints"], quantum)
    if "a" in model and kind == "Plan" and quantum != 1:  # it was kept for one unit
        model["a"] = _divided(np.asarray(model["a"]), quantum)
    request = {
        "bounds": tuple(_times(bound, quantum) for bound in units),
        "epsilons": (measure["rounding"] if measure["slack"] else 0.0,) * 6,
        "kind": measure["kind"],
        "unit": quantum if measure["is_chosen"] else None,
        "model": model,
        "partial": bool(old["partial"]),
        "forbidden": old.get("forbidden"),
    }
    new = {"request": request, "quantum": quantum, "rounds": bool(measure["slack"]), "bounds": units}
    return {name: value for name, value in form.items() if name != "units"} | new | {"counts": form.get("units")}


def _around_whole(form: Form, whole: Any, totals: list[tuple[Any, Any]]) -> Form:
    """The plan in whole units has been converted already."""
    request, quantum = whole._request, whole._quantum
    given = [totals[side][end] for end in (0, 1) for side in (0, 1)]
    given = [bound.astype(float) if bound.dtype.kind == "f" else bound for bound in given]
    epsilons = request["epsilons"]
    if whole._rounds:
        own = (epsilons[0] + np.minimum(float(quantum) / np.maximum(x.astype(float), 1e-300), _COARSEST) for x in given)
        epsilons = (*own, *epsilons[4:])
    elif request["kind"] == "float":
        sizes = [bound.dtype for pair in totals for bound in pair if bound.dtype.kind == "f"]
        epsilons = (max(float(np.finfo(dtype).eps) for dtype in (float, *sizes)),) * 4 + epsilons[4:]
    request = request | {"bounds": (*given, *request["bounds"][4:]), "epsilons": epsilons}
    new = {"request": request, "quantum": quantum, "rounds": whole._rounds, "bounds": whole._bounds}
    return form | new | {"counts": whole.amounts}


def _times(units: Any, quantum: Fraction) -> Any:
    """A negative number stands for no limit."""
    if quantum == 1:
        return units
    return np.array([x if x < 0 else x * quantum for x in units.ravel().tolist()], object).reshape(units.shape)


def _divided(numbers: Any, quantum: Fraction) -> Any:
    if numbers.dtype.kind == "f":
        return numbers / float(quantum)
    finite = [Fraction(x) / quantum if abs(x) < np.inf else x for x in numbers.ravel().tolist()]
    return np.array(finite, object).reshape(numbers.shape)
