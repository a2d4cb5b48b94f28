"""lap's interface to assignment."""

import math
from typing import Any

import numpy as np

from costgraph._shared import check_size, lent, untensored
from matching import assignment


def lapjv(cost: Any, extend_cost: bool = False, cost_limit: float = math.inf, return_cost: bool = True) -> Any:
    """A drop-in for ``lap.lapjv``: the total cost, each row's column and each column's row, with -1 for none.

    A matrix that is not square needs ``extend_cost``. With a ``cost_limit``, the sum of (cost - limit) over the pairs
    is least, and a pair that costs just the limit is made. An infinite cost forbids its pair. If no limit is given
    and that leaves some of the shorter side without a partner, the total is infinite.

    >>> lapjv([[1, 9, 9], [9, 9, 7]], extend_cost=True, cost_limit=5)
    (1.0, array([ 0, -1], dtype=int32), array([ 0, -1, -1], dtype=int32))
    """
    if type(cost) is not np.ndarray:
        check_size(cost, 2)
        cost = untensored(cost)
    matrix = np.asarray(cost, float)
    if matrix.ndim != 2:
        raise ValueError(f"2-dimensional array expected, not the shape {matrix.shape}")
    height, width = matrix.shape
    if height != width and not extend_cost:
        raise ValueError(f"Square cost array expected, not {height} by {width}; pass extend_cost=True")
    result = assignment(lent(matrix), limit=float(cost_limit))
    rows, columns = result.rows, result.columns
    column_of, row_of = np.full(height, -1, np.int32), np.full(width, -1, np.int32)
    column_of[rows], row_of[columns] = columns, rows
    total = float(result.cost)
    if len(rows) < min(height, width):
        if cost_limit == math.inf:
            total = math.inf
        elif (is_tied := matrix == cost_limit).any():
            is_tied[rows] = is_tied[:, columns] = False
            ties = assignment(np.where(is_tied, 0.0, math.inf), partial=True)
            rows, columns = ties.rows, ties.columns
            column_of[rows], row_of[columns] = columns, rows
            total = math.fsum(matrix[column_of >= 0, column_of[column_of >= 0]])
    return (total, column_of, row_of) if return_cost else (column_of, row_of)
