"""The README's picture: a broadcast tree over random towns, where a link costs more uphill.

Give a file name to save it. Needs Matplotlib and NetworkX. Prints:

<Branching: cost 9398, 299 edges>
"""

import sys

import networkx as nx
import numpy as np

import edmonds
from arborescence import minimum_arborescence

places = np.random.default_rng(1967).random((300, 2)) * (1200, 700)
graph = nx.DiGraph()
graph.add_nodes_from((town, {"pos": place}) for town, place in enumerate(places))
for town, place in enumerate(places):
    distances = np.linalg.norm(places - place, axis=1)
    for other in distances.argsort()[1:7].tolist():
        climb = (places[other, 1] - place[1]) / 4
        graph.add_edge(town, other, weight=round(distances[other] + climb))
        graph.add_edge(other, town, weight=round(distances[other] - climb))

tree = minimum_arborescence(graph, 0)
print(tree)
if __name__ == "__main__" and len(sys.argv) > 1:
    edmonds.plot(tree, sys.argv[1], title="minimum arborescence")
