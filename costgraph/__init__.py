"""What a problem is posed on: graphs over flat arrays, their labels, and the errors that solvers share."""

from _edmonds_pickles import publish as _publish
from costgraph import _pickling as _pickling
from costgraph._bounds import Between
from costgraph._errors import CostError as CostError
from costgraph._errors import Infeasible, VerificationError
from costgraph._graphs import Bipartite, DiGraph, Graph

__all__ = ["Between", "Bipartite", "DiGraph", "Graph", "Infeasible", "VerificationError"]

_publish(__name__)  # pickles also name the classes that are imported here but not exported
