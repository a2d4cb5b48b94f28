"""What plans and flows have in common: an amount on each edge."""

import functools
import pickle
from typing import Any, cast

import numpy as np
from attrs import evolve, frozen

from algebra._shared import Array
from costgraph._shared import C, L, Solution


@frozen(repr=False, kw_only=True, slots=False)
class Carried(Solution[L, C]):
    """It holds the amounts where other results hold their edges' costs."""

    def __attrs_post_init__(self) -> None:
        self._costs.setflags(write=False)

    def __getstate__(self) -> object:
        """It can be pickled even if its cost function cannot. It then loses only `verify`."""
        model = self._request["model"]
        try:
            pickle.dumps(model.get("function"))
        except (pickle.PicklingError, AttributeError, TypeError):
            return evolve(self, request=self._request | {"model": model | {"function": None}}).__getstate__()
        return super().__getstate__()

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, Any], ...]:
        """The two ends in the caller's labels, and the amount, in the order of `edge_ids`."""
        return cast(Any, self._graph.triples(self.edge_ids, self.amounts))  # type: ignore[no-any-return]

    @property
    def amounts(self) -> Array:
        """What each of `edge_ids` carries."""
        return self._costs

    def _spread(self) -> Array:
        """The amounts, in the shape of the graph's costs."""
        flow = np.zeros(self._graph.costs.shape, self.amounts.dtype)
        flow.flat[self.edge_ids] = self.amounts
        flow.setflags(write=False)
        return flow
