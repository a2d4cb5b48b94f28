"""Goods pass through warehouses of limited size, on roads that are free or congested. Prints:

free roads: cost 525; 60 through North, 30 through South, 0 direct
congested: cost 4161; 45 through North, 29 through South, 16 direct
"""

from transport import Quadratic, solve_flow

supply = {"Mill": 50, "Forge": 40, "Leeds": -30, "York": -35, "Hull": -25}
roads = [
    ("Mill", "North in", 2),
    ("Mill", "South in", 6),
    ("Forge", "North in", 3),
    ("Forge", "South in", 4),
    ("North out", "Leeds", 1),
    ("North out", "York", 2),
    ("South out", "York", 4),
    ("South out", "Hull", 3),
    ("Forge", "Hull", 12),
]
# A warehouse is an edge from its entrance to its exit, with a cost for each unit and a limit on their number.
warehouses = [("North in", "North out", 1), ("South in", "South out", 1)]
network = warehouses + roads
upper = [60, 45] + [float("inf")] * len(roads)
congestion = Quadratic([0] * len(warehouses) + [1] * len(roads), [cost for _, _, cost in network])

for name, costs in {"free roads": None, "congested": congestion}.items():
    flow = solve_flow(network, supply, upper=upper, costs=costs)
    flow.verify()
    north, south, *_, direct = flow.flow.tolist()
    print(f"{name}: cost {flow.cost}; {north} through North, {south} through South, {direct} direct")
