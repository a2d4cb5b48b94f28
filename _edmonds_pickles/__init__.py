"""The stored form of graphs and results: a class named by its package, a version, and a dictionary of plain data.

Each package says in its `_pickling` module what its dictionaries hold. The pickles of 0.1.0 had no such form:
`old_names` lets them be read, and `old_forms` converts them.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from _edmonds_pickles.old_names import reopen

VERSION = 1

Form: TypeAlias = dict[str, Any]


def publish(package: str) -> None:
    """Have pickles name the classes in a package's namespace by that package. Call this last in its `__init__`."""
    for value in list(vars(sys.modules[package]).values()):
        if isinstance(value, type) and "._" in value.__module__ and not getattr(value, "_is_protocol", False):
            value.__module__ = package.partition(".")[0]
    reopen(package)


def store(kind: Any, save: Callable[[Any], Form], load: Callable[..., None]) -> None:
    """Pickle a class as ``save(instance)``. ``load(blank, **form)`` initialises a blank instance from that."""

    def restore(blank: Any, state: Form | tuple[int, Form]) -> None:
        if isinstance(state, dict):
            from _edmonds_pickles.old_forms import converted

            state = 1, converted(kind.__name__, state)
        if state[0] > VERSION:
            raise ValueError(
                f"this {kind.__name__} is stored in format {state[0]}, "
                f"but this version of edmonds reads formats up to {VERSION}; upgrade edmonds"
            )
        load(blank, **state[1])

    kind.__getstate__ = lambda instance: (VERSION, save(instance))
    kind.__setstate__ = restore
