"""Convex costs, as a caller states them."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen
from numpy.typing import DTypeLike

from algebra._shared import Algebra, traits

CostFunction: TypeAlias = Callable[[Any, Any, int], Any]


def _dtype_name(dtype: DTypeLike | None) -> str | None:
    if dtype is not None and np.dtype(dtype) not in (np.int64, np.float64):
        raise TypeError(f"the dtype of Convex must be int64 or float64, not {np.dtype(dtype)}")
    return None if dtype is None else np.dtype(dtype).name


@frozen(eq=False)
class Quadratic:
    """x units on a cell cost ``a·x² + b·x``, under `Sum`.

    ``b`` is anything that linear costs may be, or one number; an infinite ``b`` forbids the cell. ``a`` is one
    number or has the shape of the costs, and is not negative.
    """

    a: Any
    b: Any = 0


@frozen(eq=False)
class PiecewiseLinear:
    """Units cost ``slopes[0]`` up to ``breakpoints[0]``, then ``slopes[1]`` up to ``breakpoints[1]``, and so on.

    There is one more slope than there are breakpoints, and slopes do not fall. Each of the two is one list for
    all cells, or a list for each: ``slopes[i][j]``. An infinite slope ends what a cell can carry.
    """

    breakpoints: Any
    slopes: Any


@frozen(eq=False)
class MarginalCosts:
    """``table[i][j][k]`` is the cost of unit k + 1 on a cell, which carries no more units than it lists."""

    table: Any


@frozen(eq=False)
class Convex:
    """x units on a cell cost ``function(i, j, x)``, for any function that is convex in x.

    ``i`` and ``j`` are labels if the supply and the demand are mappings, and otherwise positions. The function
    is called O(log x) times a cell, and only for amounts that the cell could carry.

    A ``dtype``, `int` or `float`, says what the function returns, and lets it be compiled.
    """

    function: CostFunction
    dtype: str | None = field(default=None, converter=_dtype_name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "function", state["function"])
        object.__setattr__(self, "dtype", state.get("dtype"))  # which older pickles lack

    def __getstate__(self) -> dict[str, Any]:
        return {"function": self.function, "dtype": self.dtype}


def check_algebra(costs: Quadratic | PiecewiseLinear | MarginalCosts | Convex, algebra: Algebra) -> None:
    if not traits(algebra).subtracts:
        raise TypeError(f"{type(costs).__name__} needs an algebra that subtracts, and {algebra!r} lacks `subtract`")
    if isinstance(costs, Quadratic) and not traits(algebra).least_sum:
        raise TypeError(f"Quadratic costs are minimised under Sum(), not {algebra!r}; see Convex")
