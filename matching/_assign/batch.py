"""Many assignments at once: in chunks in a workspace, on threads, and one by one where the workspace refuses."""

import collections
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from _edmonds_jit import NONE, announce
from algebra._numeric import FLOAT, INT, Array
from algebra._shared import SUM, Algebra, sign_of_sum
from costgraph import Bipartite, Infeasible
from costgraph._shared import CostError, as_graph, cost_array, is_frame, lent, plain_form, untensored
from matching._assign.result import Assignment
from matching._paths.small import MOST_MATRICES, flags_for, is_small, solve_many

_CHUNK = 2**16  # cells in one run, unless one matrix has more
_WORTH_A_THREAD = 2**18  # cells


def solve(
    costs: Any,
    shapes: Any,
    order: Algebra,
    limit: Any,
    threads: int | None,
    assign: Callable[[Array], Assignment],
) -> Any:
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    is_list = isinstance(costs, list | tuple)
    if is_list and shapes is not None:
        raise ValueError("shapes go with a padded 3-D array, and the matrices of a list have their own")
    stacks = [_stack(x, 2)[None] for x in costs] if is_list else [_stack(costs, 3)]
    sizes = [_sizes(stack, shapes) for stack in stacks]
    chunks = [
        (stack[at : at + _step(stack)], size[at : at + _step(stack)], place + at)
        for place, (stack, size) in enumerate(zip(stacks, sizes))
        for at in range(0, len(stack), _step(stack))
    ]
    cells = sum(stack.size for stack in stacks)

    def solve_chunk(stack: Array, size: Array, first: int) -> Array:
        columns, failed = np.full(stack.shape[:2], NONE), np.ones(len(stack), bool)
        if (
            is_small(*stack.shape[1:])
            and not np.ma.is_masked(stack)
            and (summed := _as_sums(stack, size, order, limit))
        ):
            numbers, flags, bound = summed
            columns, failed = solve_many(numbers, size, flags, bound, cells)
        for index in failed.nonzero()[0].tolist():
            try:
                result = assign(lent(stack[index, : size[index, 0], : size[index, 1]]))
            except (Infeasible, CostError) as error:
                error.args = (f"in matrix {first + index}, {error}",)
                raise
            columns[index] = NONE
            columns[index, result.rows] = result.columns
        return columns

    workers = min(threads or os.cpu_count() or 1, 1 + cells // _WORTH_A_THREAD)
    parts = _on_threads(solve_chunk, chunks, workers)
    return [part[0] for part in parts] if is_list else np.concatenate([np.empty((0, stacks[0].shape[1]), INT), *parts])


def _as_sums(stack: Array, sizes: Array, order: Algebra, limit: Any) -> tuple[Array, int, Any] | None:
    """The numbers, flags and limit for a workspace, if there are any. A bad cost is left for its matrix to name."""
    if not (sign := sign_of_sum(order)) and stack.dtype.kind in "iuf":
        _, height, width = stack.shape
        is_padding = (np.arange(height)[:, None] >= sizes[:, :1, None]) | (np.arange(width) >= sizes[:, 1:, None])
        try:
            plain = plain_form(
                as_graph(Bipartite, np.ma.array(stack, mask=is_padding).reshape(-1, width)), order, limit
            )
        except CostError:
            return None
        if plain is None or plain.algebra is not SUM:
            return None
        sign, numbers, absent = -1 if plain.maximize else 1, plain.graph.costs, plain.graph.absent
        if absent is not None and stack.dtype.kind == "f":  # integers have no forbidden cells, and may not be floats
            if numbers.dtype != FLOAT:
                return None
            numbers = np.where(absent, sign * np.inf, numbers)
        stack, limit = numbers.reshape(stack.shape), plain.limit
    flags = flags_for(stack.dtype, sign < 0, limit) if sign else 0
    return (stack, flags, limit) if flags else None


def _on_threads(solve: Callable[..., Array], chunks: list[Any], workers: int) -> list[Array]:
    """The caller's thread works too, and reports progress. An error ends the work, and the earliest is raised."""
    parts: list[Any] = [None] * len(chunks)
    turns = iter(range(len(chunks)))

    def work() -> None:
        try:
            for turn in turns:
                try:
                    parts[turn] = solve(*chunks[turn])
                except ValueError as error:
                    parts[turn] = error
                    return
                if turn % 64 == 63:
                    announce("assigning", turn, len(chunks))
        finally:
            collections.deque(turns, 0)

    with ThreadPoolExecutor(workers) as executor:
        others = [executor.submit(work) for _ in range(workers - 1)]
        work()
        for other in others:
            other.result()
    for error in (part for part in parts if isinstance(part, ValueError)):
        raise error
    return parts


def _step(stack: Array) -> int:
    return max(1, min(MOST_MATRICES, _CHUNK // max(1, stack.shape[1] * stack.shape[2])))


def _stack(values: Any, dimensions: int) -> Array:
    if isinstance(values, np.ndarray):
        array = values
    elif hasattr(values, "__array__") and not is_frame(values):
        array = np.asarray(untensored(values))
    else:
        array = cost_array(values, 2)[0]
    if array.ndim != dimensions:
        raise ValueError(f"expected a 3-D array or a list of matrices, but found the shape {array.shape}")
    return array


def _sizes(stack: Array, shapes: Any) -> Array:
    if shapes is None:
        return np.full((len(stack), 2), stack.shape[1:])
    sizes = np.asarray(shapes)
    if sizes.shape != (len(stack), 2) or (sizes.size and sizes.dtype.kind not in "iu"):
        raise ValueError(f"shapes must be {len(stack)} pairs of integers, not {sizes.dtype} of shape {sizes.shape}")
    for index in np.flatnonzero(((sizes < 0) | (sizes > stack.shape[1:])).any(axis=1))[:1]:
        raise ValueError(f"matrix {index} has the shape {tuple(sizes[index].tolist())}, beyond {stack.shape[1:]}")
    return sizes
