"""Prices for the few nodes of a thin problem's shorter side, at which each attracts about what it takes.

A pivot there moves one leaf and reprices hundreds, so prices that are slightly off cost more than a start from nothing.
Newton's method mends them: the leaves that are nearly tied between two partners tell how fast a price shifts the load.
Nothing here affects an optimum, only the time.
"""

import numpy as np

from algebra._numeric import FLOAT, Array

FAVOURITES = 4  # partners of each leaf that are looked at
_TIED = 0.15  # the share of the leaves that count as nearly tied
_STEPS, _MOST_PARTNERS = 8, 600
_BALANCED, _USEFUL = 0.001, 0.02  # shares of the total that are at the wrong partners


def rebalanced(
    costs: Array, partners: Array, amounts: Array, limits: tuple[Array, Array], prices: Array
) -> Array | None:
    """From each leaf's amount and its favourites, in rows, and the partners' limits. None if too much stays amiss."""
    count, most = len(prices), max(1, amounts.max())
    amounts, low, high = ((x / most).astype(FLOAT) for x in (amounts, *limits))
    leaves, total = np.arange(len(costs)) * costs.shape[1], amounts.sum()
    best, least, step = prices, np.inf, np.zeros(count)
    for _ in range(_STEPS if count <= _MOST_PARTNERS and (low == high).all() else 1):
        reduced = costs - (best + step)[partners]
        first = leaves + reduced.argmin(axis=1)
        loads = np.bincount(partners.take(first), amounts, count)
        missing = np.where(prices < 0, high, np.clip(loads, low, high)) - loads
        if not (amiss := abs(missing).sum() / 2) < least:
            step /= 2
            continue
        best, least, cheapest = best + step, amiss, reduced.take(first)
        reduced.put(first, np.inf)
        second = leaves + reduced.argmin(axis=1)
        gaps = reduced.take(second) - cheapest
        width = np.quantile(gaps[:: 1 + len(gaps) // 1000], _TIED, method="lower")
        if amiss <= _BALANCED * total or not 0 < width < np.inf or count > _MOST_PARTNERS:
            break
        near = np.flatnonzero(gaps <= width)
        borders = partners.take(first[near]) * count + partners.take(second[near])
        rates = np.bincount(borders, amounts[near], count * count).reshape(count, count) / (2 * width)
        rates += rates.T
        step = np.linalg.solve(np.diag(rates.sum(axis=1) + 0.01 * total / count / width * _TIED) - rates, missing)
    return best if least <= _USEFUL * total else None
