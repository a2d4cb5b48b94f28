"""SciPy's interface to assignment."""

from typing import Any

import numpy as np

from algebra._numeric import Array, unrounded
from costgraph import Infeasible
from costgraph._shared import CostError, check_size, reworded, untensored
from matching._shared import assigned_cells


def linear_sum_assignment(cost_matrix: Any, maximize: bool = False) -> tuple[Array, Array]:
    """A drop-in for ``scipy.optimize.linear_sum_assignment``: ascending rows, and the column of each.

    Its errors are SciPy's, with the cause added. Integers are not rounded to floats.

    >>> linear_sum_assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    (array([0, 1, 2]), array([1, 0, 2]))
    """
    if type(cost_matrix) is not np.ndarray or cost_matrix.ndim != 2:  # else it is checked as a graph
        check_size(cost_matrix, 2)
        cost_matrix = unrounded(untensored(cost_matrix))
    matrix = cost_matrix
    if matrix.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    if matrix.dtype.kind not in "biufO":
        raise TypeError(f"Cannot cast array data from {matrix.dtype!r} to real numbers")
    try:
        cells = assigned_cells(matrix, bool(maximize))
    except CostError as error:
        raise CostError(f"matrix contains invalid numeric entries: {error}") from None
    except Infeasible as error:
        raise reworded(error, f"cost matrix is infeasible: {error}") from None
    return np.divmod(cells, matrix.shape[1] or 1)
