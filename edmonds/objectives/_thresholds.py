"""Objectives of one cost an edge, as searches among thresholds, which are the distinct costs."""

import bisect
import heapq
import math
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, item_at
from algebra._shared import SUM, exact_decimals, total
from edmonds.objectives._oracle import Found, Oracle, dot
from transport import Unbounded

Answers = list[tuple[Found, Any]]  # solutions, each with its value


class _Windows:
    """Which windows of thresholds, given by their ranks, hold all the edges of some solution.

    No window from ``low`` holds one if it ends before ``need[low]``. That never falls as ``low`` grows.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.oracle, numbers = oracle, oracle.measures[0].numbers
        order = np.argsort(costs := numbers[oracle.usable])
        is_new = np.r_[True, costs[order[1:]] != costs[order[:-1]]][: len(order)]
        self.values, ranks = costs[order[is_new]], np.cumsum(is_new) - 1
        self.ranks = np.searchsorted(self.values, numbers) if len(costs) < len(numbers) else np.empty(len(costs), INT)
        self.ranks[oracle.usable[order]] = ranks
        self.need = np.arange(len(self.values))
        covered = oracle.covered()
        for nodes in covered:
            self._cover(nodes[order].ravel(), ranks.repeat(nodes.shape[1]))
        self.empty = None if covered else self.within(0, -1) if len(oracle.first.edges) else oracle.first

    def _cover(self, nodes: Array, ranks: Array) -> None:
        """A window that begins after one edge of a node must reach its next. The ranks ascend."""
        order = np.argsort(nodes.astype(np.min_scalar_type(nodes.max())), kind="stable")
        is_last, ranks, count = np.r_[np.diff(nodes[order]) != 0, True], ranks[order], len(self.values)
        need = np.full(count + 1, ranks[np.roll(is_last, 1)].max())
        np.maximum.at(need, ranks + 1, np.where(is_last, count, np.roll(ranks, -1)))
        self.need = np.maximum(self.need, np.maximum.accumulate(need[:-1]))

    def span(self, found: Found) -> tuple[int, int]:
        ranks = self.ranks[found.edges]
        return int(ranks.min()), int(ranks.max())

    def within(self, low: int, high: int) -> Found | None:
        outside = (self.ranks < low) | (self.ranks > high)
        found = self.oracle.least(outside.astype(INT))
        if not outside[found.edges].any():
            return found
        np.maximum(self.need[low:], high + 1, out=self.need[low:])
        return None

    def shortest(self, low: int, found: Found) -> Found:
        """From one solution that begins at ``low`` or later, the one that ends first. The bound is often met."""
        high = int(self.need[low])
        while self.need[low] < self.span(found)[1]:
            found = self.within(low, high) or found
            high = (int(self.need[low]) + self.span(found)[1] - 1) // 2
        return found


def bottleneck_then_sum(oracle: Oracle) -> Answers:
    """Bisect for the least worst edge, and solve once more without any dearer one."""
    windows, measure = _Windows(oracle), oracle.measures[0]
    worst = -1 if windows.empty else windows.span(windows.shortest(0, oracle.first))[1]
    allowed, weights = windows.ranks <= worst, measure.given
    if oracle.has_limit:
        weights = measure.numbers.copy() if measure.numbers.dtype == FLOAT else measure.numbers.astype(object)
        if not allowed[-1]:  # then going without must cost more than it could save
            weights[-1] += min(oracle.graph.shape) * (weights[-1] - item_at(windows.values, 0))
    found = oracle.least(weights, allowed)
    dearest = _extremes(oracle, found)[1] if len(found.edges) else -math.inf
    return [(found, (dearest, measure.total(found.edges, found.amounts)))]


def _extremes(oracle: Oracle, found: Found) -> list[Any]:
    measure = oracle.measures[0]
    numbers = measure.numbers[found.edges]
    return [item_at(measure.given, found.edges[place]) for place in (numbers.argmin(), numbers.argmax())]


def least_range(oracle: Oracle) -> Answers:
    """Branch and bound on the window's lower end. One window with no solution rules out a whole run of them."""
    windows, measure = _Windows(oracle), oracle.measures[0]
    if windows.empty:
        return [(windows.empty, measure.total(windows.empty.edges, windows.empty.amounts))]
    values, best = windows.values, oracle.first

    def width(found: Found) -> Any:
        low, high = windows.span(found)
        return values[high] - values[low]

    def reach(low: int) -> int:
        """The end of the longest window that would be an improvement."""
        return bisect.bisect_left(values, width(best), low, key=lambda value: value - values[low]) - 1

    runs, is_first = [np.arange(len(values))], True
    while runs:
        lows = runs.pop()
        lows = lows[windows.need[lows] < len(values)]
        bounds = values[windows.need[lows]] - values[lows]
        lows, bounds = lows[is_open := bounds < width(best)], bounds[is_open]
        if not len(lows):
            continue
        if len(lows) > 1 and 2 * (values[lows[-1]] - values[lows[0]]) < width(best):  # a longer run is seldom ruled out
            if not (found := windows.within(lows[0], reach(lows[-1]))):
                continue
            best = min(best, found, key=width)
        quarter, is_first = 0 if is_first else len(lows) // 4, False  # the least bound of all is often the answer
        middle = quarter + int(bounds[quarter : len(lows) - quarter].argmin())
        low = lows[middle]
        if windows.need[low] <= reach(low) and (found := windows.within(low, reach(low))):
            best = windows.shortest(low, found)
        runs += [lows[middle + 1 :], lows[:middle]]
    cheapest, dearest = _extremes(oracle, best)
    with exact_decimals():
        return [(best, total(SUM, column([dearest, -cheapest])))]


def least_top_sum(oracle: Oracle, k: int) -> Answers:
    """The k dearest edges cost the least of h(t) = k t + sum of max(c - t, 0), which a threshold t attains.

    For t from a to b, leaving out the edges below b gives a lower bound on h that is concave in t, and exact at b. So
    if thresholds are cut into runs, no solution beats the least of these bounds at the runs' starts. The run with the
    least bound is halved, until a solution meets it. A run of one threshold has an exact bound.
    """
    measure, best = oracle.measures[0], oracle.first
    numbers = measure.numbers
    values = np.unique(numbers[oracle.usable])
    if not len(values) or values[0] >= 0:
        values = np.unique(np.r_[np.zeros(1, values.dtype), values])  # at 0, h is right for fewer than k edges too
    elif (fewest := _size(oracle, 1)) < k:
        if _size(oracle, -1) != fewest:
            raise ValueError(
                f"solutions differ in size and some have fewer than {k} edges, so no cost may be negative; "
                "fix their size, or lower k"
            )
        return [(best, measure.total(best.edges, best.amounts))]

    def top(found: Found) -> tuple[Array, Array]:
        order = np.argsort(numbers[found.edges], kind="stable")[::-1]
        amounts, left = [], k
        for amount in found.amounts[order[: k if found.amounts.dtype == INT else None]].tolist():
            if left > 0:
                amounts.append(min(amount, left))
                left -= amounts[-1]
        return found.edges[order[: len(amounts)]], column(amounts)

    def score(found: Found) -> Any:
        edges, amounts = top(found)
        return dot(numbers[edges], amounts)

    least, runs = score(best), [(-math.inf, 0, len(values))]
    while runs and runs[0][0] < least:
        _, start, stop = heapq.heappop(runs)
        # From k t on, h is no improvement.
        stop = bisect.bisect_left(range(stop), least, start, key=lambda rank: k * item_at(values, rank))
        middle = (start + stop) // 2
        for low, high in (run for run in ((start, middle), (middle, stop)) if run[0] < run[1]):
            counts = numbers >= values[high] if high < len(values) else np.zeros(len(numbers), bool)
            found = oracle.least(np.where(counts, numbers - values[low], 0))
            if (value := score(found)) < least:
                best, least = found, value
            edges, amounts = (x[counts[found.edges]] for x in found[1:])
            bound = dot(numbers[edges], amounts) + (k - _count(amounts)) * item_at(values, low)
            if high - low > 1:
                heapq.heappush(runs, (bound, low, high))
    return [(best, measure.total(*top(best)))]


def _count(amounts: Array) -> Any:
    return dot(np.ones(len(amounts), INT), amounts)


def _size(oracle: Oracle, sign: int) -> Any:
    """The fewest edges of any solution, or with the sign -1 the most."""
    try:
        return _count(oracle.least(np.full(len(oracle.measures[0].numbers), sign)).amounts)
    except Unbounded:
        return math.inf
