"""Whether the two costs that a matrix gives an undirected edge differ by rounding alone."""

from typing import Any

import numpy as np

from algebra._numeric import FLOAT, Array, DType, distinct, item_at, leaves
from costgraph._errors import brief
from costgraph._storage import Stored
from costgraph._tensors import untensored

_REACH = 2.0**12  # a cost this many times larger than a pair says nothing of how the pair was rounded
_SAMPLE = 2**16  # about how many costs are read to find a typical one


def precision_of(matrix: Any) -> DType:
    """The float type in which the caller holds these costs, before they are widened."""
    first = matrix[0] if isinstance(matrix, list | tuple) and matrix else matrix
    dtype = getattr(first, "dtype", None)
    if not isinstance(dtype, np.dtype) and hasattr(first, "__array__"):  # a tensor or a data frame
        dtype = np.asarray(untensored(first)).dtype
    return dtype if isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8 else FLOAT


def beyond_rounding(ours: Array, theirs: Array, costs: Array, precision: DType) -> Array:
    """Marks the pairs that really differ. Both columns are drawn from ``costs``. Only floats are ever rounded."""
    differs = np.zeros(len(ours), bool)
    for one, other, every in zip(leaves(ours), leaves(theirs), leaves(costs)):
        differs |= ~_are_close(one, other, every, precision) if one.dtype == FLOAT else one != other
    return differs


def _are_close(one: Array, other: Array, costs: Array, precision: DType) -> Array:
    epsilon = float(np.finfo(precision).eps)
    with np.errstate(all="ignore"):
        gap, size = abs(one - other), np.maximum(abs(one), abs(other))
        close: Array = (one == other) | (gap / size <= 4 * epsilon)
        if close.all():
            return close
        # 1 - x keeps the error of x however small it comes out, and is then a multiple of the last place of x.
        close |= (gap <= 4 * epsilon) & _are_multiples(one, other, epsilon / 2)
        if precision.itemsize >= 4:  # half precision has too few digits to tell this from a real difference
            # A distance from |x|² + |y|² - 2xy has, in its square, the error of a typical square.
            typical = _typical(costs, size)
            close |= ((gap / typical) * (size / typical) <= 32 * epsilon) & ~_are_multiples(one, other, 1)
    return close


def _are_multiples(one: Array, other: Array, unit: float) -> Array:
    return np.asarray((np.rint(one / unit) * unit == one) & (np.rint(other / unit) * unit == other))


def _typical(costs: Array, sizes: Array) -> Array:
    """For each size, the median of the distinct magnitudes within its reach. A repeated stand-in counts once."""
    sample = abs(costs[:: 1 + costs.size // _SAMPLE]).ravel()
    magnitudes = distinct(np.append(sample[np.isfinite(sample)], 0))
    return np.maximum(sizes, magnitudes[(np.searchsorted(magnitudes, sizes * _REACH, "right") - 1) // 2])


def asymmetry(graph: Stored, edge: int, twin: int) -> ValueError:
    one, other = (brief(item_at(graph.costs, x)) for x in (edge, twin))
    return ValueError(
        f"an undirected graph needs a symmetric matrix, but {graph.describe(edge)} "
        f"costs {one} one way and {other} the other"
    )
