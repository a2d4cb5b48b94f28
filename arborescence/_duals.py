"""Readings of a forest whose keys are dual variables, as they are when the algebra subtracts.

For any set of roots, the best branching costs the sum of the keys of the sets that hold no root. So a root
saves the keys on its way to the top, and the *height* of a set is the most that one root saves up to there.
"""

from typing import Any

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import Array, column_like
from algebra._shared import Group, by_order
from arborescence._contracted import Forest
from arborescence._verify import Duals
from costgraph._shared import read_only


def _heights(forest: Forest, algebra: Group, may_root: Array) -> tuple[list[Any], list[int]]:
    """Each set's height, and its highest member: NONE for a node. A node that may be no root is passed over."""
    heights, highest = forest.keys.tolist(), [NONE] * len(forest.parents)
    counts = may_root.tolist() + [True] * (len(heights) - len(may_root))
    for index, parent in enumerate(forest.parents.tolist()):
        if highest[index] != NONE:
            heights[index] = algebra.combine(heights[index], heights[highest[index]])
        if parent == NONE or not counts[index]:
            continue
        if highest[parent] == NONE or algebra.less(heights[highest[parent]], heights[index]):
            highest[parent] = index
    return heights, highest


def best_roots(forest: Forest, algebra: Group, may_root: Array, count: int) -> Array:
    """The mask of the ``count`` roots that save most together.

    Following highest members cuts the forest into paths, each of which saves the height of its top.
    """
    heights, highest = _heights(forest, algebra, may_root)
    is_top = forest.edges != NONE
    is_top[[member for member in highest if member != NONE]] = False
    is_top[: len(may_root)] &= may_root
    key = by_order(algebra)
    tops = sorted(np.flatnonzero(is_top).tolist(), key=lambda top: key(heights[top]), reverse=True)
    roots = np.zeros(len(may_root), bool)
    for index in [*forest.sources.tolist(), *tops][:count]:
        while highest[index] != NONE:
            index = highest[index]
        roots[index] = True
    return roots


def duals_of(forest: Forest, algebra: Group, roots: Array, may_root: Array | None, free: bool) -> Duals:
    """Edmonds' duals (section 7). ``may_root`` is None if the roots were given."""
    keys, parents, price = forest.keys.tolist(), forest.parents.tolist(), None
    identity = keys[forest.sources[0]] if keys else algebra.identity  # of the keys' own type
    rooted = roots.tolist() + [False] * (len(keys) - len(roots))
    for index, parent in enumerate(parents):
        if rooted[index] and parent != NONE:
            rooted[parent] = True
    if may_root is None:
        keys = [identity if has_root else key for key, has_root in zip(keys, rooted)]
    else:
        price = _cap_heights(forest, algebra, keys, rooted, may_root, free)
    totals = list(keys)
    for index in reversed(range(len(keys))):
        if parents[index] != NONE:
            totals[index] = algebra.combine(keys[index], totals[parents[index]])
    node_duals, set_duals = column_like(forest.keys, totals[: len(roots)]), column_like(forest.keys, keys[len(roots) :])
    return read_only(Duals(forest.parents, node_duals, set_duals, price))


def _cap_heights(
    forest: Forest, algebra: Group, keys: list[Any], rooted: list[bool], may_root: Array, free: bool
) -> Any:
    """Change the keys of the sets that hold a root until each root saves the same, the price, and give that."""
    heights, highest = _heights(forest, algebra, may_root)
    candidates = [*np.flatnonzero(may_root).tolist(), *range(len(may_root), len(keys))]
    key, identity = by_order(algebra), keys[forest.sources[0]] if keys else algebra.identity
    if free or not candidates:
        price = identity
    elif passed_over := [heights[index] for index in candidates if not rooted[index]]:
        price = max(passed_over, key=key)
    else:
        price = min((heights[index] for index in candidates), key=key)
    for index in np.flatnonzero(rooted).tolist():
        top = price if forest.edges[index] == NONE else min(price, heights[index], key=key)
        inner = identity if highest[index] == NONE else min(price, heights[highest[index]], key=key)
        keys[index] = algebra.subtract(top, inner)
    return price
