"""Goods pass through warehouses of limited size, on roads that are free or congested. Prints:

free roads: cost 525; 60 through North, 30 through South, 0 direct
congested: cost 4161; 45 through North, 29 through South, 16 direct
"""

from transport import Quadratic, solve_flow

supply = {"Mill": 50, "Forge": 40, "Leeds": -30, "York": -35, "Hull": -25}
roads = [
    ("Mill", "North", 3),
    ("Mill", "South", 7),
    ("Forge", "North", 4),
    ("Forge", "South", 5),
    ("North", "Leeds", 1),
    ("North", "York", 2),
    ("South", "York", 4),
    ("South", "Hull", 3),
    ("Forge", "Hull", 12),
]
congestion = Quadratic(1, [cost for _, _, cost in roads])

for name, costs in {"free roads": None, "congested": congestion}.items():
    flow = solve_flow(roads, supply, throughput={"North": 60, "South": 45}, costs=costs)
    flow.verify()
    north, south = (sum(amount for _, head, amount in flow.edges if head == place) for place in ("North", "South"))
    print(f"{name}: cost {flow.cost}; {north} through North, {south} through South, {flow.flow[-1]} direct")
