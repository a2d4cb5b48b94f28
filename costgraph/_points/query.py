"""The one question that solvers and verifiers ask about the pairs that are not candidates."""

from typing import NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array

EPSILON = 2.0**-53
"""The most by which one operation on floats is off, as a share of its result."""
ROUNDING = 2.0**-47
"""More than float arithmetic can be off in one key, as a share of its terms' sizes."""
SCATTER = 2654435761
"""Knuth's multiplier, a prime near 2**32 over the golden ratio: its multiples spread evenly, whatever the modulus."""


class Query(NamedTuple):
    """For each row, which columns have the least *keys*, among those under the row's price? All is in floats.

        key = sign * cost - the column's price + what the two share

    A price of minus infinity leaves a point out. Points may lie in nested sets. Then ``places`` has them in an order
    that keeps each set together, and two share the least of the ``joins`` after the one up to the other.
    Ties are spread over the columns, since pairs that all end at a few columns would be of little use.
    """

    rows: Array
    columns: Array
    sign: int = 1
    places: Array = np.empty(0, INT)
    joins: Array = np.empty(0, FLOAT)
    owners: Array | None = None  # in one set, if rows and columns are copies of the points: each copy's point
    side: int = 0  # 1 if its rows are the problem's columns
    is_mutual: bool = False  # in one set: whether a pair need be listed for only one of its points

    @classmethod
    def across(cls, rows: Array, columns: Array, groups: Array | None = None, owners: Array | None = None) -> "Query":
        """For any pairs from the marked rows to the marked columns that are not within one of the ``groups``."""
        query = cls(np.where(rows, np.inf, -np.inf), np.where(columns, 0.0, -np.inf), 0, owners=owners)
        if groups is None:
            return query
        order = groups.argsort(kind="stable")
        return query._replace(places=order.argsort(), joins=np.where(np.diff(groups[order], prepend=-1), 0.0, np.inf))

    def turned(self) -> "Query":
        return self._replace(rows=self.columns, columns=self.rows, side=1 - self.side)
