"""The tree in which all links are likeliest to hold at once. Prints:

0.922
base -> ridge 0.99
ridge -> lake 0.95
lake -> camp 0.98
"""

from algebra import Product
from arborescence import maximum_arborescence

links = [
    ("base", "ridge", 0.99),
    ("base", "lake", 0.90),
    ("ridge", "lake", 0.95),
    ("ridge", "camp", 0.93),
    ("lake", "camp", 0.98),
    ("camp", "lake", 0.97),
]

tree = maximum_arborescence(links, "base", algebra=Product())
print(f"{tree.cost:.3f}")
for tail, head, reliability in tree.edges:
    print(tail, "->", head, reliability)
