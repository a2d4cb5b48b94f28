"""The doors to the solvers: files, the command line, other libraries' interfaces and batches."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from edmonds._files import FileFormatError, read, read_transport

__all__ = ["FileFormatError", "read", "read_transport"]

# Imported on first use, which keeps `edmonds --help` quick.
_HOMES = {
    "FileFormatError": "edmonds._files",
    "read": "edmonds._files",
    "read_transport": "edmonds._files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'edmonds' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
