"""The few best cells of a matrix row. The engines work on these, and let duals vouch for the rest."""

from typing import Any

from algebra._shared import Tier

BLOCK = 32
"""Cells that a scan first tests together, in a loop without branches that the compiler can vectorise."""


class Candidates:
    """Keeps the ``length`` columns with the least keys, in order. Of equal keys, the earlier offer wins."""

    def __init__(self, tier: Tier, length: int) -> None:
        self.algebra = tier.algebra
        self.keys = tier.values(length)
        self.columns = tier.indices(length)
        self.count = 0

    def is_full(self) -> bool:
        return self.count == len(self.keys)

    def wants(self, key: Any) -> bool:
        return self.count < len(self.keys) or self.algebra.less(key, self.keys[self.count - 1])

    def add(self, column: int, key: Any) -> None:
        """Insert a key that the list `wants`."""
        self.count = min(self.count + 1, len(self.keys))
        place = self.count - 1
        while place > 0 and self.algebra.less(key, self.keys[place - 1]):
            self.keys[place], self.columns[place] = self.keys[place - 1], self.columns[place - 1]
            place -= 1
        self.keys[place], self.columns[place] = key, column
