"""A large matrix is measured while it is copied, and no check comes out otherwise for that."""

import pickle

import numpy as np
import pytest

from algebra._numeric import magnitude, measured_copy, tolerance
from algebra._numeric.extent import BAND, extent_of
from costgraph import Bipartite, CostError
from costgraph._shared import as_graph
from matching import assignment


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("odd", [0, 5, -5, 2**63 - 1, -(2**63), 1e-30, -1e-30, 1e300, 0.0, np.inf, np.nan])
@pytest.mark.parametrize("place", [0, BAND, -1])
def test_a_measured_copy_has_the_same_magnitude_and_tolerance(sign, odd, place):
    numbers = sign * np.arange(10, 2 * BAND + 16, dtype=type(odd)).reshape(2, -1)
    numbers.flat[place] = odd
    copy = measured_copy(numbers)
    assert bool(extent_of(copy)) == np.isfinite(odd)
    assert not np.shares_memory(copy, numbers)
    np.testing.assert_array_equal(copy, numbers, strict=True)
    assert repr(magnitude(copy)) == repr(magnitude(numbers))
    assert repr(tolerance(copy, numbers[0, 1:3])) == repr(tolerance(numbers, numbers[0, 1:3]))


def test_an_extent_holds_only_for_its_own_array_which_cannot_change():
    costs = as_graph(Bipartite, np.ones((512, 512))).costs
    assert extent_of(costs)
    assert not any(map(extent_of, (costs[1:], costs.view(np.int64), -costs, pickle.loads(pickle.dumps(costs)))))
    with pytest.raises(ValueError, match="WRITEABLE"):
        costs.setflags(write=True)


@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_bad_cost_at_the_end_of_a_large_matrix_is_named(bad):
    costs = np.ones((512, 512))
    costs[-1, -2] = bad
    with pytest.raises(CostError, match=r"511.*510"):
        assignment(costs)
