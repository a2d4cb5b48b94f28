"""Transportation with linear and convex separable costs, on one network simplex."""

import _edmonds_jit
import _edmonds_pickles
from transport._api import solve_flow, solve_transport
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._network.read import Flow
from transport._network.region import NodePotentials as NodePotentials  # pickles name it
from transport._network.unlimited import Unbounded
from transport._read import Plan

__all__ = ["Convex", "MarginalCosts", "PiecewiseLinear", "Plan", "Quadratic", "solve_transport"]
__all__ += ["Flow", "Unbounded", "solve_flow"]

_edmonds_jit.trust(__name__)
_edmonds_pickles.publish(__name__)
