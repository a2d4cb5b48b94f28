"""The engine on square matrices of any size up to its room, one after another: sentences, or graphs.

In a sentence the words are the nodes, and a word's score for the root is its cost as a root of the engine's branching.
If roots are taken only where no edge enters, the contraction ends in one set, and its best root is the single root
child. So that rule needs no second solve.
"""

import functools
import math
from typing import Any

from _edmonds_jit import NONE, Vector
from algebra._numeric import WHOLE_IN_FLOAT, Array, Gauge
from algebra._shared import Tier
from arborescence._dense import Cells, DenseQueue
from arborescence._engine import Contraction, Expansion

SOLVED, INEXACT, FAILED = range(3)  # what became of a sentence
ONE_CHILD, ANY_CHILDREN, FLOATS, INTEGERS = range(4)  # what is asked for: trees of sentences, or of a matrix
_HEADROOM = 2.0**-20  # a scaling after which no sum overflows, even of the most negative float
_TINY = 2.0**-900  # beside this value, a cost that the scaling would round counts as blurred
_FLOAT_BOUND, _INTEGER_BOUND = 2.0**1000, float(WHOLE_IN_FLOAT)  # on costs: no dual overflows, and no integer rounds


class _FloatCells(Cells):
    """A copy of plain floats, among which one infinity stands for no edge."""

    def __init__(self, tier: Tier, given: Vector[float], room: int, forbidding: float) -> None:
        super().__init__(tier, tier.values(room * room), room, tier.flags(0), by_tail=True)
        self.given, self.forbidding = given, forbidding

    def copy(self, edge: int, place: int) -> None:
        self.costs[edge] = self.given[place]

    def exists(self, edge: int) -> bool:
        return self.costs[edge] != self.forbidding  # type: ignore[no-any-return]

    def cost(self, edge: int) -> Any:
        return self.costs[edge] * _HEADROOM


class _ExactCells(Cells):
    """A copy of the tier's own costs."""

    def __init__(self, tier: Tier, present: Array, room: int) -> None:
        super().__init__(tier, tier.values(room * room), room, tier.flags(room * room), by_tail=True)
        self.given, self.present = tier.costs, tier.vector(present)

    def copy(self, edge: int, place: int) -> None:
        self.costs[edge], self.allowed[edge] = self.given[place], self.present[place]


class _Trees:
    """Finds one tree at a time. ``found`` takes the heads of the words of padded sentences."""

    def __init__(self, tier: Tier, cells: _FloatCells | _ExactCells, lengths: Vector[int], found: Vector[int]) -> None:
        self.cells, self.lengths, self.found = cells, lengths, found
        self.contraction = Contraction(tier, cells.size, functools.partial(DenseQueue, cells))
        self.expansion = Expansion(tier, self.contraction.forest, cells.size)

    def resize(self, size: int, has_choice: bool, roots_are_free: bool) -> None:
        contraction = self.contraction
        self.cells.size = self.cells.tail_step = contraction.node_count = size
        contraction.has_choice, contraction.roots_are_free = has_choice, roots_are_free
        contraction.watch.done, contraction.watch.total = 0, size

    def load_sentence(self, sentence: int, width: int, task: int) -> None:
        """Word w becomes node w - 1, and its score for the root goes on the diagonal. So every cell counts."""
        cells, words = self.cells, self.lengths[sentence] - 1
        self.resize(words, True, task == ANY_CHILDREN)
        for node in range(words):
            row, own = (sentence * width + node + 1) * width, node * words + node
            for tail in range(words):
                cells.copy(tail * words + node, row + tail + 1)
            cells.copy(own, row)
            self.contraction.offer_root(node, cells.exists(own), cells.cost(own))

    def solve(self, root: int) -> bool:
        """Says whether there is a tree: from this root, or if that is NONE, from those on offer."""
        contraction, expansion = self.contraction, self.expansion
        contraction.start()
        if root != NONE:
            contraction.fix_root(root)
        contraction.contract()
        expansion.start(contraction.entry_count)
        root_count = 0
        for index in range(contraction.entry_count):
            if contraction.forest[index].edge == NONE:
                root_count += 1
                node = contraction.rootings[index].node if root == NONE else root
                if node == NONE or (root_count > 1 and not contraction.roots_are_free):
                    return False
                expansion.enter(node, NONE)
        expansion.expand(contraction.entry_count)
        return True

    def write_heads(self, sentence: int, width: int) -> None:
        for word in range(width):
            self.found[sentence * width + word] = NONE
        for node in range(self.cells.size):
            owner = self.expansion.owner[node]
            self.found[sentence * width + node + 1] = 0 if owner == NONE else self.contraction.forest[owner].tail + 1


class ExactTrees(_Trees):
    """Decodes sentences that are known to have trees, on the tier's costs."""

    def __init__(self, tier: Tier, present: Array, lengths: Array) -> None:
        count, width, _ = present.shape
        super().__init__(tier, _ExactCells(tier, present, width), tier.vector(lengths), tier.integers(count * width))

    def run(self, task: int, width: int) -> None:
        for sentence in range(len(self.lengths)):
            self.load_sentence(sentence, width, task)
            self.solve(NONE)
            self.write_heads(sentence, width)


class FloatTrees(_Trees):
    """Screens the floats that are ``given``, solves, and checks its own rounding."""

    def __init__(
        self,
        tier: Tier,
        room: int,
        given: Vector[float],
        lengths: Vector[int],
        found: Vector[int],
        values: Vector[float],
    ) -> None:
        forbidding = math.inf if tier.algebra.less(0.0, 1.0) else -math.inf
        super().__init__(tier, _FloatCells(tier, given, room, forbidding), lengths, found)
        self.values = values  # the costs that the tree pays, first
        self.gauge = Gauge(values, forbidding)

    def run(self, task: int, width: int, count: int, root: int) -> int:
        """Of sentences: how many are not SOLVED, with each one's outcome in place of its length.

        Of a matrix: the number of sets in the forest, or NONE if it is in any doubt.
        """
        unsolved = 0
        for index in range(count):
            bound = self.load(task, index, width, root)
            outcome = FAILED
            if self.gauge.admits(self.cells.costs, self.cells.size * self.cells.size, bound) and self.solve(root):
                outcome = INEXACT if task != INTEGERS and self.exceeds_tolerance() else SOLVED
            if task >= FLOATS:
                return self.write_forest() if outcome == SOLVED else NONE
            if outcome == SOLVED:
                self.write_heads(index, width)
            self.lengths[index] = outcome
            unsolved += outcome != SOLVED
        return unsolved

    def load(self, task: int, index: int, width: int, root: int) -> float:
        """Gives the bound on the costs."""
        if task < FLOATS:
            self.load_sentence(index, width, task)
            return math.inf
        self.resize(width, root == NONE, False)
        for edge in range(width * width):
            self.cells.copy(edge, edge)
        for node in range(width):
            self.cells.costs[node * width + node] = 0.0
            self.contraction.offer_root(node, True, 0.0)
        return _INTEGER_BOUND if task == INTEGERS else _FLOAT_BOUND

    def exceeds_tolerance(self) -> bool:
        contraction, size = self.contraction, self.cells.size
        self.gauge.see(_TINY)
        for index in range(contraction.entry_count):
            entry = contraction.forest[index]
            self.gauge.see((contraction.rootings[index].key if entry.edge == NONE else entry.key) / _HEADROOM)
        for node in range(size):
            owner = self.expansion.owner[node]
            self.values[node] = self.cells.costs[
                node * size + node if owner == NONE else contraction.forest[owner].edge
            ]
        return self.gauge.exceeds_tolerance(size, self.cells.costs, 0, size * size)

    def write_forest(self) -> int:
        """`found`: the n - 1 edges, ascending, the root, the sets' parents, their edges. `values`: costs, then keys."""
        forest, count, size, found = self.contraction.forest, self.contraction.entry_count, self.cells.size, self.found
        starts = self.contraction.place  # free by now: where the edges from each tail go
        for node in range(size):
            starts[node] = 0
        for node in range(size):
            if self.expansion.owner[node] != NONE:
                starts[forest[self.expansion.owner[node]].tail] += 1
        total = 0
        for node in range(size):
            starts[node], total = total, total + starts[node]
        for node in range(size):
            owner = self.expansion.owner[node]
            if owner == NONE:
                found[size - 1] = node
            else:
                entry = forest[owner]
                found[starts[entry.tail]], self.values[starts[entry.tail]] = entry.edge, self.cells.costs[entry.edge]
                starts[entry.tail] += 1
        for index in range(count):
            entry = forest[index]
            found[size + index], found[size + count + index] = entry.parent, entry.edge
            self.values[size - 1 + index] = 0.0 if entry.edge == NONE else entry.key / _HEADROOM
        return count
