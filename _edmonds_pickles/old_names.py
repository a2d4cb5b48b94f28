"""The names in pickles of 0.1.0, and what answers to them whatever has become of their modules and classes.

A module that is gone gets an empty stand-in, a public class is found in its package, and a private class that
is gone is a `Bag`. So no class of today may have the module and name of one that the migration reads.
The tables describe 0.1.0, so they never change.
"""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import Any

# By the package whose import prepares them. A name is public, and then has its package, or private.
_NAMES = {
    "algebra": {
        "algebra._composite": "algebra.Lexicographic algebra.Reversed _NoParts",
        "algebra._largest": "algebra.KLargest PaddedLargest Padding",
        "algebra._laws": "algebra.LawViolation",
        "algebra._multisets": "Multisets",
        "algebra._scalars": "algebra.Sum algebra.Max algebra.Min algebra.Product IntegerSum FloatSum Ratios",
        "algebra._watch": "edmonds.Progress Callback Watch",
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
        "arborescence._forest": "Forest Contracted _Solver",  # from here on, the engine that a RootCosts held
        "arborescence._dense": "Cells DenseQueue",
        "arborescence._engine": "Components Contraction Entry Expansion ReducingShifts Rooting Shifts Step",
        "arborescence._heap": "Item ShiftedHeaps",
        "arborescence._sparse": "Arc Bucket Grouped Incoming SparseQueue",
        "algebra._bridge.tiers": "Tier CompiledTier",
        "algebra._encoding": "Verbatim",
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
        "transport._functions": "Function _left_behind",
        "transport._plan": "transport.Plan",
        "transport._posing": "Problem",
        "transport._quadratic": "Parabolas",
    },
    "edmonds._files": {
        "edmonds._files.shipping": "edmonds.TransportProblem",
        "edmonds._files.source": "edmonds.FileFormatError",
    },
}


class Bag:
    """Holds what a pickle gives it, and does nothing."""

    identity = combine = less = None  # some were parts of a Lexicographic, which asks for these

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments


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
    homes = {name: home for home, _, name in (x.rpartition(".") for x in names)}

    def missing(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(homes[name]), name) if homes[name] else type(name, (Bag,), {})

    vars(module)["__getattr__"] = missing
