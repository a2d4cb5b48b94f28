import numpy as np

from costgraph._bounds import exact_sum


def test_sums_of_amounts_never_wrap():
    rng = np.random.default_rng(0)
    for shift in range(64):
        amounts = rng.integers(-(2**63) * (shift % 2), 2**63, 1000) >> shift
        assert exact_sum(amounts) == sum(amounts.tolist())
