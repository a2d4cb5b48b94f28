"""Sparse matrices, dicts and tensors as input."""

import numpy as np
import pytest

import edmonds
from arborescence import decode_dependencies, minimum_arborescence
from costgraph import Bipartite, DiGraph, Graph
from matching import assignment, degree_constrained_subgraph, maximum_matching
from transport import PiecewiseLinear, Quadratic, solve_transport

COSTS = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]


class Tensor:
    """Awkward in the ways that torch's is: hashed by identity, and unwilling to become an array."""

    def __init__(self, values, bfloat16=False, requires_grad=False):
        self.values, self.bfloat16, self.requires_grad = np.asarray(values), bfloat16, requires_grad
        self.shape, self.ndim = self.values.shape, self.values.ndim

    def __len__(self):
        return len(self.values)

    def __iter__(self):
        return (Tensor(x, self.bfloat16, self.requires_grad) for x in self.values)

    def __array__(self, dtype=None, copy=None):
        return self.numpy().astype(dtype or self.values.dtype)

    def numpy(self):
        if self.requires_grad:
            raise RuntimeError("detach it first")
        if self.bfloat16:
            raise TypeError("NumPy has no such type")
        return self.values

    def detach(self):
        return Tensor(self.values, self.bfloat16)

    def cpu(self):
        return self

    def float(self):
        return Tensor(self.values.astype(np.float32), False, self.requires_grad)

    def item(self):
        return self.values.item()

    def tolist(self):
        return self.values.tolist()


@pytest.fixture(params=["mock", "torch"])
def tensors(request):
    """Makers of integer tensors, and of bfloat16 ones that require gradients."""
    if request.param == "mock":
        return Tensor, lambda values: Tensor(np.array(values, float), True, True)
    torch = pytest.importorskip("torch")
    return torch.tensor, lambda values: torch.tensor(values, dtype=torch.bfloat16, requires_grad=True)


def test_tensors_as_costs(tensors):
    whole, real = tensors
    for costs in (whole(COSTS), real(COSTS), list(real(COSTS)), Bipartite.from_matrix(real(COSTS))):
        assert assignment(costs).cost == 5
    assert edmonds.linear_sum_assignment(real(COSTS))[1].tolist() == [1, 0, 2]
    assert maximum_matching(real([[0, 3], [3, 0]])).cost == 3
    assert decode_dependencies(real([[[0, 0, 0], [9, 0, 1], [8, 3, 0]]]), whole([3])).tolist() == [[-1, 0, 1]]


def test_elements_of_tensors_are_numbers(tensors):
    whole, real = tensors
    tails, heads, costs = whole([0, 0, 1]), whole([1, 2, 2]), real([1, 5, 2])
    for graph in (list(zip(tails, heads, costs)), DiGraph.from_arrays(tails, heads, costs)):
        assert sorted(minimum_arborescence(graph, whole(0)).edges) == [(0, 1, 1), (1, 2, 2)]
    for edges in (whole([[0, 1], [1, 2]]), list(whole([[0, 1], [1, 2]]))):
        assert DiGraph.from_edges(edges, nodes=list(whole([2, 1]))).nodes == (2, 1, 0)
    assert {type(x) for x in Bipartite.from_matrix(COSTS, list(whole([7, 8, 9]))).rows} == {int}


def test_tensors_as_amounts_and_limits(tensors):
    whole, real = tensors
    costs, upper = [[1, 5], [5, 1]], [[1, 9], [9, 9]]
    assert solve_transport(real([2, 2]), list(real([2, 2])), real(costs), upper=real(upper)).cost == 12
    assert solve_transport(dict(zip(whole([1, 0]), real([3, 1]))), real(2), costs, lower=real(0)).cost == 8
    assert solve_transport([2, 2], [2, 2], Quadratic(real(costs), real(0))).cost == 8
    assert solve_transport([2], [2], PiecewiseLinear(whole([1]), real([1, 3]))).cost == 4
    assert degree_constrained_subgraph(real(costs), (whole([2, 2]), whole(2)), capacities=list(real(upper))).cost == 12


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "bsr", "dia", "dok", "lil"])
def test_every_sparse_format(form):
    sparse = pytest.importorskip("scipy.sparse")
    blocks = sparse.kron(sparse.eye(2), [[0, 5], [7, 0]], format="bsr")
    matrix = blocks if form == "bsr" else sparse.coo_array(blocks.toarray()).asformat(form)
    assert assignment(matrix).cost == 24
    assert sorted(Bipartite.from_matrix(matrix, "abcd", "wxyz").edges)[:2] == [("a", "x", 5), ("b", "w", 7)]
    assert sorted(DiGraph.from_matrix(matrix, "abcd").edges)[:2] == [("a", "b", 5), ("b", "a", 7)]
    assert Graph.from_matrix(matrix + matrix.T).edge_count == 2


def test_repeated_sparse_entries_are_parallel_edges():
    sparse = pytest.importorskip("scipy.sparse")
    matrix = sparse.coo_array(([3, 0], ([0, 0], [1, 1])), shape=(2, 2))
    assert DiGraph.from_matrix(matrix).edges == ((0, 1, 3), (0, 1, 0))


def test_dicts_as_graphs():
    assert assignment({"a": {"x": 1, "y": 2}, "b": {"x": 1}}).cost == 3
    assert minimum_arborescence({("a", "b"): 4, ("b", "c"): 5}).cost == 9
    assert DiGraph.from_edges({("a", "b"): 4}).edges == (("a", "b", 4),)
    assert DiGraph.from_matrix({"a": {"b": 1}, "c": {}}).nodes == ("a", "c", "b")
    assert Graph.from_matrix({"a": {"b": {"weight": 2}}, "b": {"a": {"weight": 2}}}).edges == (("a", "b", 2),)
    assert DiGraph.from_matrix({(0, 0): {(0, 1): 3}}).edges == (((0, 0), (0, 1), 3),)
    with pytest.raises(ValueError, match="2 one way and 3 the other"):
        maximum_matching({"a": {"b": 2}, "b": {"a": 3}})
    with pytest.raises(TypeError, match="keyed as"):
        minimum_arborescence({"a": ["b"]})
