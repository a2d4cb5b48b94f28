"""Counts of algebra operations in the contraction engine: ``python -m benchmarks.operations``."""

import math

import numpy as np

from arborescence import minimum_arborescence
from benchmarks import graphs
from costgraph import DiGraph


class Counting:
    """A sum that counts its uses. It does not subtract, so the engine takes its general path."""

    identity = 0

    def __init__(self):
        self.count = 0

    def combine(self, a, b):
        self.count += 1
        return a + b

    def less(self, a, b):
        self.count += 1
        return a < b


def operations(graph):
    """With no root given, so that everything is contracted."""
    algebra = Counting()
    minimum_arborescence(graph, algebra=algebra)
    return algebra.count


def both_ways(tails, heads):
    costs = np.random.default_rng(graphs.SEED).integers(10**6, size=2 * len(tails))
    return np.r_[tails, heads], np.r_[heads, tails], costs


FAMILIES = {
    "nested cycles": graphs.nested_cycles,
    "path, both ways": lambda n: both_ways(np.arange(n - 1), np.arange(1, n)),
    "star, both ways": lambda n: both_ways(np.zeros(n - 1, int), np.arange(1, n)),
    "random, m = 10n": lambda n: graphs.sparse(n, 10 * n),
}


def main():
    print("| graph | operations per | n = 1,000 | 10,000 | 100,000 |\n|---|---|--:|--:|--:|")
    for name, family in FAMILIES.items():
        edges = {n: family(n) for n in (10**3, 10**4, 10**5)}
        counts = [(n, len(x[0]), operations(DiGraph.from_arrays(*x))) for n, x in edges.items()]
        print(f"| {name} | m log₂ n |", *(f"{count / (m * math.log2(n)):.2f} |" for n, m, count in counts))
    ratios = (count / (n * math.log2(n) ** 2 + m) for n, m, count in counts)
    print(f"| {name} | n log₂² n + m, Tarjan's average bound |", *(f"{ratio:.2f} |" for ratio in ratios))
    print("\n| matrix | operations per | n = 100 | 300 | 1,000 |\n|---|---|--:|--:|--:|")
    for name, family in {"random": graphs.random_matrix, "nested cycles": graphs.nested_matrix}.items():
        print(f"| {name} | n² |", *(f"{operations(family(n)) / n**2:.2f} |" for n in (100, 300, 1000)))


if __name__ == "__main__":
    main()
