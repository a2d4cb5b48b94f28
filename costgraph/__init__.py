"""What a problem is posed on: graphs over flat arrays, their labels, and the errors that solvers share."""

from costgraph._bounds import Between
from costgraph._errors import Infeasible, VerificationError
from costgraph._graphs import Bipartite, DiGraph, Graph

__all__ = ["Between", "Bipartite", "DiGraph", "Graph", "Infeasible", "VerificationError"]
