"""The engine on square matrices of any size up to its room, one after another: sentences, or graphs.

A node's cost as a root lies on the diagonal. In a graph that is zero. In a sentence the words are the nodes, and it is
the word's score for the root. If roots are taken only where no edge enters, the contraction ends in one set, and its
best root is the single root child. So that rule needs no second solve.
"""

import functools
import math
from typing import Any, Generic, TypeVar

from _edmonds_jit import NONE, Vector, Workspace
from algebra._numeric import FLOAT, INT, Array, DType, Gauge, exact_in_floats, finite_in_floats
from algebra._shared import WORDS, Tier, Widener
from arborescence._dense import Cells, DenseQueue
from arborescence._engine import Solver, terms
from costgraph._shared import LARGEST_INDEX

SOLVED, INEXACT, FAILED = range(3)  # what became of a matrix
ONE_CHILD, ANY_CHILDREN, FLOATS, INTEGERS = range(4)  # what is asked for: trees of sentences, or of a graph
UNPADDED = 0  # in place of a number of sentences: there is one, which fills the width

_MOST_TERMS = terms(math.isqrt(LARGEST_INDEX))
FLOAT_BOUND, INTEGER_BOUND = finite_in_floats(_MOST_TERMS), exact_in_floats(_MOST_TERMS)


class _FloatCells(Cells):
    """A copy of plain floats, among which one infinity stands for no edge."""

    def __init__(self, tier: Tier, given: Vector[float], side: int, forbidding: float) -> None:
        super().__init__(tier, tier.values(side * side), side, tier.flags(0))
        self.given, self.forbidding = given, forbidding

    def copy(self, edge: int, place: int) -> None:
        self.costs[edge] = self.given[place]

    def clear(self, edge: int) -> None:
        self.costs[edge] = 0.0

    def exists(self, edge: int) -> bool:
        return self.costs[edge] != self.forbidding  # type: ignore[no-any-return]


class _WideCells(Cells):
    """Plain numbers as wide integers, once all the cells are known."""

    def __init__(self, tier: Tier, numbers: Widener, side: int) -> None:
        super().__init__(tier, tier.values(side * side), side, tier.flags(side * side))
        self.numbers, self.places = numbers, tier.indices(side * side)

    def copy(self, edge: int, place: int) -> None:
        self.places[edge], self.allowed[edge] = place, self.numbers.exists(place)

    def clear(self, edge: int) -> None:
        self.allowed[edge] = False

    def widen(self, terms: int) -> bool:
        """Says whether all their digits fit."""
        numbers = self.numbers
        numbers.start()
        for edge in range(self.size * self.size):
            if self.allowed[edge]:
                numbers.see(self.places[edge])
        numbers.fit(terms)
        for edge in range(self.size * self.size):
            self.costs[edge] = numbers.value(self.places[edge]) if self.allowed[edge] else numbers.identity
        return numbers.is_exact


class _ExactCells(Cells):
    """A copy of the tier's own costs."""

    def __init__(self, tier: Tier, present: Array, side: int) -> None:
        super().__init__(tier, tier.values(side * side), side, tier.flags(side * side))
        self.given, self.present = tier.costs, tier.vector(present)

    def copy(self, edge: int, place: int) -> None:
        self.costs[edge], self.allowed[edge] = self.given[place], self.present[place]


_C = TypeVar("_C", bound=_FloatCells | _WideCells | _ExactCells)
_Plain = TypeVar("_Plain", bound=_FloatCells | _WideCells)


class _Trees(Solver, Generic[_C]):
    """Finds one tree at a time. ``found`` takes the heads of the words of padded sentences."""

    def __init__(self, tier: Tier, cells: _C, lengths: Vector[int], found: Vector[int]) -> None:
        super().__init__(tier, tier.flags(cells.size), functools.partial(DenseQueue, cells))
        self.cells: _C = cells
        self.lengths, self.found = lengths, found

    def resize(self, size: int, has_choice: bool, roots_are_free: bool) -> None:
        contraction = self.contraction
        self.cells.size = contraction.node_count = size
        contraction.has_choice, contraction.roots_are_free = has_choice, roots_are_free
        contraction.watch.done, contraction.watch.total = 0, size

    def root_cost(self, node: int) -> Any:
        return self.cells.cost(self.cells.edge(node, node))

    def load_sentence(self, sentence: int, width: int, length: int, task: int) -> None:
        """Word w becomes node w - 1."""
        cells, words = self.cells, length - 1
        self.resize(words, True, task == ANY_CHILDREN)
        for node in range(words):
            row, own = (sentence * width + node + 1) * width, node * words + node
            for tail in range(words):
                cells.copy(tail * words + node, row + tail + 1)
            cells.copy(own, row)
            self.marked[node] = cells.exists(own)

    def write_heads(self, sentence: int, width: int) -> None:
        for word in range(width):
            self.found[sentence * width + word] = NONE
        for node in range(self.cells.size):
            owner = self.expansion.owner[node]
            self.found[sentence * width + node + 1] = 0 if owner == NONE else self.contraction.forest[owner].tail + 1


class ExactTrees(_Trees[_ExactCells]):
    """Decodes sentences that are known to have trees, on the tier's costs."""

    def __init__(self, tier: Tier, present: Array, lengths: Array) -> None:
        count, width, _ = present.shape
        super().__init__(tier, _ExactCells(tier, present, width), tier.vector(lengths), tier.integers(count * width))

    def run(self, task: int, width: int) -> None:
        for sentence in range(len(self.lengths)):
            self.load_sentence(sentence, width, self.lengths[sentence], task)
            self.solve()
            self.write_heads(sentence, width)


class _SmallTrees(_Trees[_Plain]):
    """In a workspace, whose room is a number of cells."""

    def __init__(self, tier: Tier, space: Workspace, cells: _Plain, dtype: DType) -> None:
        found = space.buffer("found", max(space.room, 5 * cells.size), INT)  # heads, or what `write_forest` writes
        super().__init__(tier, cells, space.buffer("lengths", space.room, INT), found)
        self.values = space.buffer("values", 3 * cells.size, dtype)

    def run(self, task: int, width: int, count: int, root: int) -> int:
        """Of sentences: the sum of their outcomes, with each one's in place of its length.

        Of a graph: the number of sets in the forest, or minus the outcome if it is not SOLVED.
        """
        if count == UNPADDED:
            self.lengths[0] = width
        unsolved = 0
        for index in range(max(count, 1)):
            if task < FLOATS:
                self.load_sentence(index, width, self.lengths[index], task)
            else:
                self.load_graph(width, root)
            outcome = self.attempt(task)
            if task >= FLOATS:
                return self.write_forest() if outcome == SOLVED else -outcome
            if outcome == SOLVED:
                self.write_heads(index, width)
            self.lengths[index] = outcome
            unsolved += outcome
        return unsolved

    def load_graph(self, size: int, root: int) -> None:
        self.resize(size, root == NONE, False)
        for edge in range(size * size):
            self.cells.copy(edge, edge)
        for node in range(size):
            self.cells.clear(node * size + node)
            self.marked[node] = root == NONE or node == root

    def attempt(self, task: int) -> int:
        raise NotImplementedError

    def has_tree(self) -> bool:
        return self.solve() and (self.source_count <= 1 or self.contraction.roots_are_free)

    def write_forest(self) -> int:
        """Gives the number of sets, which is below 2n.

        `found` gets the n - 1 edges in ascending order, the root, the sets' parents and the sets' edges. `values` gets
        the costs of the n - 1 edges, and the sets' keys.
        """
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
            self.values[size - 1 + index] = self.contraction.identity if entry.edge == NONE else entry.key
        return count


class FloatTrees(_SmallTrees[_FloatCells]):
    """Screens the floats that are "given", solves, and checks its own rounding."""

    def __init__(self, tier: Tier, space: Workspace) -> None:
        side, forbidding = math.isqrt(space.room), math.inf if tier.algebra.less(0.0, 1.0) else -math.inf
        super().__init__(tier, space, _FloatCells(tier, space.buffer("given", space.room), side, forbidding), FLOAT)
        self.gauge = Gauge(self.values, forbidding)

    def attempt(self, task: int) -> int:
        """Scores may be of any size, since parsers mask arcs with the most negative float."""
        bound = INTEGER_BOUND if task == INTEGERS else FLOAT_BOUND if task == FLOATS else math.inf
        if not self.gauge.admits(self.cells.costs, self.cells.size * self.cells.size, bound):
            return INEXACT if task == INTEGERS else FAILED
        if not self.has_tree():
            return FAILED
        return INEXACT if task != INTEGERS and self.exceeds_tolerance() else SOLVED

    def exceeds_tolerance(self) -> bool:
        """While the chosen keys are within FLOAT_BOUND, a cost's shifts add up to less than a quarter of the largest
        float. A cost that they make overflow is thus beyond that bound anyway, and cannot have been chosen.
        """
        contraction, size = self.contraction, self.cells.size
        for index in range(contraction.entry_count):
            entry = contraction.forest[index]
            if entry.edge != NONE:
                self.gauge.see(entry.key)
            elif contraction.has_choice:
                self.gauge.see(contraction.rootings[index].key)
        for node in range(size):
            edge = self.entering[node]
            self.values[node] = self.root_cost(node) if edge == NONE else self.cells.costs[edge]
        return self.gauge.largest >= FLOAT_BOUND or self.gauge.exceeds_tolerance(size, self.cells.costs, 0, size * size)


class WideTrees(_SmallTrees[_WideCells]):
    """Solves exactly what `FloatTrees` found INEXACT."""

    def __init__(self, tier: Tier, space: Workspace) -> None:
        super().__init__(tier, space, _WideCells(tier, Widener(tier, space), math.isqrt(space.room)), WORDS.dtype)

    def attempt(self, task: int) -> int:
        if not self.cells.widen(_MOST_TERMS):
            return INEXACT
        return SOLVED if self.has_tree() else FAILED
