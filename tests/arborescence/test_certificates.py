import numpy as np
import pytest
from attrs import evolve

from algebra import Max
from arborescence import Cut, minimum_arborescence, minimum_branching
from costgraph import VerificationError

# Nodes 1 and 2 form a cycle. The optimum from 0 is the edges 0, 2 and 4.
EDGES = [(0, 1, 10), (0, 2, 14), (1, 2, 5), (2, 1, 2), (2, 3, 1), (0, 3, 9)]


def changed(array, place, by):
    array = array.copy()
    array[place] += by
    return array


def test_the_duals_are_integers_that_add_up_to_the_cost():
    tree = minimum_arborescence(EDGES, 0)
    duals = tree.certificate
    assert duals.node_duals.dtype == duals.set_duals.dtype == np.int64
    assert duals.node_duals.sum() - duals.set_duals.sum() == tree.cost == 16


@pytest.mark.parametrize(
    ("corrupt", "failure"),
    [
        (lambda d: evolve(d, set_duals=d.set_duals - 99), "negative"),
        (lambda d: evolve(d, node_duals=changed(d.node_duals, 3, 1)), "cheaper than the duals allow"),
        (lambda d: evolve(d, node_duals=changed(d.node_duals, 3, -1)), "not tight"),
        (lambda d: evolve(d, parents=np.array([-1, 4, 4, -1, 4])), "not nested"),
        (lambda d: evolve(d, node_duals=d.node_duals[:2]), "missing"),
        (lambda d: evolve(d, node_duals=d.node_duals * np.nan), "missing"),
        (
            lambda d: evolve(d, parents=np.array([5, 4, 4, 5, -1, -1]), set_duals=np.r_[d.set_duals, 1]),
            "more than once",
        ),
    ],
)
def test_each_corrupted_condition_is_rejected(corrupt, failure):
    tree = minimum_arborescence(EDGES, 0)
    with pytest.raises(VerificationError, match=failure):
        tree.verify(corrupt(tree.certificate))


@pytest.mark.parametrize(("by", "failure"), [(-1, "exceeds the price"), (1, "is not the price")])
def test_a_wrong_price_of_roots_is_rejected(by, failure):
    forest = minimum_branching(EDGES, size=2)
    with pytest.raises(VerificationError, match=failure):
        forest.verify(evolve(forest.certificate, root_price=forest.certificate.root_price + by))


@pytest.mark.parametrize(("size", "failure"), [(None, "have a price"), ("maximum", "more edges")])
def test_an_optimum_of_another_size_is_rejected(size, failure):
    other = minimum_branching(EDGES, size=2)
    with pytest.raises(VerificationError, match=failure):
        evolve(minimum_branching(EDGES, size=size), edge_ids=other.edge_ids, cost=other.cost).verify(other.certificate)


@pytest.mark.parametrize("scale", [1, 1e-20])
@pytest.mark.parametrize(
    ("ids", "cost", "failure"),
    [
        ([1, 3, 4], 17, "not tight"),
        ([0, 2, 4], 15, "cost is not"),
        ([2, 3, 4], 8, "cycle"),
        ([0, 2], 15, "not reached"),
        ([0, 1, 2, 4], 30, "two edges"),
        ([0, 2, 77], 16, "may not be used"),
    ],
)
def test_a_worse_or_infeasible_tree_is_rejected(scale, ids, cost, failure):
    tree = minimum_arborescence([(u, v, c * scale) for u, v, c in EDGES], 0)
    with pytest.raises(VerificationError, match=failure):
        evolve(tree, edge_ids=np.array(ids), cost=cost * scale).verify()


def test_a_bottleneck_comes_with_its_cut():
    tree = minimum_arborescence(EDGES, 0, algebra=Max())
    assert tree.certificate == Cut(10, ((1, 2),))
    for wrong, failure in [(Cut(10, ((1,),)), "crosses"), (Cut(10, ((0,),)), "room"), (Cut(9, ((1, 2),)), "worse")]:
        with pytest.raises(VerificationError, match=failure):
            tree.verify(wrong)
    with pytest.raises(VerificationError, match="crosses"):
        evolve(tree, edge_ids=np.array([1, 3, 4]), cost=14).verify(Cut(14, ((1, 2),)))
