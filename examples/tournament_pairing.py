"""A round of a Swiss tournament, with ranked criteria. Prints:

Ada - Cy
Bo - Di
Eve - Flo
rematches 0, score gaps 4, colour clashes 1
"""

from itertools import combinations

from algebra import Lexicographic, Sum
from matching import minimum_matching

points = {"Ada": 4, "Bo": 4, "Cy": 2, "Di": 2, "Eve": 1, "Flo": 1}
wants_white = {"Ada", "Di", "Eve", "Flo"}
played = [{"Ada", "Bo"}, {"Cy", "Eve"}, {"Di", "Flo"}]


def drawbacks(a, b):
    """In order of importance: no amount of a later one outweighs an earlier one."""
    return {a, b} in played, abs(points[a] - points[b]), (a in wants_white) == (b in wants_white)


games = [(a, b, drawbacks(a, b)) for a, b in combinations(points, 2)]
pairing = minimum_matching(games, cardinality="perfect", algebra=Lexicographic(Sum(), Sum(), Sum()))
for a, b, _ in pairing.edges:
    print(a, "-", b)
print("rematches {}, score gaps {}, colour clashes {}".format(*pairing.cost))
