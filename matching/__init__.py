"""Matching, assignment and degree-constrained subgraphs, under any ordered group or algebra that lifts to one."""

from _edmonds_pickles import publish as _publish
from matching import _pickling as _pickling
from matching._assignment import Assignment, assignment
from matching._certificates import OddSetDuals
from matching._degrees import ReducedDuals as ReducedDuals
from matching._degrees import Subgraph, degree_constrained_subgraph
from matching._flows import Potentials
from matching._general import Matching, maximum_matching, minimum_matching

__all__ = [
    "Assignment",
    "Matching",
    "OddSetDuals",
    "Potentials",
    "Subgraph",
    "assignment",
    "degree_constrained_subgraph",
    "maximum_matching",
    "minimum_matching",
]

_publish(__name__)  # pickles also name the classes that are imported here but not exported
