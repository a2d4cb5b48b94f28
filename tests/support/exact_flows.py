"""Least-cost flow in fractions, by shortest paths: an oracle that shares nothing with the library."""

from fractions import Fraction


def least_cost(edges, supplies):
    """For (tail, head, cost, upper or None) with no negative cost, and balanced supplies. None if there is no flow."""
    left, flow = [Fraction(x) for x in supplies], [Fraction(0)] * len(edges)
    while any(x > 0 for x in left):
        arcs = [(u, v, Fraction(c), at, 1) for at, (u, v, c, most) in enumerate(edges) if flow[at] != most]
        arcs += [(v, u, -Fraction(c), at, -1) for at, (u, v, c, _) in enumerate(edges) if flow[at]]
        routes = {node: (0, node, ()) for node, x in enumerate(left) if x > 0}  # distance, source, arcs
        for _ in left:
            for u, v, cost, at, way in arcs:
                if u in routes and (v not in routes or routes[u][0] + cost < routes[v][0]):
                    routes[v] = routes[u][0] + cost, routes[u][1], (*routes[u][2], (at, way))
        sinks = [node for node in routes if left[node] < 0]
        if not sinks:
            return None
        sink = min(sinks, key=lambda node: routes[node][0])
        _, source, path = routes[sink]
        rooms = [
            flow[at] if way < 0 else Fraction(edges[at][3] or left[source] + flow[at]) - flow[at] for at, way in path
        ]
        amount = min(left[source], -left[sink], *rooms)
        for at, way in path:
            flow[at] += way * amount
        left[source], left[sink] = left[source] - amount, left[sink] + amount
    return sum(Fraction(edge[2]) * x for edge, x in zip(edges, flow))
