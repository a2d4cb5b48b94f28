"""Shortest alternating paths, by Dijkstra's method on reduced costs."""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import NONE, Index
from algebra._shared import Tier, V
from costgraph._shared import EventQueue
from matching._paths.flow import Flow
from matching._paths.rows import ListedRows, MatrixRows

UNSEEN, LABELLED, SETTLED, STRANDED = range(4)  # no under-exposed node can be reached from a stranded one


class Label(Generic[V]):
    distance: V
    state: Index
    previous: Index
    edge: Index  # from the previous node
    is_refreshed: bool  # of a row, in this search


class Search:
    """Beyond the nodes, the queue has a slot for each row: the time when its unlisted edges may matter."""

    def __init__(self, tier: Tier, flow: Flow, rows: ListedRows | MatrixRows) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.flow = flow
        self.rows = rows
        self.potentials = tier.values(flow.hub + 1)  # an arc costs its cost, plus its source's, less its target's
        self.labels = tier.records(Label, flow.hub + 1)
        self.seen = tier.indices(flow.hub + 1)
        self.seen_count = 0
        self.queue = EventQueue(tier, 2 * flow.hub + 1)
        self.horizon = tier.identity  # the distance of the nearest under-exposed node so far
        self.has_horizon = False
        self.seeks_one = True
        self.effort = 0  # in rows settled; a pass over a whole row counts for more
        self.watch = rows.watch

    def start(self) -> None:
        self.queue.clear()  # an interrupted search may have left events
        self.seen_count = 0
        for node in range(len(self.labels)):
            self.potentials[node], self.labels[node].state = self.identity, UNSEEN

    def relieve(self, source: int) -> bool:
        """Send some of the source's excess along shortest paths. If there is none, strand all that it reaches."""
        flow, queue = self.flow, self.queue
        self.has_horizon, self.seeks_one = False, source != flow.hub
        self.reach(source, self.identity, NONE, NONE)
        farthest, sent, blocked = self.identity, 0, 0
        while queue.size > 0:
            node = queue.pop()
            if node > flow.hub:
                self.scan_rest(node - flow.hub - 1)
                continue
            if flow.excess[node] < 0:
                if self.augment(node):
                    farthest, sent = self.labels[node].distance, sent + 1
                else:
                    blocked += 1
                if self.seeks_one or flow.excess[source] == 0 or blocked > sent:
                    break
            self.labels[node].state = SETTLED
            self.scan(node)
        self.keep_labels(farthest, sent > 0)
        return sent > 0

    def keep_labels(self, distance: Any, found: bool) -> None:
        for place in range(self.seen_count):
            node = self.seen[place]
            label = self.labels[node]
            if label.state == SETTLED and self.algebra.less(label.distance, distance):
                self.potentials[node] = self.algebra.subtract(
                    self.potentials[node], self.algebra.subtract(distance, label.distance)
                )
            label.state = UNSEEN if found else STRANDED
        self.seen_count = 0
        self.queue.clear()

    def improves(self, node: int, distance: Any) -> bool:
        label, less = self.labels[node], self.algebra.less
        if self.has_horizon and not less(distance, self.horizon):
            return False
        return label.state == UNSEEN or (label.state == LABELLED and less(distance, label.distance))

    def reach(self, node: int, distance: Any, previous: int, edge: int) -> None:
        label, is_goal = self.labels[node], self.flow.excess[node] < 0
        if label.state == UNSEEN:
            self.seen[self.seen_count] = node
            self.seen_count += 1
        label.distance, label.state, label.previous, label.edge = distance, LABELLED, previous, edge
        self.queue.schedule(node, distance, is_goal)
        if is_goal and self.seeks_one:
            self.horizon, self.has_horizon = distance, True

    def base(self, node: int) -> Any:
        return self.algebra.combine(self.labels[node].distance, self.potentials[node])

    def scan(self, node: int) -> None:
        flow = self.flow
        self.watch.spend(32)
        if node == flow.hub:
            for other in range(flow.hub):
                self.relax_free(node, other)
            self.watch.spend(flow.hub)
            return
        self.relax_free(node, flow.hub)
        if node >= flow.column_count:
            self.labels[node].is_refreshed = False
            self.effort += 1
            self.scan_row(node)
            return
        base, index = self.base(node), flow.first_use[node]
        while index != NONE:
            use = flow.uses[index]
            distance = self.algebra.subtract(self.algebra.subtract(base, use.cost), self.potentials[use.row])
            if self.improves(use.row, distance):
                self.reach(use.row, distance, node, use.edge)
            index = use.after

    def relax_free(self, source: int, target: int) -> None:
        """Try an arc of the hub."""
        if self.flow.room(source, target, NONE) > 0:
            distance = self.algebra.subtract(self.base(source), self.potentials[target])
            if self.improves(target, distance):
                self.reach(target, distance, source, NONE)

    def relax(self, row: int, base: Any, column: int, edge: int, cost: Any) -> None:
        distance = self.algebra.combine(base, self.algebra.subtract(cost, self.potentials[column]))
        if self.improves(column, distance) and not self.flow.is_full[edge] and self.rows.exists(edge):
            self.reach(column, distance, row, edge)
            if self.flow.excess[self.flow.hub] < 0:  # a column with room is as good as under-exposed
                self.relax_free(column, self.flow.hub)

    def scan_row(self, node: int) -> None:
        row, base = self.rows.rows[node - self.flow.column_count], self.base(node)
        for place in range(row.first, row.end):
            arc = self.rows.arcs[place]
            self.relax(node, base, arc.column, arc.edge, arc.cost)
        self.watch.spend(row.end - row.first)
        if row.has_more:
            due = self.algebra.combine(base, row.bound)
            if not self.has_horizon or self.algebra.less(due, self.horizon):
                self.queue.schedule(self.flow.hub + 1 + node, due, False)

    def scan_rest(self, node: int) -> None:
        """Renew the row's candidate edges; if that was not enough, try the whole row."""
        index, width = node - self.flow.column_count, self.rows.width
        if not self.labels[node].is_refreshed:
            self.labels[node].is_refreshed = True
            self.rows.refresh(index, self.potentials)
            self.effort += width >> 6
            self.scan_row(node)
            return
        base = self.base(node)
        self.effort += width >> 4
        for column in range(width):
            self.relax(node, base, column, index * width + column, self.rows.costs[index * width + column])
        self.watch.spend(width)

    def augment(self, goal: int) -> bool:
        """Send what the labels' path to the goal can carry, if an earlier path has left it any room."""
        flow, node = self.flow, goal
        amount = -flow.excess[goal]
        while self.labels[node].previous != NONE:
            label = self.labels[node]
            amount = min(amount, flow.room(label.previous, node, label.edge))
            node = label.previous
        amount, node = min(amount, flow.excess[node]), goal
        while amount > 0 and self.labels[node].previous != NONE:
            label = self.labels[node]
            flow.send(label.previous, node, label.edge, amount)
            node = label.previous
        self.watch.done += amount
        return amount > 0
