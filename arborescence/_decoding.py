"""Dependency trees from a parser's scores.

A workspace decodes them on floats. A sentence is decoded again on exact numbers, by the same solver, if floats cannot
hold its scores or their rounding may exceed the tolerance: in a workspace too, if three words hold them.
"""

import math
import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from _edmonds_jit import NONE, announce
from algebra import Reversed
from algebra._numeric import FLOAT, INT, Array, column, magnitude, unrounded
from algebra._shared import SUM, Costs, Tier, can_widen, for_sums, for_wide_sums, solve_in_tier, wide_inputs
from arborescence._engine import terms
from arborescence._small import SIDE, WIDE_WORKSPACES, WORKSPACES
from arborescence._squares import (
    ANY_CHILDREN,
    FAILED,
    INEXACT,
    INTEGER_BOUND,
    ONE_CHILD,
    SOLVED,
    UNPADDED,
    ExactTrees,
    FloatTrees,
    WideTrees,
)
from costgraph import Infeasible
from costgraph._shared import CostError, brief, check_size, flag, listed, reachable_from, untensored

_CHUNK = 2**17  # cells in one run, unless one sentence has more
_NARROW = "dfeihbBHI?"  # the dtypes whose every value a float holds


def decode_dependencies(
    scores: Any, lengths: Any = None, *, single_root: bool = True, threads: int | None = None
) -> Array:
    """The head of each word in the tree of greatest total score, for one sentence or a padded batch.

    ``scores[..., d, h]`` scores head ``h`` for word ``d``; index 0 is the root, and -inf forbids an arc.
    ``lengths`` counts the root too: a sentence is ``scores[..., :length, :length]``. The root's head and the
    padding are -1. With ``single_root`` exactly one word depends on the root. A large batch is spread over
    ``threads``, by default one for each core.

    >>> decode_dependencies([[0, 0, 0], [9, 0, 1], [8, 3, 0]]).tolist()
    [-1, 0, 1]
    """
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    task = ONE_CHILD if flag(single_root, "single_root") else ANY_CHILDREN
    is_square = type(scores) is np.ndarray and scores.ndim == 2 and 0 < len(scores) == scores.shape[1] <= SIDE
    array, exact = (scores, None) if is_square and scores.dtype.char in _NARROW else _as_floats(scores)
    if array.ndim == 2 and lengths is None and len(array) <= SIDE:
        run, outcome = (array.size, array.size // 2, task, len(array), UNPADDED, NONE), INEXACT
        if exact is None:
            outcome, space = WORKSPACES.run(True, *run, given=array)
        if outcome == INEXACT and _suits_wide(numbers := array if exact is None else exact, array > -math.inf):
            outcome, space = WIDE_WORKSPACES.run(None, *run, **wide_inputs(numbers, True))
        if outcome == SOLVED:
            return space.take("found", len(array))
    width, shape = array.shape[-1], array.shape[:-2]
    batch, sizes = array.reshape(-1, width, width), _checked_lengths(lengths, shape, width)
    exact = None if exact is None else exact.reshape(batch.shape)
    return _decoded(batch, exact, sizes, shape, task, threads or os.cpu_count() or 1).reshape(*shape, width)


def _decoded(batch: Array, exact: Array | None, sizes: Array, shape: tuple[int, ...], task: int, workers: int) -> Array:
    heads, longest = np.full(batch.shape[:2], NONE, INT), int(sizes.max(initial=1))
    step, work = max(1, _CHUNK // longest**2), int((sizes**2).sum()) // 2
    spaces = WORKSPACES if longest <= SIDE else for_sums("long sentences", FloatTrees)  # too large to keep afterwards

    def decode_chunk(first: int) -> bool:
        """Says whether the compiled tier ran."""
        lengths = sizes[first : first + step]
        count, width = len(lengths), int(lengths.max())
        scores = batch[first : first + step, :width, :width]
        room = count * longest**2
        unsolved, space = spaces.run(True, room, work, task, width, count, NONE, given=scores, lengths=lengths)
        found, outcomes = space.take("found", count * width).reshape(count, width), space.take("lengths", count)
        if unsolved or exact is not None:
            for failed in first + np.flatnonzero(outcomes == FAILED)[:1]:
                raise _reason(batch[failed], sizes[failed], np.unravel_index(failed, shape))
            again = (outcomes == INEXACT) | (exact is not None)
            numbers = scores if exact is None else exact[first : first + step, :width, :width]
            found[again] = _decoded_exactly(numbers[again], np.isfinite(scores[again]), lengths[again], task)
        heads[first : first + step, :width] = found
        return space.compiled

    chunks = deque(range(0, len(batch), step))
    while chunks:
        announce("decoding", chunks[0], len(batch))
        if decode_chunk(chunks.popleft()) and workers > 1 and len(chunks) > 1:  # threads help only a compiled kernel
            break
    threads = ThreadPoolExecutor(workers)
    try:
        for first, _ in zip(chunks, threads.map(decode_chunk, chunks)):
            announce("decoding", first, len(batch))
    finally:
        threads.shutdown(cancel_futures=True)
    return heads


def _suits_wide(scores: Array, present: Array) -> bool:
    """Integers cannot show that an arc is masked."""
    return can_widen(scores) and (scores.dtype.kind == "f" or bool(present.all()))


def _decoded_exactly(batch: Array, present: Array, lengths: Array, task: int) -> Array:
    count, width, _ = batch.shape
    if _suits_wide(batch, present):
        run, inputs = (batch.size, batch.size // 2, task, width, count, NONE), wide_inputs(batch, True)
        spaces = WIDE_WORKSPACES if width <= SIDE else for_wide_sums("long wide sentences", WideTrees)
        unsolved, space = spaces.run(None, *run, lengths=lengths, **inputs)
        if not unsolved:
            return space.take("found", count * width).reshape(count, width)
    is_inside = np.arange(width) < lengths[:, None]
    present = present & is_inside[:, :, None] & is_inside[:, None, :]

    def decode(tier: Tier) -> Array:
        trees = ExactTrees(tier, present, lengths)
        tier.run(trees.run, task, width)
        return tier.array(trees.found).reshape(-1, width)

    encoding = Costs(Reversed(SUM), column(np.where(present, batch, 0))).lifted().encode(terms(width), exact=True)
    return solve_in_tier(encoding, "exact decoding", batch.size // 2, decode)


def _as_floats(scores: Any) -> tuple[Array, Array | None]:
    """Floats for a workspace, and the scores themselves if sums of those floats would not do in their place.

    The floats then show at least which arcs there are.
    """
    check_size(scores, -2)  # the limit is on one sentence
    hidden = np.ma.getmaskarray(scores) if isinstance(scores, np.ma.MaskedArray) else None
    array = unrounded(untensored(scores))
    if array.ndim < 2 or array.shape[-1] != array.shape[-2] or array.shape[-1] == 0:
        raise ValueError(f"scores must be square in their last two axes, root included, not of shape {array.shape}")
    if array.dtype.kind not in "fiubO":
        raise TypeError(f"scores must be real numbers, not {array.dtype}")
    if hidden is not None:
        array = np.where(hidden, 0, array)
    floats, exact = (array, None) if array.dtype == np.float32 else _beside_floats(column(array))
    return floats if hidden is None else np.where(hidden, -math.inf, floats), exact


def _beside_floats(numbers: Array) -> tuple[Array, Array | None]:
    if numbers.dtype not in (INT, FLOAT):
        return np.fromiter(map(_outline, numbers.flat), FLOAT, numbers.size).reshape(numbers.shape), numbers
    floats = numbers.astype(FLOAT, copy=False)
    return floats, None if numbers.dtype == FLOAT or magnitude(numbers) < INTEGER_BOUND else numbers


def _outline(score: Any) -> float:
    """Zero for any finite score."""
    if not isinstance(score, Real | Decimal):
        raise TypeError(f"scores must be real numbers, not {brief(score)}")
    return math.nan if score != score else float(score) if score in (math.inf, -math.inf) else 0.0


def _checked_lengths(lengths: Any, shape: tuple[int, ...], width: int) -> Array:
    sizes = np.full(shape, width) if lengths is None else np.asarray(untensored(lengths))
    if sizes.shape != shape or (sizes.size and sizes.dtype.kind not in "iu"):
        raise ValueError(f"lengths must be integers of shape {shape}, not {sizes.dtype} of shape {sizes.shape}")
    sizes = sizes.ravel()
    for sentence in np.flatnonzero((sizes < 1) | (sizes > width))[:1]:
        raise ValueError(f"sentence {sentence} has length {sizes[sentence]}; with the root it must be 1 to {width}")
    return sizes.astype(INT)


def _reason(scores: Array, length: int, position: tuple[np.intp, ...]) -> Exception:
    where = f" of sentence {', '.join(map(str, position))}" if position else ""
    scores = np.where(
        np.eye(length, dtype=bool) | (np.arange(length) == 0)[:, None], -math.inf, scores[:length, :length]
    )
    for word, head in np.argwhere(~(scores < math.inf))[:1]:
        return CostError(f"head {head} for word {word}{where} scores {scores[word, head]}; only -inf forbids an arc")
    words, heads = np.nonzero(scores > -math.inf)
    start = np.arange(length) == 0
    if missed := np.flatnonzero(~reachable_from(start, heads, words)).tolist():
        return Infeasible(f"the root does not reach the words {listed(missed)}{where}", missed)
    child = words[heads == 0][0]
    missed = (np.flatnonzero(~reachable_from(np.arange(length) == child, heads, words)[1:]) + 1).tolist()
    return Infeasible(f"no one child of the root reaches all words{where}: {child} misses {listed(missed)}", missed)
