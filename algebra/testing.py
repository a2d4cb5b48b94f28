"""The laws of `algebra.check_laws`, over a Hypothesis strategy. Needs the ``hypothesis`` package."""

from typing import Any

from hypothesis import given, settings
from hypothesis.strategies import SearchStrategy, lists

from algebra import _laws
from algebra._protocols import OrderedMonoid

__all__ = ["check_laws"]


def check_laws(algebra: OrderedMonoid[Any], values: SearchStrategy[Any], *, examples: int = 100) -> None:
    """Raise `LawViolation`, with a shrunk counterexample, if a law fails on values drawn from ``values``.

    The search is seeded, so it gives the same verdict on every run.
    """

    @settings(max_examples=examples, derandomize=True, deadline=None, report_multiple_bugs=False)
    @given(lists(values, min_size=3, max_size=3))
    def search(samples: list[Any]) -> None:
        _laws.check_laws(algebra, samples)

    search()
