"""Table I of Desler and Hakimi, carried on to n = 1,000: ``python -m benchmarks.table_one``.

Complete n by n graphs with costs from 0 to 999 and one degree throughout; the median of 20 problems.
"""

import functools
import os
import statistics

import numpy as np

from benchmarks.graphs import SEED
from benchmarks.harness import timed
from matching import degree_constrained_subgraph

SIZES = (10, 20, 30, 40, 50, 100, 200, 500, 1000)


def milliseconds(n, degree, rng):
    solves = (
        functools.partial(degree_constrained_subgraph, rng.integers(1000, size=(n, n)), (degree, degree))
        for _ in range(20)
    )
    runs = [timed(solve) for solve in solves]
    runs[-1][1].verify()
    return 1000 * statistics.median(time for time, _ in runs)


def exponent(sizes, times):
    return np.polyfit(np.log(sizes), np.log(times), 1)[0]


def main():
    os.environ["EDMONDS_TIER"] = "compiled"
    rng = np.random.default_rng(SEED)
    print("| degree |", *(f"n = {n} |" for n in SIZES), "exponent, 10 to 50 | exponent, 200 to 1,000 |")
    print("|--:" * (len(SIZES) + 3) + "|")
    for degree in range(1, 7):
        times = [milliseconds(n, degree, rng) for n in SIZES]
        exponents = exponent(SIZES[:5], times[:5]), exponent(SIZES[-3:], times[-3:])
        print(f"| {degree} |", *(f"{x:.2f} |" for x in (*times, *exponents)))


if __name__ == "__main__":
    main()
