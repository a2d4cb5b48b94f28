"""The types of labels and costs, and of what callers may pass for a graph."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from typing_extensions import TypeVar

L = TypeVar("L", covariant=True, default=Any)
C = TypeVar("C", covariant=True, default=Any)


class _OurGraph(Protocol[L, C]):
    @property
    def edges(self) -> tuple[tuple[L, L, C], ...]: ...
    @property
    def edge_count(self) -> int: ...


class _Array(Protocol):
    def __array__(self) -> Any: ...


class _Sparse(Protocol):
    def tocoo(self) -> Any: ...


class _NetworkX(Protocol):
    def is_multigraph(self) -> bool: ...


_Foreign: TypeAlias = _Array | _Sparse | _NetworkX | Mapping[Any, Any]
Triples: TypeAlias = Iterable[tuple[L, L, C] | tuple[L, L] | list[Any]]
GraphLike: TypeAlias = _OurGraph[L, C] | Triples[L, C] | _Foreign
MatrixLike: TypeAlias = _OurGraph[L, C] | Iterable[Sequence[C]] | _Foreign
