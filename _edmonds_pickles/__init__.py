"""The stored form of graphs and results: a class named by its package, a version, and a dictionary of plain data.

A result's dictionary holds its answer, its proof, and the request from which its problem is posed again. The pickles
of 0.1.0, format 1, had no such form: `old_names` lets them be read, and `old_forms` converts them.
Format 3 changed plans and flows, which `old_amounts` converts, and renamed one field of `Distances`.
"""

import sys
from typing import Any, TypeAlias

from _edmonds_pickles.old_names import reopen

__all__ = ["Form", "opened", "publish", "stored"]

VERSION = 3

Form: TypeAlias = dict[str, Any]


def publish(package: str) -> None:
    """Have pickles name the classes in a package's namespace by that package. Call this last in its `__init__`."""
    for value in list(vars(sys.modules[package]).values()):
        if isinstance(value, type) and "._" in value.__module__ and not getattr(value, "_is_protocol", False):
            value.__module__ = package.partition(".")[0]
    reopen(package)


def stored(form: Form) -> tuple[int, Form]:
    """For ``__getstate__``."""
    return VERSION, form


def opened(kind: str, state: Any) -> Form:
    """For ``__setstate__``: the form, in today's format."""
    if isinstance(state, dict):
        from _edmonds_pickles.old_forms import converted

        state = 2, converted(kind, state)
    version, form = state
    if version > VERSION:
        raise ValueError(
            f"this {kind} is stored in format {version}, "
            f"but this version of edmonds reads formats up to {VERSION}; upgrade edmonds"
        )
    if version < 3 and kind in ("Plan", "Flow"):
        from _edmonds_pickles import old_amounts

        return old_amounts.converted(kind, form)
    if version < 3 and kind == "Distances":
        return {"candidates" if name == "pool" else name: value for name, value in form.items()}
    return dict(form)
