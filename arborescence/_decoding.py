"""Dependency trees from a parser's scores.

The words are the nodes, and a word's score for the root is its cost as a root of the engine's branching.
If roots are taken only where no edge enters, the contraction ends in one set, and its best root is the
single root child. So that rule needs no second solve.

Sentences whose scores floats may have blurred are decoded again on exact numbers.
"""

import functools
import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from _edmonds_jit import NONE, announce
from algebra import Reversed
from algebra._shared import FLOAT, SUM, Array, Costs, Gauge, Tier, solve_in_tier
from arborescence._dense import Cells, DenseQueue
from arborescence._engine import Contraction, Expansion
from costgraph import Infeasible
from costgraph._shared import CostError, check_size, listed, reachable_from, untensored

_GREATEST_SUM = Costs(Reversed(SUM), np.empty(0, FLOAT)).encode(1)
_HEADROOM = 2.0**-20  # an exact scaling, after which no sum overflows, even of the most negative float
_CHUNK = 2**20  # scores in one call of the kernel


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
    array = _as_floats(scores)
    width, shape = array.shape[-1], array.shape[:-2]
    batch = array.reshape(-1, width, width)
    sizes = _checked_lengths(lengths, shape, width)
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    heads = np.empty((len(batch), width), np.int64)
    step = max(1, _CHUNK // width**2)

    def decode_chunk(tier: Tier, first: int) -> int:
        chunk = slice(first, first + step)
        decoder = _Decoder(tier, batch[chunk], sizes[chunk], single_root)
        failed = tier.run(decoder.decode_all)
        if failed != NONE:
            raise _reason(batch[first + failed], sizes[first + failed], np.unravel_index(first + failed, shape))
        heads[chunk] = tier.array(decoder.heads).reshape(-1, width)
        if len(again := first + np.flatnonzero(tier.array(decoder.is_blurred))):
            heads[again] = _decoded_exactly(batch[again], sizes[again], single_root)
        return first

    def decode(tier: Tier) -> None:
        chunks, workers = range(0, len(batch), step), threads or os.cpu_count() or 1
        pool = ThreadPoolExecutor(workers) if tier.compiled and workers > 1 and len(chunks) > 1 else None
        try:
            for first in (pool.map if pool else map)(functools.partial(decode_chunk, tier), chunks):
                announce("decoding", first, len(batch))
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)

    solve_in_tier(_GREATEST_SUM, "decoding", int((sizes**2).sum()) // 2, decode)
    return heads.reshape(*shape, width)


def _decoded_exactly(batch: Array, lengths: Array, single_root: bool) -> Array:
    width = batch.shape[-1]
    finite = np.where(np.isfinite(batch), batch, 0).astype(FLOAT)

    def decode(tier: Tier) -> Array:
        decoder = _ExactDecoder(tier, batch, lengths, single_root)
        tier.run(decoder.decode_all)
        return tier.array(decoder.heads).reshape(-1, width)

    encoding = Costs(Reversed(SUM), finite).encode(2 * width, exact=True)
    return solve_in_tier(encoding, "exact decoding", batch.size // 2, decode)


def _as_floats(scores: Any) -> Array:
    check_size(scores, -2)  # the limit is on one sentence
    if isinstance(scores, np.ma.MaskedArray):
        scores = np.where(np.ma.getmaskarray(scores), -math.inf, scores.data)
    array = np.asarray(untensored(scores))
    if array.ndim < 2 or array.shape[-1] != array.shape[-2] or array.shape[-1] == 0:
        raise ValueError(f"scores must be square in their last two axes, root included, not of shape {array.shape}")
    if array.dtype.kind not in "fiub":
        raise TypeError(f"scores must be real numbers, not {array.dtype}")
    return array if array.dtype == np.float32 else array.astype(FLOAT, copy=False)


def _checked_lengths(lengths: Any, shape: tuple[int, ...], width: int) -> Array:
    sizes = np.full(shape, width) if lengths is None else np.asarray(untensored(lengths))
    if sizes.shape != shape or (sizes.size and sizes.dtype.kind not in "iu"):
        raise ValueError(f"lengths must be integers of shape {shape}, not {sizes.dtype} of shape {sizes.shape}")
    sizes = sizes.astype(np.int64).ravel()
    for sentence in np.flatnonzero((sizes < 1) | (sizes > width))[:1]:
        raise ValueError(f"sentence {sentence} has length {sizes[sentence]}; with the root it must be 1 to {width}")
    return sizes


def _reason(scores: Array, length: int, position: tuple[Any, ...]) -> Exception:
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


class _Decoder:
    def __init__(self, tier: Tier, scores: Array, lengths: Array, single_root: bool) -> None:
        self.width = scores.shape[-1]
        words = max(1, self.width - 1)
        self.scores = tier.vector(scores)
        self.lengths = tier.vector(lengths)
        self.heads = tier.integers(len(lengths) * self.width, NONE)
        self.cells = Cells(tier, tier.values(words * words), words, tier.flags(words * words), by_tail=True)
        self.contraction = Contraction(tier, words, functools.partial(DenseQueue, self.cells))
        self.contraction.has_choice, self.contraction.roots_are_free = True, not single_root
        self.expansion = Expansion(tier, self.contraction.forest, words)
        self.gauge = Gauge(tier.vector(np.zeros(words)), -math.inf)
        self.is_blurred = tier.flags(len(lengths), False)

    def cost(self, place: int) -> Any:
        return self.scores[place] * _HEADROOM

    def decode_all(self) -> int:
        """The first sentence that has a bad score or no tree, or NONE."""
        for sentence in range(len(self.lengths)):
            if not (self.load(sentence) and self.decode(sentence)):
                return sentence
            self.check_rounding(sentence)
        return NONE

    def load(self, sentence: int) -> bool:
        """Word w becomes node w - 1. Says whether every score that counts is a number or -inf."""
        cells, words = self.cells, self.lengths[sentence] - 1
        cells.size = cells.tail_step = self.contraction.node_count = words
        sound = True
        for node in range(words):
            row = (sentence * self.width + node + 1) * self.width
            as_root = self.scores[row]
            sound &= as_root < math.inf
            self.contraction.offer_root(node, as_root > -math.inf, self.cost(row))
            for tail in range(words):
                score = self.scores[row + tail + 1]
                sound &= (score < math.inf) | (tail == node)
                cells.costs[tail * words + node] = self.cost(row + tail + 1)
                cells.allowed[tail * words + node] = score > -math.inf
        self.gauge.largest = 0.0
        return sound

    def decode(self, sentence: int) -> bool:
        contraction, expansion = self.contraction, self.expansion
        contraction.start()
        contraction.contract()
        expansion.start(contraction.entry_count)
        root_count = 0
        for index in range(contraction.entry_count):
            if contraction.forest[index].edge == NONE:
                root_count += 1
                if contraction.rootings[index].node == NONE or (root_count > 1 and not contraction.roots_are_free):
                    return False
                expansion.enter(contraction.rootings[index].node, NONE)
        expansion.expand(contraction.entry_count)
        for node in range(contraction.node_count):
            owner = expansion.owner[node]
            self.heads[sentence * self.width + node + 1] = 0 if owner == NONE else contraction.forest[owner].tail + 1
        return True

    def check_rounding(self, sentence: int) -> None:
        contraction, first = self.contraction, sentence * self.width + 1
        for index in range(contraction.entry_count):
            entry = contraction.forest[index]
            self.gauge.see((contraction.rootings[index].key if entry.edge == NONE else entry.key) / _HEADROOM)
        for node in range(contraction.node_count):
            self.gauge.used[node] = self.scores[(first + node) * self.width + self.heads[first + node]]
        self.is_blurred[sentence] = self.gauge.blurs(contraction.node_count, self.scores, first * self.width, (first + contraction.node_count) * self.width)


class _ExactDecoder(_Decoder):
    def __init__(self, tier: Tier, scores: Array, lengths: Array, single_root: bool) -> None:
        super().__init__(tier, scores, lengths, single_root)
        self.costs = tier.costs

    def cost(self, place: int) -> Any:
        return self.costs[place]

    def check_rounding(self, sentence: int) -> None:
        """There is none."""
