"""The names in pickles of 0.1.0, and what answers to them whatever has become of their modules and classes.

A module that is gone gets an empty stand-in, a public class is found in its package, and a private class that
is gone is a `Bag`. If some class still has a private one's name, `fields` gives the state that it was sent.
The tables describe 0.1.0, so they never change.
"""

import contextlib
import importlib
import importlib.util
import sys
import weakref
from types import ModuleType, SimpleNamespace
from typing import Any

# By the package whose import prepares them. A name is public (with its package), private, or private and *unread.
_NAMES = {
    "algebra": {
        "algebra._composite": "algebra.Lexicographic algebra.Reversed *_NoParts",
        "algebra._largest": "algebra.KLargest *PaddedLargest *Padding",
        "algebra._laws": "algebra.LawViolation",
        "algebra._multisets": "*Multisets",
        "algebra._scalars": "algebra.Sum algebra.Max algebra.Min algebra.Product *IntegerSum *FloatSum *Ratios",
        "algebra._watch": "edmonds.Progress *Callback *Watch",
    },
    "costgraph": {
        "costgraph._bounds": "costgraph.Between",
        "costgraph._errors": "costgraph.Infeasible costgraph.VerificationError costgraph.CostError",
        "costgraph._graphs": "costgraph.DiGraph costgraph.Graph costgraph.Bipartite",
        "costgraph._network": "Network",
    },
    "arborescence": {
        "arborescence._certificates": "arborescence.Cut arborescence.Duals",
        "arborescence._problem": "Problem",
        "arborescence._results": "arborescence.Branching arborescence.BottleneckArborescence "
        "arborescence.SpanningForest",
        "arborescence._roots": "arborescence.RootCosts",
        "arborescence._forest": "Forest *Contracted *_Solver",  # from here on, the engine that a RootCosts held
        "arborescence._dense": "*Cells *DenseQueue",
        "arborescence._engine": "*Components *Contraction *Entry *Expansion *ReducingShifts *Rooting *Shifts *Step",
        "arborescence._heap": "*Item *ShiftedHeaps",
        "arborescence._sparse": "*Arc *Bucket *Grouped *Incoming *SparseQueue",
        "algebra._bridge.tiers": "*Tier *CompiledTier",
        "algebra._encoding": "*Verbatim",
    },
    "matching": {
        "matching._assignment": "matching.Assignment",
        "matching._bipartite": "BipartiteProblem",
        "matching._certificates": "matching.OddSetDuals",
        "matching._degrees": "matching.Subgraph matching.ReducedDuals _GeneralProblem",
        "matching._flows": "matching.Potentials Limits",
        "matching._gadgets": "Reduction",
        "matching._general": "matching.Matching _Problem",
    },
    "transport": {
        "transport._costs": "transport.Convex transport.MarginalCosts transport.PiecewiseLinear transport.Quadratic",
        "transport._curves": "Stepped",
        "transport._driver": "Region",
        "transport._functions": "Function *_left_behind",
        "transport._plan": "transport.Plan",
        "transport._posing": "Problem",
        "transport._quadratic": "Parabolas",
    },
    "edmonds._files": {
        "edmonds._files.shipping": "edmonds.TransportProblem",
        "edmonds._files.source": "edmonds.FileFormatError",
    },
}

_states: dict[int, dict[str, Any]] = {}  # by the id of a living object


class Bag:
    """Holds what a pickle gives it, and does nothing."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments


def fields(old: Any) -> Any:
    """The attributes that an object of a private class had when it was pickled."""
    return SimpleNamespace(**(vars(old) if isinstance(old, Bag) else _states[id(old)]))


def reopen(package: str) -> None:
    if package == "edmonds" and importlib.util.find_spec("edmonds._files") is None:  # else too slow to import now
        package = "edmonds._files"
    for module, names in _NAMES.get(package, {}).items():
        _answer_for(_imported(module), names.split())


def _imported(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
    _imported(name.rpartition(".")[0])
    return sys.modules.setdefault(name, ModuleType(name))


def _answer_for(module: ModuleType, names: list[str]) -> None:
    homes = {name.lstrip("*"): home for home, _, name in (x.rpartition(".") for x in names)}

    def missing(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(homes[name]), name) if homes[name] else type(name, (Bag,), {})

    for name, home in homes.items():
        if not home and isinstance(namesake := vars(module).get(name), type):
            _accept_any_state(namesake, remember=name in names)
    vars(module)["__getattr__"] = missing


def _accept_any_state(kind: Any, remember: bool) -> None:
    """A state that fits the class is still restored, so that its instances can be copied."""
    usual = getattr(kind, "__setstate__", lambda blank, state: blank.__dict__.update(state))

    def restore(blank: Any, state: Any) -> None:
        if remember:
            weakref.finalize(blank, _states.pop, id(blank), None)
            _states[id(blank)] = state
        with contextlib.suppress(AttributeError, TypeError, ValueError):
            usual(blank, state)

    kind.__setstate__ = restore
