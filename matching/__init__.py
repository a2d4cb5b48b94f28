"""Matching, assignment and degree-constrained subgraphs, under any ordered group or algebra that lifts to one."""

import _edmonds_jit
import _edmonds_pickles
from costgraph import Infeasible, VerificationError
from costgraph._shared import Potentials
from matching._api import degree_constrained_subgraph, maximum_matching, minimum_matching
from matching._assign.api import assign_batch, assignment, ranked_assignments
from matching._assign.result import Assignment
from matching._read import Matching, Subgraph
from matching._verify import OddSetDuals
from matching._verify import ReducedDuals as ReducedDuals

__all__ = [
    "Assignment",
    "Infeasible",
    "Matching",
    "OddSetDuals",
    "Potentials",
    "Subgraph",
    "VerificationError",
    "assign_batch",
    "assignment",
    "degree_constrained_subgraph",
    "maximum_matching",
    "minimum_matching",
    "ranked_assignments",
]

_edmonds_jit.trust(__name__)
_edmonds_pickles.publish(__name__)  # pickles also name the classes that are imported here but not exported
