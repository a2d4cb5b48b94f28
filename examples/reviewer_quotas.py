"""Two reviewers for each paper, two or three papers for each reviewer. Prints:

paper 1: R1, R2
paper 2: R2, R3
paper 3: R1, R3
paper 4: R1, R3
total interest 33
"""

import math

from costgraph import Between, Bipartite
from matching import degree_constrained_subgraph

CONFLICT = -math.inf
papers, reviewers = ["paper 1", "paper 2", "paper 3", "paper 4"], ["R1", "R2", "R3"]
interest = [[5, 4, 1], [CONFLICT, 3, 5], [4, 2, 3], [5, 1, 4]]

bids = Bipartite.from_matrix(interest, papers, reviewers)
plan = degree_constrained_subgraph(bids, (2, Between(2, 3)), maximize=True)
for paper in papers:
    print(f"{paper}:", ", ".join(reviewer for row, reviewer, _ in plan.edges if row == paper))
print("total interest", plan.cost)
