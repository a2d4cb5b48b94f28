"""Seats that are proportional by district and by party at once, on invented votes.

A party's k-th seat in a district costs log((k - 1/2) / votes), which is Sainte-Laguë's rule in both directions. Prints:

parties: [9, 9, 7]
Harbour: [4, 4, 1]
Hills: [1, 2, 2]
Old Town: [3, 1, 3]
Plain: [1, 2, 1]
"""

import math

import numpy as np

from transport import Convex, solve_transport

districts = {"Harbour": 9, "Hills": 5, "Old Town": 7, "Plain": 4}
votes = np.array([[41200, 30500, 12800], [9100, 21700, 15300], [28400, 11900, 24600], [6200, 17300, 8800]])

quotients = [(total / (k + 0.5), party) for party, total in enumerate(votes.sum(axis=0)) for k in range(25)]
parties = np.bincount([party for _, party in sorted(quotients, reverse=True)[: sum(districts.values())]])


def cost(district, party, seats):
    return sum(math.log((k + 0.5) / votes[district, party]) for k in range(seats))


plan = solve_transport(list(districts.values()), parties, Convex(cost))
print("parties:", parties.tolist())
for district, seats in zip(districts, plan.flow.tolist()):
    print(f"{district}: {seats}")
