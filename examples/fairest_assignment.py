"""Taxis and callers: the least total wait, beside the least longest wait, then second longest, and so on.

Give a file name to save the picture, which needs Matplotlib. Prints:

cheapest: total 90, longest [11, 11, 10]
fairest: total 97, longest [10, 7, 7]
"""

import sys

import numpy as np

from algebra import KLargest
from matching import assignment

taxis, callers = np.random.default_rng(8).random((2, 20, 2)) * 30
waits = np.linalg.norm(taxis[:, None] - callers, axis=2).round().astype(int)
results = {"cheapest": assignment(waits), "fairest": assignment(waits, algebra=KLargest())}
titles = []
for name, result in results.items():
    paid = sorted((wait for _, _, wait in result.edges), reverse=True)
    titles.append(f"{name}: total {sum(paid)}, longest {paid[:3]}")
    print(titles[-1])

if __name__ == "__main__" and len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 2, figsize=(9, 5.3), layout="constrained")
    longest = max(wait for _, _, wait in results["fairest"].edges)
    for panel, title, result in zip(panels, titles, results.values()):
        for taxi, caller, wait in result.edges:
            panel.plot(*zip(taxis[taxi], callers[caller]), color="crimson" if wait > longest else "gray")
        panel.plot(*taxis.T, "s", label="taxi")
        panel.plot(*callers.T, "o", label="caller")
        panel.set(title=title, aspect="equal", xticks=[], yticks=[])
    figure.legend(handles=panels[0].lines[-2:], loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(sys.argv[1], dpi=90)
