"""Workspaces for sums, in which small problems are solved one after another."""

from collections.abc import Callable
from typing import Any

import numpy as np

from _edmonds_jit import Workspace, Workspaces
from algebra._builtin.reversed import directed
from algebra._builtin.sum import SUM
from algebra._costs import Costs
from algebra._numeric.columns import FLOAT, DType
from algebra._tiers import Tier, solve_in_tier


def for_sums(name: str, build: Callable[[Tier, Workspace], Any], dtype: DType = FLOAT) -> Workspaces:
    """The workspaces of an engine that adds numbers of this dtype. Their variant is whether to maximise."""

    def choose(maximize: bool, work: int, run: Callable[[Tier], Any]) -> Any:
        return solve_in_tier(Costs(directed(SUM, maximize), np.empty(0, dtype)).encode(1), name, work, run)

    return Workspaces(build, choose)
