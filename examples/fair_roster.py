"""Nurses and wards: first make the longest journey as short as can be, then the total. Prints:

cheapest: longest 50, total 75
fairest, then cheapest: longest 30, total 80
Ada takes East, 30 minutes away
Bo takes North, 30 minutes away
Cy takes South, 10 minutes away
Di takes West, 10 minutes away
"""

from costgraph import Bipartite
from edmonds import objectives
from matching import assignment

minutes = [[5, 30, 45, 30], [30, 50, 60, 55], [20, 40, 10, 30], [20, 35, 30, 10]]
journeys = Bipartite.from_matrix(minutes, ["Ada", "Bo", "Cy", "Di"], ["North", "East", "South", "West"])

cheapest = assignment(journeys)
print(f"cheapest: longest {max(cheapest.edge_values)}, total {cheapest.cost}")

roster = objectives.bottleneck_then_sum(assignment, journeys)
roster.verify()
print("fairest, then cheapest: longest {}, total {}".format(*roster.value))
for nurse, ward, journey in roster.edges:
    print(f"{nurse} takes {ward}, {journey} minutes away")
