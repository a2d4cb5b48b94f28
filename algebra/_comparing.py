"""The engine that only compares costs: selection (Hoare's Find, three-way), ranking, and masks against one cost."""

from typing import Final

import numpy as np

from _edmonds_jit import Vector
from algebra._numeric.columns import INT
from algebra._tiers import Tier

NTH: Final = 0
BELOW: Final = 1
ABOVE: Final = 2
SIDES: Final = 3
RANKS: Final = 4


class Comparer:
    def __init__(self, tier: Tier, order: int = 0, mask: int = 0) -> None:
        """With room for so many places in `order` and in `mask`."""
        self.algebra, self.identity, self.reader, self.costs = tier.algebra, tier.identity, tier.reader, tier.costs
        self.order: Vector[int] = tier.vector(np.arange(order, dtype=INT))
        self.mask = tier.flags(mask)

    def run(self, job: int, argument: int) -> int:
        """One entry for all jobs, so that they share one kernel."""
        if job == SIDES:
            return self.sides()
        if job == RANKS:
            return self.rank()
        if job != NTH:
            self.mark(argument, job == BELOW)
            return 0
        if argument == 0 or argument == len(self.costs) - 1:
            return self.extreme(argument == 0)
        return self.select(argument)

    def sides(self) -> int:
        """`BELOW` if some cost is less than the identity, plus `ABOVE` if some cost is more."""
        algebra, reader, costs, identity = self.algebra, self.reader, self.costs, self.identity
        found = 0
        for place in range(len(costs)):
            value = reader.value(costs[place])
            found |= (BELOW if algebra.less(value, identity) else 0) | (ABOVE if algebra.less(identity, value) else 0)
        return found

    def rank(self) -> int:
        """Merge sort between the halves of `order`. The second then gets each cost's rank among the distinct ones."""
        algebra, reader, costs, order = self.algebra, self.reader, self.costs, self.order
        count, width = len(costs), 1
        while width < count:
            for place in range(count):
                order[count + place] = order[place]
            for first in range(0, count, 2 * width):
                self.merge(first, min(first + width, count), min(first + 2 * width, count))
            width *= 2
        rank = 0
        for place in range(count):
            rank += place > 0 and algebra.less(reader.value(costs[order[place - 1]]), reader.value(costs[order[place]]))
            order[count + order[place]] = rank
        return rank

    def merge(self, first: int, middle: int, end: int) -> None:
        reader, costs, order, count = self.reader, self.costs, self.order, len(self.costs)
        left, right = first, middle
        for place in range(first, end):
            one, other = order[count + min(left, middle - 1)], order[count + min(right, end - 1)]
            is_less = self.algebra.less(reader.value(costs[other]), reader.value(costs[one]))
            takes_right = (right < end) & ((left == middle) | bool(is_less))
            order[place] = other if takes_right else one
            left, right = left + 1 - takes_right, right + takes_right

    def mark(self, pivot: int, below: bool) -> None:
        algebra, reader, costs, mask = self.algebra, self.reader, self.costs, self.mask
        bound = reader.value(costs[pivot])
        for place in range(len(costs)):
            value = reader.value(costs[place])
            mask[place] = bool(algebra.less(value, bound) if below else algebra.less(bound, value))

    def extreme(self, cheapest: bool) -> int:
        algebra, reader, costs = self.algebra, self.reader, self.costs
        found, bound = 0, reader.value(costs[0])
        for place in range(len(costs)):
            value = reader.value(costs[place])
            if algebra.less(value, bound) if cheapest else algebra.less(bound, value):
                found, bound = place, value
        return found

    def select(self, rank: int) -> int:
        """The rank stays within ``order[low:high]``. Pivots are drawn alike in both tiers."""
        algebra, reader, costs, order = self.algebra, self.reader, self.costs, self.order
        low, high, draw = 0, len(order), 1
        while True:
            draw = draw * 48271 % 2147483647
            pivot = reader.value(costs[order[low + draw % (high - low)]])
            cheaper, at, dearer = low, low, high  # order[cheaper:at] ties with the pivot
            while at < dearer:
                place = order[at]
                value = reader.value(costs[place])
                if algebra.less(value, pivot):
                    order[at], order[cheaper] = order[cheaper], place
                    cheaper, at = cheaper + 1, at + 1
                elif algebra.less(pivot, value):
                    dearer -= 1
                    order[at], order[dearer] = order[dearer], place
                else:
                    at += 1
            if cheaper <= rank < dearer or dearer == cheaper:  # only a lawless order has no tie with the pivot
                return order[rank]
            low, high = (low, cheaper) if rank < cheaper else (dearer, high)
