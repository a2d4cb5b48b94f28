"""What assignments, plans and flows have in common as they are questioned."""

from typing import Generic, Protocol, TypeVar

from costgraph._sensitivity.edges import check_all_pairs
from costgraph._sensitivity.residual import Residual
from costgraph._storage import Stored


class _HasResidual(Protocol):
    residual: Residual


Q = TypeVar("Q", bound=_HasResidual)


class Questioned(Generic[Q]):
    """A result whose `_questions` hold its residual network. On too many points, those give only prices."""

    _graph: Stored

    @property
    def _questions(self) -> Q:
        raise NotImplementedError

    def is_unique(self) -> bool:
        """Whether every other solution is strictly worse. Float costs that differ only by their tolerance tie."""
        return self._all_questions.residual.is_unique

    @property
    def _all_questions(self) -> Q:
        check_all_pairs(self._graph)
        return self._questions
