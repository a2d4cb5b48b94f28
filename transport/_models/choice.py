"""The curve that a model of costs stands for."""

import numpy as np

from _edmonds_pickles import Form
from algebra._shared import Algebra
from costgraph._shared import Network
from costgraph._simplex import Curve, Stepped, linear
from transport._models.function import pose_function
from transport._models.parabolas import pose_quadratic


def curve_of(network: Network, algebra: Algebra, model: Form) -> tuple[Network, Curve]:
    """For a model of whole amounts. The network loses the edges that it forbids."""
    if "a" in model:
        return pose_quadratic(network, model["a"])
    if "function" in model:
        return network, pose_function(model["function"], model.get("dtype"), network, algebra)
    if not model:
        return network, linear(network)
    ids = slice(None) if network.is_dense else network.edge_ids(np.arange(len(network.costs)))
    points = model["breakpoints"]
    return network, Stepped(algebra, model["slopes"][ids], points[ids] if len(points) > 1 else points, network.shape)
