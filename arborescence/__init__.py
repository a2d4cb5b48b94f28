"""Optimum arborescences and branchings under any cost algebra, on one contraction/expansion engine."""

from _edmonds_pickles import publish as _publish
from arborescence import _pickling as _pickling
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
from arborescence._certificates import Cut, Duals
from arborescence._decoding import decode_dependencies
from arborescence._ranking import ranked_arborescences
from arborescence._results import BottleneckArborescence as BottleneckArborescence
from arborescence._results import Branching
from arborescence._results import SpanningForest as SpanningForest
from arborescence._roots import RootCosts as RootCosts
from arborescence._roots import costs_by_root

__all__ = [
    "Branching",
    "Cut",
    "Duals",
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

_publish(__name__)  # pickles also name the classes that are imported here but not exported
