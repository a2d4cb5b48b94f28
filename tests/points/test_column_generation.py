import numpy as np
import pytest
from spying import spy

from algebra import Max
from costgraph._pricing import generate_columns
from matching import degree_constrained_subgraph


def test_the_count_waits_and_then_doubles_up_to_the_most_until_no_edge_is_wanted():
    added = []

    def solve(edges):
        added.append(len(edges))
        return len(added), lambda count: np.arange(count * (len(added) < 8))

    assert generate_columns(solve, np.arange(0), 3, 20) == 8
    assert added == [0, 3, 3, 3, 6, 12, 20, 20]


@pytest.mark.parametrize("ties", [1, 5000])
def test_a_bottleneck_is_sought_on_ever_more_of_the_cheapest_edges_and_never_twice_on_the_same(ties, monkeypatch):
    costs = np.random.default_rng(0).permutation(120**2).reshape(120, 120) // ties
    costs[0] += 10**6  # so that only all edges hold a solution
    sets = spy(monkeypatch, "costgraph._pricing.threshold._Search.cheapest")
    assert degree_constrained_subgraph(costs, (1, 1), algebra=Max()).cost == costs[0].min()
    sizes = [len(edges) for edges in sets]
    assert sizes == sorted(set(sizes)) and sizes[0] < sizes[-1] == costs.size
