"""The same shipments with and without congestion on the routes. Prints:

flat rates: cost 425, plan [[45, 0, 5], [0, 35, 5], [0, 0, 30]]
congested: cost 2623, plan [[25, 12, 13], [20, 10, 10], [0, 13, 17]]
"""

import math

from transport import Quadratic, solve_transport

supply, demand = [50, 40, 30], [45, 35, 40]
rates = [[4, 6, 9], [5, 3, 7], [math.inf, 8, 2]]

for name, costs in {"flat rates": rates, "congested": Quadratic(1, rates)}.items():
    plan = solve_transport(supply, demand, costs)
    print(f"{name}: cost {plan.cost}, plan {plan.flow.tolist()}")
