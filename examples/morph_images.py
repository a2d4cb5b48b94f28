"""Turn a ring into three blots by moving its ink as little as can be. An image is points on a grid, with amounts.

Give a file name to save a picture of the ink on its way, which needs Matplotlib. Prints:

604 pixels to 387; the ink moves 6.23 pixels, as a root mean square
"""

import sys

import numpy as np

from costgraph import Points
from transport import solve_transport

SIDE, INK = 40, 100_000
pixels = np.indices((SIDE, SIDE)).reshape(2, -1).T


def glow(centre, radius, width):
    return np.exp(-(((np.hypot(*(pixels - centre).T) - radius) / width) ** 2))


def inked(image):
    """The pixels that are not blank, and whole amounts for them that add up to INK."""
    amounts = np.diff(np.round(np.r_[0, (image * (image > 0.05)).cumsum()] / image[image > 0.05].sum() * INK))
    return pixels[amounts > 0], amounts[amounts > 0]


starts, supply = inked(glow((19.5, 19.5), 14, 2))
ends, demand = inked(glow((11, 20), 0, 4.5) + glow((27, 11), 0, 3.5) + glow((28, 28), 0, 3))
plan = solve_transport(supply, demand, Points(starts, ends, metric="sqeuclidean"))
plan.verify()
print(
    f"{len(starts)} pixels to {len(ends)}; the ink moves {(plan.cost / INK) ** 0.5:.2f} pixels, as a root mean square"
)

if __name__ == "__main__" and len(sys.argv) > 1:
    from matplotlib.figure import Figure

    rows, columns = np.divmod(plan.edge_ids, len(ends))
    figure = Figure(figsize=(11, 2.5), layout="constrained")
    for axes, time in zip(figure.subplots(1, 5), np.linspace(0, 1, 5)):
        places = (1 - time) * starts[rows] + time * ends[columns]
        down, across = np.maximum(1 - abs(places.T[:, :, None] - np.arange(SIDE)), 0)  # shared by the nearest pixels
        axes.imshow(down.T * plan.amounts @ across, "Blues", vmin=0, vmax=demand.max())
        axes.set(title=f"{time:.0%} of the way", xticks=[], yticks=[])
    figure.savefig(sys.argv[1])
