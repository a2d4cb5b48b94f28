"""The names in pickles of 0.1.0, and what answers to them whatever has become of their modules and classes.

A module that is gone gets a stand-in. There a public class is found in its package, and a private one is a `Bag`.
So no module of today may both have an old name and define a private class whose old state the migration reads.
"""

import importlib
import importlib.util
import sys
from types import ModuleType

# By the package whose import prepares them. The table describes 0.1.0, so it never changes.
_MODULES = {
    "algebra": "_composite _largest _laws _multisets _scalars _watch _bridge _bridge.tiers _encoding",
    "costgraph": "_bounds _errors _graphs _network",
    "arborescence": "_certificates _problem _results _roots _forest _dense _engine _heap _sparse",
    "matching": "_assignment _bipartite _certificates _degrees _flows _gadgets _general",
    "transport": "_costs _curves _driver _functions _plan _posing _quadratic",
}
_RETIRED = ("Verbatim",)  # classes that are gone from a module that is still there


class Bag:
    """Holds what a pickle gives it, and does nothing."""

    identity = combine = less = None  # some were parts of a Lexicographic, which asks for these

    def __init__(self, *arguments: object) -> None:
        self.arguments = arguments


def reopen(package: str) -> None:
    for name in (f"{package}.{x}" for x in _MODULES.get(package, "").split()):
        is_gone = name.count(".") > 1 or (name not in sys.modules and importlib.util.find_spec(name) is None)
        _answer_for(
            sys.modules.setdefault(name, ModuleType(name)) if is_gone else importlib.import_module(name), is_gone
        )


def _answer_for(module: ModuleType, is_gone: bool) -> None:
    def missing(name: str) -> object:
        if name.startswith("__") or not (is_gone or name in _RETIRED):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        package = importlib.import_module("edmonds" if name == "Progress" else module.__name__.partition(".")[0])
        return getattr(package, name, None) or type(name, (Bag,), {})

    vars(module)["__getattr__"] = missing
