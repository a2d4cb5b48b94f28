"""Transportation with linear and convex separable costs, on one network simplex."""

from _edmonds_pickles import publish as _publish
from transport import _pickling as _pickling
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._plan import Plan, solve_transport

__all__ = ["Convex", "MarginalCosts", "PiecewiseLinear", "Plan", "Quadratic", "solve_transport"]

_publish(__name__)
