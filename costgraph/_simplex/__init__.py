"""The network simplex, on whole amounts and exact costs, for plans, flows and thin degree problems. This is its door.

`engine` has the method, `driver` runs it on a region, and `curves` brings the caller's costs to it. On a
large sparse network, `start` finds a flow to begin with.
"""

from costgraph._simplex.amounts import fits_a_word
from costgraph._simplex.curves import Curve, Stepped, Steps, first_step, linear
from costgraph._simplex.driver import Model, Outcome, Run, in_tier, solve, terms
from costgraph._simplex.engine import Simplex, Slopes
from costgraph._simplex.plain import ship_plain
from costgraph._simplex.rounded import Rounded, integers, on_grids
from costgraph._simplex.small import NODES, Shipment, fits
