"""Many assignments at once: in chunks in a workspace, on threads, and one by one where the workspace refuses."""

import collections
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from _edmonds_jit import NONE, announce
from algebra._numeric import INT, Array
from costgraph import Infeasible
from costgraph._shared import CostError, cost_array, lent, untensored
from matching._paths.small import MOST_MATRICES, flags_for, is_small, solve_many
from matching._read import Assignment

_CHUNK = 2**16  # cells in one run, unless one matrix has more
_WORTH_A_THREAD = 2**18  # cells


def solve(
    costs: Any,
    shapes: Any,
    maximize: bool,
    limit: float | None,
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
            and (flags := flags_for(stack.dtype, maximize, limit))
            and not np.ma.is_masked(stack)
        ):
            columns, failed = solve_many(stack, size, flags, limit, cells)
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
    array = (
        values
        if isinstance(values, np.ndarray)
        else np.asarray(untensored(values))
        if hasattr(values, "__array__")
        else cost_array(values, 2)[0]
    )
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
