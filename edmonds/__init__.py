"""The doors to the solvers: files, the command line, pictures, other libraries' interfaces and batches."""

import importlib
from typing import TYPE_CHECKING, Any

from _edmonds_pickles import publish as _publish

if TYPE_CHECKING:
    from _edmonds_jit import Progress, progress
    from edmonds import objectives
    from edmonds._batches import solve_many
    from edmonds._convert import to_networkx, to_pandas, to_scipy
    from edmonds._files import FileFormatError, read, read_flow, read_transport
    from edmonds._lap import lapjv
    from edmonds._plots import plot
    from edmonds._pot import emd, emd2
    from edmonds._scipy import linear_sum_assignment

# Imported on first use, which keeps `edmonds --help` and `import networkx` quick. Pickles name the problems' classes.
_HOMES = {
    "_edmonds_jit": ("Progress", "progress"),
    "edmonds._batches": ("solve_many",),
    "edmonds._convert": ("to_networkx", "to_pandas", "to_scipy"),
    "edmonds._files": ("FileFormatError", "FlowProblem", "TransportProblem", "read", "read_flow", "read_transport"),
    "edmonds._lap": ("lapjv",),
    "edmonds._plots": ("plot",),
    "edmonds._pot": ("emd", "emd2"),
    "edmonds._scipy": ("linear_sum_assignment",),
}
__all__ = ["FileFormatError", "Progress", "progress", "read", "read_transport", "solve_many", "plot", "objectives"]
__all__ += ["read_flow", "emd", "emd2", "lapjv", "linear_sum_assignment", "to_networkx", "to_pandas", "to_scipy"]


def __getattr__(name: str) -> Any:
    if name == "objectives":
        return importlib.import_module("edmonds.objectives")
    for home, names in _HOMES.items():
        if name in names:
            globals().update({x: getattr(importlib.import_module(home), x) for x in names})
            _publish(__name__)
            return globals()[name]
    raise AttributeError(f"module 'edmonds' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_publish(__name__)
