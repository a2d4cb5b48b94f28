"""`emd`, `solve_transport` and `solve_flow` beside POT on seeded pairs of histograms, for agreement and not for time.

python -m benchmarks.histograms [PAIRS]
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import ot

import edmonds
from costgraph import DiGraph
from transport import solve_flow, solve_transport

IMAGES = Path(__file__).parents[2] / "shared" / "data" / "transport"
KINDS = "gaussian", "exponential", "softmax", "smoothed", "float32"


def _masses(kind, rng, bins):
    places = np.arange(bins)
    if kind == "exponential":
        return np.exp(-np.abs(places - rng.uniform(0, bins)) / rng.uniform(0.3, 10))
    if kind == "softmax":
        return np.exp(rng.normal(0, rng.uniform(1, 15), bins))
    if kind == "smoothed":
        return rng.multinomial(3 * bins, rng.dirichlet(np.full(bins, 0.2))) / (3 * bins) + 1e-12
    bell = np.exp(-(((places - rng.uniform(0, bins)) / rng.uniform(1, bins / 4)) ** 2) / 2)
    return bell.astype(np.float32) if kind == "float32" else bell


def pair(kind, rng, most):
    """Two histograms and their costs."""
    if kind == "images":
        return _patches(rng)
    masses = [_masses(kind, rng, bins) for bins in rng.integers(8, most, 2)]
    costs = np.abs(np.subtract.outer(*(np.arange(len(x), dtype=float) for x in masses))) ** rng.integers(1, 3)
    return *(x / x.sum() for x in masses), costs


def _patches(rng, side=8):
    images = [np.loadtxt(IMAGES / f"data32_{number}.csv", delimiter=",") for number in (1001, 1002)]
    patches = [
        image[top : top + side, left : left + side] for image, (top, left) in zip(images, rng.integers(24, size=(2, 2)))
    ]
    masses = [(patch.ravel() + 1e-12) ** rng.choice([1, 4]) for patch in patches]
    return *(x / x.sum() for x in masses), ot.dist(np.indices((side, side)).reshape(2, -1).T.astype(float))


def disagreement(a, b, costs):
    """The solver that differs from POT in cost, or from the histograms in a margin, if one does."""
    (height, width), error = costs.shape, 2e-6 if a.dtype == np.float32 else 1e-13
    wide = [x.astype(float) for x in (a, b)]
    best = ot.emd2(wide[0], wide[1] * (wide[0].sum() / wide[1].sum()), costs, numItermax=10**7)
    rows, columns = np.indices(costs.shape).reshape(2, -1)
    plan = solve_transport(a, b, costs)
    flow = solve_flow(DiGraph.from_arrays(rows, columns + height, costs.ravel()), np.r_[a, -b])
    plan.verify()
    flow.verify()
    answers = {
        "emd": (edmonds.emd(a, b, costs), edmonds.emd2(a, b, costs)),
        "solve_transport": (plan.flow, plan.cost),
        "solve_flow": (flow.flow.reshape(height, width), flow.cost),
    }
    for name, (matrix, cost) in answers.items():
        margins, wanted = np.r_[matrix.sum(1, float), matrix.sum(0, float)], np.concatenate(wide)
        allowed = error * wanted + np.minimum(1e-15, 1e-6 * wanted) + width * np.finfo(a.dtype).smallest_subnormal
        if not (abs(margins - wanted) <= allowed).all() or not abs(cost - best) <= 10 * error * (best + costs.max()):
            return name
    return None


def main(count=2000):
    kinds, faults = (*KINDS, "images") if IMAGES.is_dir() else KINDS, Counter()
    for seed in range(count):
        kind = kinds[seed % len(kinds)]
        faults[kind, disagreement(*pair(kind, np.random.default_rng(seed), 64))] += 1
    for (kind, solver), pairs in sorted(faults.items(), key=str):
        print(f"{kind}: {pairs} pairs {f'disagree in {solver}' if solver else 'agree'}")
    return any(solver for _, solver in faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
