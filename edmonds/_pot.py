"""Drop-ins for POT's `emd` and `emd2`, on NumPy arrays, SciPy's sparse matrices and PyTorch's tensors."""

from typing import Any, cast

import numpy as np

from algebra._numeric import FLOAT, Array
from costgraph._shared import Potentials, is_tensor, lent, untensored
from edmonds._extras import extra
from transport import Plan, solve_transport

_NEARLY = 1.5e-6  # POT takes totals as equal to six decimals


def emd(
    a: Any,
    b: Any,
    M: Any,
    numItermax: int = 100000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: Any = None,
) -> Any:
    """The cheapest transport matrix between the weights ``a`` and ``b`` under the costs ``M``.

    A sparse ``M`` allows only its stored cells, and gives a sparse matrix.
    Empty weights are uniform. With ``log=True`` a dictionary comes too, with the ``cost`` and the duals ``u`` and
    ``v``. The answer is always the optimum, so ``numItermax``, ``numThreads`` and ``potentials_init`` have no effect.

    >>> emd([], [], [[0.0, 1.0], [1.0, 0.0]]).tolist()
    [[0.5, 0.0], [0.0, 0.5]]
    """
    solved = _Solved(a, b, M, check_marginals)
    return (solved.matrix(), solved.log(center_dual)) if log else solved.matrix()


def emd2(
    a: Any,
    b: Any,
    M: Any,
    processes: int = 1,
    numItermax: int = 100000,
    log: bool = False,
    return_matrix: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: Any = None,
) -> Any:
    """The cost of `emd`'s matrix, or a list with one for each column of a two-dimensional ``b``.

    With ``log`` or ``return_matrix`` each cost comes with `emd`'s dictionary, and the latter adds the matrix as ``G``.
    If a PyTorch tensor among ``a``, ``b`` and ``M`` requires gradients, the cost is a tensor. Its gradient is the
    matrix for ``M``, and for the weights their duals less the mean of those.

    >>> emd2([0.5, 0.5], [0.25, 0.75], [[0.0, 1.0], [1.0, 0.0]])
    0.25
    """
    has_gradients = any(getattr(x, "requires_grad", False) for x in (a, b, M))

    def one(weights: Any) -> Any:
        solved = _Solved(a, weights, M, check_marginals)
        more = solved.log(center_dual) if log or return_matrix else {}
        more |= {"G": solved.matrix()} if return_matrix else {}
        if not has_gradients:
            return [solved.cost, more] if more else solved.cost
        from edmonds._gradients import differentiable  # the caller has imported torch

        cost = differentiable(solved.cost, (a, weights, M), solved.gradient)
        tensors = {name: cost.new_tensor(x) for name, x in more.items() if isinstance(x, np.ndarray)}
        return [cost, more | tensors | {"cost": cost}] if more else cost

    return [one(weights) for weights in (b if is_tensor(b) else np.asarray(b)).T] if np.ndim(b) == 2 else one(b)


class _Solved:
    def __init__(self, a: Any, b: Any, costs: Any, check_marginals: bool) -> None:
        a, b, costs = map(untensored, (a, b, costs))
        self.is_sparse = hasattr(costs, "tocoo")
        self.costs: Any = costs.tocoo() if self.is_sparse else np.asarray(costs)
        a, b = np.asarray(a), np.asarray(b)
        if self.costs.ndim != 2 or 0 in self.costs.shape:
            raise ValueError(f"M must be a matrix with at least one cell, but has the shape {self.costs.shape}")
        height, width = self.costs.shape
        model = a if a.size else b if b.size else self.costs
        self.dtype = model.dtype if model.dtype.kind == "f" else FLOAT
        self.a, self.b = a if a.size else np.full(height, 1 / height), b if b.size else np.full(width, 1 / width)
        self.scale = 1
        if not a.size and not b.size:  # whole amounts in the same proportions leave no rounding in the plan
            supply, demand, self.scale = np.full(height, width), np.full(width, height), height * width
        else:
            supply, demand = self.a, self.b
            supplied, demanded = float(supply.sum(dtype=FLOAT)), float(demand.sum(dtype=FLOAT))
            nearly = max(_NEARLY, 8 * float(np.finfo(self.dtype).eps) * supplied)
            if supplied > 0 and 0 < demanded < np.inf and (abs(supplied - demanded) < nearly or not check_marginals):
                demand = demand.astype(FLOAT, copy=False) * (supplied / demanded)  # as POT does
        self.plan: Plan = solve_transport(supply, demand, self.costs if self.is_sparse else lent(self.costs))
        self.cost = float(self.plan.cost / self.scale)

    def matrix(self, dtype: Any = None) -> Any:
        amounts = (self.plan.amounts / self.scale).astype(dtype or self.dtype)
        if self.is_sparse:
            cells = self.costs.row[self.plan.edge_ids], self.costs.col[self.plan.edge_ids]
            return extra("scipy.sparse", "scipy").coo_array((amounts, cells), self.costs.shape)
        matrix = np.zeros(self.costs.shape, amounts.dtype)
        matrix.flat[self.plan.edge_ids] = amounts
        return matrix

    def gradient(self, place: int) -> Array:
        """Of the cost, by the argument in this place: ``a``, ``b`` or ``M``."""
        if place == 2:
            return cast(Array, self.matrix(FLOAT))
        prices = self.duals(False)[place]
        return cast(Array, prices - prices[np.isfinite(prices)].mean())

    def log(self, center_dual: bool) -> dict[str, Any]:
        u, v = (prices.astype(self.dtype) for prices in self.duals(center_dual))
        return {"cost": self.cost, "u": u, "v": v, "warning": None, "result_code": 1}

    def duals(self, center_dual: bool) -> tuple[Array, Array]:
        prices = cast(Potentials, self.plan.certificate)
        u, v, a, b = prices.rows.astype(FLOAT), prices.columns.astype(FLOAT), self.a, self.b
        a, b = a.astype(FLOAT), b.astype(FLOAT)
        if a.any():
            if not self.is_sparse:  # a node without weight takes the highest price that breaks no constraint
                u[a == 0] = (self.costs[a == 0][:, b > 0] - v[b > 0]).min(axis=1)
                v[b == 0] = (self.costs[:, b == 0] - u[:, None]).min(axis=0)
            if center_dual:
                shift = (b[b > 0] @ v[b > 0] - a[a > 0] @ u[a > 0]) / (a.sum() + b.sum())
                u, v = u + shift, v - shift
        return u, v
