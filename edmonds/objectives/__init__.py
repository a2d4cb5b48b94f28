"""Objectives that are no algebras, each reduced to a few problems of least total cost.

``solve`` is any of our solvers that minimises a sum, with its other arguments bound, and ``graph`` is what it takes.
"""

from edmonds.objectives._api import Optimum, bottleneck_then_sum, least_range, least_ratio, least_top_sum, trade_offs
from edmonds.objectives._api import Record as Record

__all__ = ["Optimum", "bottleneck_then_sum", "least_range", "least_ratio", "least_top_sum", "trade_offs"]

Optimum.__module__ = Record.__module__ = __name__  # by which pickles name them
