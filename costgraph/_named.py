"""The edges that a caller names, to require or forbid them."""

import functools
import inspect
import operator
import warnings
from collections.abc import Callable, Hashable, Iterable
from numbers import Integral
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from algebra._numeric import Array, unboxed
from costgraph._errors import ArgumentError, brief
from costgraph._screened import Network

EdgeChoice: TypeAlias = Iterable[int | tuple[Hashable, Hashable] | tuple[Hashable, Hashable, Any]]
Method = TypeVar("Method", bound=Callable[..., Any])

_FOR_A_MASK = "for the edges that a mask marks, give np.flatnonzero(mask).tolist()"
_PACKAGES = ("arborescence", "costgraph", "edmonds", "matching")


def edge_list(choices: EdgeChoice | None, name: str) -> list[Any]:
    """The argument of this name, in which None names no edge."""
    try:
        each = iter(() if choices is None else choices)
    except TypeError:
        raise ArgumentError(f"{name} must be a list of edges, such as [{brief(choices)}], not one value") from None
    return list(each)


def of_one_edge(method: Method) -> Method:
    """Tells a caller who gives the two ends as two arguments how to name the edge."""

    @functools.wraps(method)
    def checked(self: object, *given: Any, **named: Any) -> Any:
        if len(given) > 1:
            name = method.__name__
            raise TypeError(f"{name} takes one edge, so put its ends in a tuple: {name}({brief(given)})")
        return method(self, *given, **named)

    return cast(Method, checked)


def _warn_caller(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


class Named:
    """Finds edges by id, or by the labels of their ends."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.graph = graph = network.graph
        self.tails, self.heads = (
            {label: number for number, label in enumerate(labels)} for labels in (graph.tail_labels, graph.head_labels)
        )
        if graph.heads is not None:
            self.by_head = np.argsort(graph.heads, kind="stable")
            self.starts = np.searchsorted(graph.heads[self.by_head], np.arange(graph.shape[1] + 1))

    def into(self, head: int) -> Array:
        return self._usable(self._ids_into(head))

    def find(self, choice: Any) -> tuple[Array, int]:
        """The network's edges that go by this name, and their head. Trees and assignments take a bool for an id."""
        if isinstance(choice, bool):
            _warn_caller(f"False and True are read as the edge ids 0 and 1; {_FOR_A_MASK}")
            choice = int(choice)
        ids = self.ids(choice)
        return self._usable(ids), int(self.graph.ends(ids)[1][0])

    def ids(self, choice: Any) -> Array:
        """Of all the graph's edges that go by this name."""
        if isinstance(choice, bool | np.bool_):
            raise TypeError(f"name an edge by its id or its two ends, not as {choice}; {_FOR_A_MASK}")
        if isinstance(choice, Integral):
            ids = np.array([operator.index(choice)])
            ids = ids[(ids >= 0) & (ids < self.graph.costs.size)]
        elif isinstance(choice, tuple | list) and len(choice) in (2, 3):
            tail, head = self.tails.get(choice[0], -1), self.heads.get(choice[1], -1)
            ids = self._ids_into(head) if head >= 0 else np.empty(0, int)
            ids = ids[self.graph.ends(ids)[0] == tail]
            if len(choice) == 3:
                ids = ids[np.array([cost == unboxed(choice[2]) for cost in self.graph.costs.flat[ids].tolist()], bool)]
        else:
            ends = "(tail, head)" if self.graph.has_loops else "(row, column)"
            raise TypeError(f"name an edge by its id or as {ends}, not as {brief(choice)}")
        if not len(ids):
            raise ValueError(f"the graph has no edge {brief(choice)}")
        return ids

    def _ids_into(self, head: int) -> Array:
        if self.graph.heads is None:
            return np.arange(head, self.graph.costs.size, self.graph.shape[1])
        return self.by_head[self.starts[head] : self.starts[head + 1]]

    def _usable(self, ids: Array) -> Array:
        known = self.network.ids
        if known is None:
            return ids[ids < self.network.costs.size]
        edges = np.searchsorted(known, ids)
        edges, ids = edges[edges < len(known)], ids[edges < len(known)]
        return np.compress(known[edges] == ids, edges)
