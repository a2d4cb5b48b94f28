"""Where the nodes of a picture stand."""

import heapq
import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, Array
from costgraph import Bipartite, DiGraph
from costgraph._shared import Solution
from edmonds._convert import has_amounts


def given_places(result: Solution, labels: Sequence[Hashable]) -> Array | None:
    graph = result.graph
    if graph.coordinates is not None:
        return graph.coordinates
    places: list[Any] = [(graph.node_attributes or {}).get(label, {}).get("pos", ()) for label in labels]
    return np.array([place[:2] for place in places], FLOAT) if places and min(map(len, places)) > 1 else None


def invented_places(result: Solution, tails: Array, heads: Array) -> Array:
    """Two columns for a bipartite graph, layers for a branching or a flow, or a circle with partners together."""
    graph, count = result.graph, result.graph.shape[0]
    if isinstance(graph, Bipartite):
        return np.concatenate([np.c_[np.full(n, side), np.linspace(1, 0, n)] for side, n in enumerate(graph.shape)])
    if has_amounts(result):
        return _stages(count, tails.tolist(), heads.tolist())
    if isinstance(graph, DiGraph):
        return _layers(count, tails.tolist(), heads.tolist())
    order = list(dict.fromkeys([*np.c_[tails, heads].ravel().tolist(), *range(count)]))
    angles = 2 * math.pi * np.argsort(order) / max(1, count)
    return np.stack([np.sin(angles), np.cos(angles)], axis=1)


def _layers(count: int, tails: list[int], heads: list[int]) -> Array:
    """Depth from left to right. Each leaf has its own height, and a parent stands midway between its children."""
    children: list[list[int]] = [[] for _ in range(count)]
    for tail, head in zip(tails, heads):
        children[tail].append(head)
    places, order, stack = np.zeros((count, 2)), [], sorted(set(range(count)) - set(heads), reverse=True)
    while stack:
        order.append(node := stack.pop())
        places[children[node], 0] = places[node, 0] + 1
        stack += reversed(children[node])
    leaves = [node for node in order if not children[node]]
    places[leaves, 1] = -np.arange(len(leaves))
    for node in reversed(order):
        if children[node]:
            places[node, 1] = (places[children[node][0], 1] + places[children[node][-1], 1]) / 2
    return places


def _stages(count: int, tails: list[int], heads: list[int]) -> Array:
    """Flow runs from left to right, except to close a cycle. In a stage, nodes stand in the order of their senders."""
    senders: list[list[int]] = [[] for _ in range(count)]
    receivers: list[list[int]] = [[] for _ in range(count)]
    for tail, head in zip(tails, heads):
        senders[head].append(tail)
        receivers[tail].append(head)
    waiting, depth = list(map(len, senders)), dict[int, int]()
    queue = sorted(zip(waiting, range(count)))
    while queue:
        if (node := heapq.heappop(queue)[1]) not in depth:
            depth[node] = 1 + max((depth.get(sender, -1) for sender in senders[node]), default=-1)
            for receiver in receivers[node]:
                waiting[receiver] -= 1
                heapq.heappush(queue, (waiting[receiver], receiver))
    stages: list[list[int]] = [[] for _ in range(max(depth.values(), default=0) + 1)]
    idle = [node for node in range(count) if not senders[node] and not receivers[node]]
    for node in sorted(set(range(count)) - set(idle)):
        stages[depth[node] if receivers[node] else -1].append(node)
    height = max(map(len, stages))
    places = np.zeros((count, 2))
    for number, stage in enumerate(stages):
        stage.sort(key=lambda node: -places[senders[node], 1].mean() if senders[node] else 0)
        places[stage, 0] = number
        # Stages are out of step, so that an edge that skips one seldom runs through a node.
        step = 2 * height / max(1, len(stage))
        places[stage, 1] = height - step * (np.arange(len(stage)) + 0.5) + 0.6 * (number % 3 == 1)
    places[idle, 0] = np.linspace(0, max(1, len(stages) - 1), len(idle))  # in a row beneath the others
    places[idle, 1] = -1.1 * height - 1
    return places
