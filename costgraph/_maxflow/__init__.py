"""Maximum flows and minimum cuts, on whole amounts. This is its door.

`engine` has the method, on the graph in `residual`. `cycles` takes the cycles out of any flow, and `driver` runs both.
`regions` asks them whether the limits of a least-cost problem can be kept, and `shortage` by how much they cannot.
"""

from costgraph._maxflow.driver import maximum_flow, without_cycles
from costgraph._maxflow.regions import lacking, within_least_rank
from costgraph._maxflow.shortage import largest_shortage
