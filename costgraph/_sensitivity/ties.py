"""Whether arcs that cost nothing lead to another solution."""

import numpy as np

from algebra._numeric import Array


def has_cycle(node_count: int, tails: Array, heads: Array, links: Array) -> bool:
    """A cycle may not use both arcs of a link. So links that have both merge their ends, and the others are sorted."""
    leaders = list(range(node_count))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    _, first, counts = np.unique(links, return_index=True, return_counts=True)
    for tail, head in zip(tails[first[counts == 2]].tolist(), heads[first[counts == 2]].tolist()):
        if (tail := leader(tail)) == (head := leader(head)):
            return True
        leaders[tail] = head
    merged, one_way = np.array(list(map(leader, range(node_count)))), first[counts == 1]
    return not _is_acyclic(node_count, merged[tails[one_way]], merged[heads[one_way]])


def _is_acyclic(count: int, tails: Array, heads: Array) -> bool:
    starts = np.r_[0, np.bincount(tails, minlength=count).cumsum()].tolist()
    following, waiting = heads[tails.argsort()].tolist(), np.bincount(heads, minlength=count).tolist()
    ordered = [node for node in range(count) if not waiting[node]]
    for node in ordered:
        for head in following[starts[node] : starts[node + 1]]:
            waiting[head] -= 1
            if not waiting[head]:
                ordered.append(head)
    return len(ordered) == count
