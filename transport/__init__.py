"""Transportation and flows with linear and convex separable costs, and maximum flows."""

import _edmonds_jit
import _edmonds_pickles
from costgraph import Infeasible, VerificationError
from costgraph._shared import NodePotentials as NodePotentials
from transport._api import solve_flow, solve_transport
from transport._maximum.api import max_flow
from transport._maximum.result import MaxFlow
from transport._models.public import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._paths import Path as Path
from transport._read import Flow, Plan
from transport._unlimited import Unbounded

__all__ = ["Convex", "MarginalCosts", "PiecewiseLinear", "Plan", "Quadratic", "solve_transport"]
__all__ += ["Flow", "Infeasible", "MaxFlow", "Unbounded", "VerificationError", "max_flow", "solve_flow"]

_edmonds_jit.trust(__name__)
_edmonds_pickles.publish(__name__)
