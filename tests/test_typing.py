"""What mypy makes of a user's code. Each line marked `# error: code` must give that error, and no other line any."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
from fractions import Fraction
from typing import Any, assert_type

import numpy as np

from algebra import KLargest, Lexicographic, Max, Min, Product, Reversed, Sum
from arborescence import Branching, maximum_branching, minimum_arborescence, minimum_spanning_forest
from costgraph import Bipartite, DiGraph, Graph
from matching import Assignment, Matching, assignment, degree_constrained_subgraph, maximum_matching
from transport import Plan, Quadratic, solve_transport

triples: list[tuple[str, str, int]] = [("a", "b", 1)]
fractions: list[tuple[int, int, Fraction]] = [(0, 1, Fraction(1, 2))]
"""

SNIPPETS = {
    "typed_triples": """
tree = minimum_arborescence(triples, "a")
assert_type(tree.cost, int)
assert_type(tree.edges, tuple[tuple[str, str, int], ...])
assert_type(tree.roots, tuple[str, ...])
assert_type(maximum_branching(fractions).cost, Fraction)
assert_type(minimum_spanning_forest(triples).cost, int)
assert_type(maximum_matching(triples).mates, dict[str, str])
assert_type(maximum_matching([("a", "b", 1.5)]).cost, float)
assert_type(degree_constrained_subgraph(triples, 1).cost, int)
tree.cost.upper()  # error: attr-defined
""",
    "graphs": """
assert_type(DiGraph.from_edges(triples), DiGraph[str, int])
assert_type(Graph.from_edges(fractions), Graph[int, Fraction])
assert_type(minimum_arborescence(DiGraph.from_edges(triples)), Branching[str, int])
pairs = Bipartite.from_edges(triples)
assert_type(assignment(pairs), Assignment[str, int])
assert_type(solve_transport({"a": 1}, {"b": 1}, pairs), Plan[str, int])
""",
    "explicit_algebras": """
assert_type(minimum_arborescence(triples, algebra=Sum()).cost, int)
assert_type(minimum_arborescence(triples, algebra=Max()).cost, int)
assert_type(maximum_branching(fractions, algebra=Min()).cost, Fraction)
assert_type(maximum_branching(fractions, algebra=Product()).cost, Fraction)
assert_type(maximum_matching(triples, algebra=Sum()), Matching[str, int])
assert_type(maximum_matching(triples, algebra=Max()), Matching[str, int])
kept = Max()
assert_type(minimum_arborescence(triples, algebra=kept).cost, int)
assert_type(minimum_arborescence(triples, algebra=KLargest(2)).cost, float | tuple[float, ...])
maximum_matching(triples, algebra=KLargest(2))
maximum_matching(triples, algebra=Reversed(Sum()))
maximum_matching([("a", "b", (1, 2))], algebra=Lexicographic(Sum(), Max()))
""",
    "lifts_and_other_values": """
import math
from datetime import date, timedelta

from algebra import Transformed

norm = Transformed(lambda x: x * x, math.sqrt)
minimum_arborescence(triples, algebra=norm).cost.hex()  # a float, though the costs are integers
maximum_matching(triples, algebra=norm)
solve_transport([1], [1], [[1.5]], algebra=norm)
Transformed(math.exp, 2)  # error: arg-type
assert_type(minimum_arborescence([("a", "b", timedelta(1))]).cost, timedelta)
assert_type(assignment([[timedelta(1)]], limit=timedelta(2)).cost, timedelta)
assert_type(assignment([[date.min]], algebra=Max()).cost, date)
assert_type(maximum_matching([(0, 1, "good")], algebra=Min()).cost, str)
""",
    "bare_annotations": """
graph: DiGraph = DiGraph.from_edges(triples)
algebra: Sum = Sum()
tree: Branching = minimum_arborescence(graph, algebra=algebra)
pairs: Matching = maximum_matching(triples)
plan: Plan = solve_transport([1], [1], [[1]])
assert_type(tree.cost, Any)

class Capped(Sum):
    def combine(self, a: int, b: int) -> int:
        return min(a + b, 9)

minimum_arborescence(triples, algebra=Capped())
""",
    "arrays_and_lists": """
matrix = np.ones((2, 2))
minimum_arborescence(matrix, 0).cost + 1
minimum_arborescence(DiGraph.from_matrix(matrix)).cost + 1
maximum_matching(Graph.from_arrays([0], [1], [2.5])).cost + 1
assignment(matrix).cost + 1
assignment(matrix, algebra=Max()).cost + 1
assert_type(assignment([[1, 2], [3, 4]]).cost, int)
minimum_arborescence([["a", "b", 1]])
maximum_matching([("a", "b")])
solve_transport([1, 1], [1, 1], matrix).cost + 1
solve_transport([1], [1], Quadratic([[1]], [[2]]))
solve_transport({"a": 1}, {"b": 1}, {("a", "b"): 3})
solve_transport({"a": 1}, {"b": 1}, {"a": {"b": 3}})
minimum_arborescence(3)  # error: arg-type
""",
    "other_libraries": """
import networkx as nx
import pandas as pd
from scipy.sparse import csr_array

minimum_arborescence(nx.DiGraph())
maximum_matching(nx.Graph())
minimum_arborescence(pd.DataFrame())
assignment(pd.DataFrame())
minimum_arborescence(csr_array(np.ones((2, 2))))
solve_transport([1, 1], [1, 1], csr_array(np.ones((2, 2))))
""",
    "own_algebras": """
class Monoid:
    identity = 0

    def combine(self, a: int, b: int) -> int:
        return a | b

    def less(self, a: int, b: int) -> bool:
        return a < b

class Group(Monoid):
    def subtract(self, a: int, b: int) -> int:
        return a - b

    def halve(self, a: int) -> int:
        return a // 2

class Bottleneck(Monoid):
    selective = True

class Total(Monoid):
    additive = True

assert_type(minimum_arborescence(triples, algebra=Monoid()).cost, int)
assert_type(maximum_matching(triples, algebra=Group()).cost, int)
assert_type(maximum_matching(triples, algebra=Bottleneck()).cost, int)
assert_type(maximum_matching(triples, algebra=Total()).cost, int)
maximum_matching(triples, algebra=Monoid())  # error: arg-type
assignment([[1]], algebra=Monoid())  # error: arg-type
solve_transport([1], [1], [[1]], algebra=Monoid())  # error: arg-type
""",
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    pytest.importorskip("mypy")
    folder = tmp_path_factory.mktemp("typing")
    for name, snippet in SNIPPETS.items():
        (folder / f"{name}.py").write_text(PRELUDE + snippet)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", *map(str, folder.glob("*.py"))]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert f"checked {len(SNIPPETS)} source files" in run.stdout, run.stdout + run.stderr
    return run.stdout


@pytest.mark.parametrize("name", SNIPPETS)
def test_mypy_finds_the_marked_errors_and_no_others(report, name):
    lines = enumerate((PRELUDE + SNIPPETS[name]).splitlines(), 1)
    expected = {(str(number), line.partition("# error: ")[2]) for number, line in lines if "# error: " in line}
    assert set(re.findall(rf"{name}\.py:(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE)) == expected, report
