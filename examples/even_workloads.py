"""Spread tickets over the teams that can take them, as evenly as can be. Prints:

north takes 50
south takes 50
night takes 40
"""

from collections import Counter

from costgraph import Between
from transport import Convex, solve_transport

tickets = {"billing": 70, "network": 30, "outages": 40}
skills = {"north": {"billing", "network"}, "south": {"billing"}, "night": {"outages"}}

# A team's load is a column's total, not a cell's amount. So a row of slack fills each team up to the limit, and
# its cells carry the cost: the square of what is left, the load.
limit = sum(tickets.values())
supply = tickets | {"slack": Between(0, None)}
upper = [[limit * (kind in can or kind == "slack") for can in skills.values()] for kind in supply]
load_squared = Convex(lambda kind, team, amount: (limit - amount) ** 2 if kind == "slack" else 0)

plan = solve_transport(supply, dict.fromkeys(skills, limit), load_squared, upper=upper)
loads = Counter()
for kind, team, amount in plan.edges:
    loads[team] += amount * (kind != "slack")
for team in skills:
    print(team, "takes", loads[team])
