"""Reading numbers exactly as the reader of rows would, or leaving them in doubt."""

import numpy as np

from _edmonds_jit import NONE, Vector
from algebra._numeric import FLOAT
from algebra._shared import Tier
from costgraph._tables import FAITHFUL_DIGITS

MINUS, POINT, ZERO, SMALL_E = b"-.0e"
MAY_GROW = 10**17  # below this, one more digit fits an int64
FAITHFUL = 10**FAITHFUL_DIGITS
EXACT_POWERS = 23  # of ten, as floats


class Numbers:
    """Cells of cost, each as an integer and as a float. Those in doubt are left to Python."""

    def __init__(self, tier: Tier, text: Vector[int], count: int, columns: int) -> None:
        self.text = text
        self.integers = tier.integers(count)
        self.floats = tier.vector(np.empty(count, FLOAT))
        self.has_floats = tier.flags(columns, False)
        self.powers = tier.vector(10.0 ** np.arange(EXACT_POWERS))
        self.doubts = tier.integers(3 * count)  # the cell, and where its text starts and ends
        self.doubt_count = 0

    def read(self, start: int, column: int, cell: int) -> int:
        """Gives the place where the number ends, or NONE if it must be left in doubt."""
        text = self.text
        place = start + (text[start] == MINUS)
        first, whole, point = place, 0, NONE
        while True:
            while 0 <= text[place] - ZERO <= 9 and whole < MAY_GROW:
                place, whole = place + 1, whole * 10 + text[place] - ZERO
            if text[place] != POINT or point != NONE:
                break
            place = point = place + 1
        decimals, is_float = 0 if point == NONE else place - point, point != NONE
        if place - first == is_float:
            return NONE
        if text[place] == SMALL_E and text[place + 1] == MINUS and 0 <= text[place + 2] - ZERO <= 9:
            place, exponent, is_float = place + 2, 0, True
            while 0 <= text[place] - ZERO <= 9 and exponent < EXACT_POWERS:
                place, exponent = place + 1, exponent * 10 + text[place] - ZERO
            decimals += exponent
        if decimals >= EXACT_POWERS:
            return NONE
        value = whole / self.powers[decimals]
        if is_float and whole >= FAITHFUL:
            value = self.printed_float(whole, value, self.powers[decimals])
        if is_float:
            self.has_floats[column] = True
        self.integers[cell], self.floats[cell] = (-whole, -value) if text[start] == MINUS else (whole, value)
        return place if value >= 0 else NONE

    def printed_float(self, whole: int, estimate: float, power: float) -> float:
        """The float nearest to ``whole / power``, if that is how it prints and no tie is near; otherwise -1."""
        gap = self.remainder(whole, estimate, power)
        nearest = estimate + gap / power
        is_clear = estimate + gap * (1 - 1e-9) / power == estimate + gap * (1 + 1e-9) / power
        return nearest if is_clear and abs(gap - (nearest - estimate) * power) < 0.4999 else -1.0

    def remainder(self, whole: int, a: float, b: float) -> float:
        """``whole - a * b``, without the rounding of the product (Dekker's splitting)."""
        a_high, b_high = a * 134217729.0 - (a * 134217729.0 - a), b * 134217729.0 - (b * 134217729.0 - b)
        a_low, b_low, product = a - a_high, b - b_high, a * b
        error = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
        return (whole - int(product)) - (product - int(product)) - error

    def doubt(self, cell: int, start: int, end: int) -> None:
        place = 3 * self.doubt_count
        self.doubts[place], self.doubts[place + 1], self.doubts[place + 2] = cell, start, end
        self.doubt_count += 1
