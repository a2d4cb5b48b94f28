"""The exact optimum of a matrix of floats, by iterative refinement of the dense search.

Rounded prices still show that most cells are in no optimum: those whose reduced cost is more than the rounding could
make up. Rows that are left with one choice are settled. The other cells are solved again at their reduced costs, which
are tiny, so that some forty more of their bits count. That goes on until no bit is left, or no choice.

A cost is kept as the exact sum of two floats: its ``whole``, a multiple of the present grid, and its ``rest``. Prices
are rounded onto that grid too, so reducing a whole never rounds, unless it is so large that the cell is dropped.
"""

import math

from _edmonds_jit import NONE
from algebra._shared import Tier
from matching._paths.dense import UNPAIRED, Dense

_HEADROOM = 96.0  # a shift is so many times the largest value, so that sums of eight such stay exact on its grid
_SHORTENING = 2.0**30  # a shift by so many times a number leaves it 23 bits, which lie on any later grid


def on_grid(value: float, shift: float) -> float:
    """Rounded to the last place of the shift. A value that is about as large as the shift lies on that grid."""
    return (value + shift) - shift if 4 * abs(value) < shift else value


class Refinement:
    """It minimises. Rows and columns are numbered as in the present matrix of ``dense``, which shrinks."""

    def __init__(self, tier: Tier, dense: Dense, side: int) -> None:
        self.dense = dense
        self.wholes, self.rests = tier.values(len(dense.costs)), tier.values(len(dense.costs))
        self.limit_rest = 0.0  # the whole of the limit is taken off each row's cells
        self.exits = tier.values(side)  # for each row, the reduced cost of staying unpaired
        self.choices, self.takers = tier.integers(side), tier.integers(side)  # that a row has, and a column
        self.rows, self.columns = tier.indices(side), tier.indices(side)  # their numbers in the first matrix
        self.kept = tier.indices(side)
        self.partners = tier.indices(side)  # the answer, in the numbers of the first matrix

    def run(self) -> None:
        """After the search has solved the first matrix, and `wholes` and `rests` were filled."""
        dense = self.dense
        self.limit_rest = dense.limit
        for index in range(dense.width):
            self.rows[index] = self.columns[index] = index
        while True:
            for row in range(dense.height):
                column = dense.column_of[row]
                self.partners[self.rows[row]] = NONE if column == UNPAIRED else self.columns[column]
            reach = self.reduce(_HEADROOM * dense.largest())
            if reach == 0:
                return
            self.count_choices(reach)
            if self.settle(reach) == 0:
                return
            self.shrink(reach)
            dense.solve()

    def reduce(self, shift: float) -> float:
        """Make the wholes reduced costs, none of them negative. Gives the most that an optimum may pay for one."""
        dense, wholes, rests, width = self.dense, self.wholes, self.rests, self.dense.width
        limit = on_grid(self.limit_rest, shift)
        self.limit_rest -= limit if limit < math.inf else 0.0
        gap, noise = 0.0, abs(self.limit_rest) if limit < math.inf else 0.0
        for column in range(width):
            dense.prices[column], dense.open_prices[column] = on_grid(dense.prices[column], shift), 0.0
        for row in range(dense.height):
            first = row * width
            for column in range(width):
                digit = on_grid(rests[first + column], shift)
                rests[first + column] = rest = rests[first + column] - digit
                dense.distance[column] = wholes[first + column] + digit - dense.prices[column]
                dense.open_prices[column] = max(dense.open_prices[column], abs(rest))
            least, own = min(dense.least_distance(), limit), dense.column_of[row]
            for column in range(width):
                wholes[first + column] = dense.distance[column] - least
            self.exits[row] = limit - least
            gap += self.exits[row] if own == UNPAIRED else wholes[first + own]
        for column in range(width):
            noise = max(noise, dense.open_prices[column])
        return gap + (2 * dense.height + 1) * noise

    def count_choices(self, reach: float) -> None:
        """To stay free is a column's choice too, unless all are needed. Its price is what that would cost."""
        dense, width = self.dense, self.dense.width
        for column in range(width):
            dense.prices[column] = -math.inf if dense.is_full() else dense.prices[column]
            self.takers[column] = -dense.prices[column] <= reach
        for row in range(dense.height):
            count = int(self.exits[row] <= reach)
            for column in range(width):
                is_kept = self.wholes[row * width + column] <= reach
                count, self.takers[column] = count + is_kept, self.takers[column] + is_kept
            self.choices[row] = count

    def settle(self, reach: float) -> int:
        """Strike out each pair whose row or column has no other choice. Gives the number of rows that are left."""
        dense, width, before, left = self.dense, self.dense.width, NONE, self.dense.height
        while left != before:
            before = left
            for row in range(dense.height):
                own = dense.column_of[row]
                if self.choices[row] == 1 or (self.choices[row] > 1 and own != UNPAIRED and self.takers[own] == 1):
                    for column in range(width):
                        self.takers[column] -= self.wholes[row * width + column] <= reach
                    if own != UNPAIRED:
                        for other in range(dense.height):
                            self.choices[other] -= self.wholes[other * width + own] <= reach
                        self.takers[own] = NONE
                    self.choices[row], left = NONE, left - 1
        return left

    def shrink(self, reach: float) -> None:
        """The next matrix. What a free column or an unpaired row would cost is taken off the cells that avoid it."""
        dense, width, count, height = self.dense, self.dense.width, 0, 0
        beyond = on_grid(2 * reach, _SHORTENING * reach)  # which no optimum pays, so it may stand for any more
        for column in range(width):
            if self.takers[column] > (-dense.prices[column] <= reach):
                self.kept[count], self.columns[count] = column, self.columns[column]
                dense.prices[count] = 0.0 if dense.is_full() else max(dense.prices[column], -beyond)
                count += 1
        for row in range(dense.height):
            if self.choices[row] > 0:
                saving = min(self.exits[row], beyond) if dense.limit < math.inf else 0.0
                for place in range(count):
                    old, new = row * width + self.kept[place], height * count + place
                    whole = self.wholes[old] + dense.prices[place] - saving if self.wholes[old] <= reach else math.inf
                    self.wholes[new], self.rests[new] = whole, self.rests[old] if whole < math.inf else 0.0
                    dense.costs[new] = whole + self.rests[new]
                self.rows[height], height = self.rows[row], height + 1
        dense.height, dense.width, dense.limit = height, count, self.limit_rest
