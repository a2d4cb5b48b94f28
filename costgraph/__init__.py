"""What a problem is posed on: graphs over flat arrays or points, labels, limits, flows, and what results share."""

import _edmonds_jit
import _edmonds_pickles
from costgraph._bounds import Between
from costgraph._errors import CostError as CostError
from costgraph._errors import Infeasible, VerificationError
from costgraph._frames import READER as _READER
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._points.distances import Distances as Distances
from costgraph._points.points import Points
from costgraph._potentials import Potentials as Potentials
from costgraph._solution import BrokenLaw as BrokenLaw
from costgraph._tables import frames as _table_frames
from costgraph._witness import Witness as Witness

__all__ = ["Between", "Bipartite", "DiGraph", "Graph", "Infeasible", "Points", "VerificationError"]

_READER.graph, _READER.points = _table_frames.from_frame, _table_frames.point_sets
_edmonds_jit.trust(__name__)
_edmonds_pickles.publish(__name__)  # pickles also name the classes that are imported here but not exported
