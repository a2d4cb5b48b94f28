"""Maximum flows and minimum cuts, on whole amounts. This is its door.

`engine` has the method, on the graph in `residual`. `cycles` takes the cycles out of any flow, and `driver` runs both.
"""

from costgraph._maxflow.driver import lacking, maximum_flow, without_cycles
