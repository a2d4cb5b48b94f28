"""Rows that race one question about a tree or a matching against one solve."""

import attrs

from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row
from costgraph import DiGraph, Graph
from matching import maximum_matching


def range_of_an_edge(solve):
    result = solve()
    tail, head, cost = result.edges[len(result.edges) // 2]

    def holds_the_cost(ends):
        return ends != (None, None) and (ends[0] is None or ends[0] <= cost) and (ends[1] is None or cost <= ends[1])

    return Race(lambda: result.cost_range((tail, head)), (solve,), holds_the_cost)


def uniqueness(solve):
    """The costs are drawn from so many that they make no tie. A result keeps its answer, so each call asks a copy."""
    result = solve()
    return Race(lambda: attrs.evolve(result).is_unique(), (solve,), bool)


def tree():
    graph = DiGraph.from_arrays(*graphs.sparse(100_000, 1_000_000, 10**9))
    return lambda: minimum_arborescence(graph, 0)


def matching():
    graph = Graph.from_arrays(*graphs.sparse(20_000, 200_000, 10**9))
    return lambda: maximum_matching(graph)


QUESTIONS = [
    Row("the range of an edge of a tree, 1,000,000 edges", "one solve", 0.7, lambda: range_of_an_edge(tree())),
    Row("whether a tree is unique, 1,000,000 edges", "one solve", 0.7, lambda: uniqueness(tree())),
    Row("the range of an edge of a matching, 200,000 edges", "one solve", 0.7, lambda: range_of_an_edge(matching())),
]
