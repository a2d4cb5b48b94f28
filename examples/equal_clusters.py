"""Clusters of equal size: k-means, in which a transport problem takes the place of "join the nearest centre".

Give a file name to save a picture, which needs Matplotlib. Prints:

sizes by nearest centre: 94 113 93 115 115 70
sizes by transport: 100 100 100 100 100 100
"""

import sys

import numpy as np

import edmonds
from costgraph import Points
from transport import solve_transport

CLUSTERS, SIZE = 6, 100
random = np.random.default_rng(1982)
towns = [((0, 0), 1.3, 330), ((6, 1), 0.9, 180), ((3, 5), 0.6, 90)]  # the middle, the spread and the people of each
homes = np.concatenate([random.normal(middle, spread, (people, 2)) for middle, spread, people in towns])

centres, cost, plan = homes[random.choice(len(homes), CLUSTERS, replace=False)], np.inf, None
while True:
    # Each home sends one unit, and whole amounts give a whole plan, so no home is split.
    # The centres move less and less, so the last plan is a good start.
    plan = solve_transport(1, SIZE, Points(homes, centres, metric="sqeuclidean"), start=plan)
    clusters = plan.edge_ids % CLUSTERS
    if plan.cost >= cost:  # neither step can raise it, so this ends
        break
    centres, cost = np.array([homes[clusters == k].mean(axis=0) for k in range(CLUSTERS)]), plan.cost

plan.verify()  # the best clusters for these centres; as in any k-means, other centres may be better
print("sizes by nearest centre:", *np.bincount(np.asarray(Points(homes, centres)).argmin(axis=1)))
print("sizes by transport:", *np.bincount(clusters))
if __name__ == "__main__" and len(sys.argv) > 1:
    edmonds.plot(plan, sys.argv[1], title=f"{CLUSTERS} clusters of {SIZE}")
