"""Optimum arborescences and branchings under any cost algebra, on one contraction/expansion engine."""

import _edmonds_jit
import _edmonds_pickles
from arborescence._api import (
    maximum_arborescence,
    maximum_bottleneck_arborescence,
    maximum_branching,
    maximum_spanning_forest,
    minimum_arborescence,
    minimum_bottleneck_arborescence,
    minimum_branching,
    minimum_spanning_forest,
)
from arborescence._decoding import decode_dependencies
from arborescence._ranking import ranked_arborescences
from arborescence._read import BottleneckArborescence as BottleneckArborescence
from arborescence._read import Branching
from arborescence._read import SpanningForest as SpanningForest
from arborescence._roots import RootCosts as RootCosts
from arborescence._roots import costs_by_root
from arborescence._verify import Cut, Duals
from costgraph import Infeasible, VerificationError

__all__ = [
    "Branching",
    "Cut",
    "Duals",
    "Infeasible",
    "VerificationError",
    "costs_by_root",
    "decode_dependencies",
    "maximum_arborescence",
    "maximum_bottleneck_arborescence",
    "maximum_branching",
    "maximum_spanning_forest",
    "minimum_arborescence",
    "minimum_bottleneck_arborescence",
    "minimum_branching",
    "minimum_spanning_forest",
    "ranked_arborescences",
]

_edmonds_jit.trust(__name__)
_edmonds_pickles.publish(__name__)  # pickles also name the classes that are imported here but not exported
