"""One network, four meanings of "best broadcast tree". Prints:

total 17, links (9, 4, 3, 1)
bottleneck 6
3 largest (6, 6, 4)
bottleneck 6, then total 19
"""

from algebra import KLargest, Max
from arborescence import minimum_arborescence, minimum_bottleneck_arborescence

links = [
    ("studio", "north", 6),
    ("studio", "south", 9),
    ("north", "east", 6),
    ("south", "north", 1),
    ("south", "east", 3),
    ("east", "south", 5),
    ("east", "west", 4),
    ("west", "south", 3),
]

cheapest = minimum_arborescence(links, "studio")
print(f"total {cheapest.cost}, links {tuple(sorted((cost for *_, cost in cheapest.edges), reverse=True))}")
print("bottleneck", minimum_arborescence(links, "studio", algebra=Max()).cost)
print("3 largest", minimum_arborescence(links, "studio", algebra=KLargest(3)).cost)
both = minimum_bottleneck_arborescence(links, "studio")
print(f"bottleneck {both.bottleneck}, then total {both.cost}")
