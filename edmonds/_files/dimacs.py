"""The DIMACS formats: a problem line, then a line for each edge and for some nodes."""

import re
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import Array
from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import brief
from costgraph._tables import as_written
from edmonds._files.source import Source
from edmonds._files.words import Words, check_claim, count_in

SIGNATURE = re.compile(r"^[ \t]*p[ \t]+(sp|edge|edges|col|mat|asn|min|max)([ \t]+\S+){2}[ \t]*$", re.I | re.M)

# How many numbers stand on a problem's edge lines, and on its node lines.
_WIDTHS = {"sp": ((3,), (1, 2)), "asn": ((3,), (1,)), "min": ((5,), (2,)), "max": ((3,), (2,))}
_UNDIRECTED = ((2, 3), (1, 2))
_COMMENTS = re.compile(r"(?:\s*+[cC#%].*+)*+")
_HEAD = 30_000  # characters, after the comments, in which the problem line must stand


def is_dimacs(source: Source) -> bool:
    comments = _COMMENTS.match(source.text)
    start = comments.end() if comments else 0
    return SIGNATURE.search(source.text, start, start + _HEAD) is not None


class Dimacs:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.edges, self.nodes = Words(source), Words(source)
        self.width = 0
        self.is_sink: list[bool] = []  # of a 'p max' file's node lines
        lines = source.lines()
        self.line, header = next((n, line) for n, line in lines if SIGNATURE.match(line) or self._early(n, line))
        _, self.problem, nodes, edges = header.lower().split()
        self.node_count = count_in(source, nodes, self.line, "the number of nodes")
        self.edge_count = count_in(source, edges, self.line, "the number of edges")
        found = sum(self._take(number, line) for number, line in lines)
        check_claim(source, self.line, self.node_count, found)
        if found != self.edge_count:
            raise source.error(f"the header promises {self.edge_count:,} edges, but there are {found:,}", self.line)

    def _early(self, number: int, line: str) -> bool:
        if re.match(r"[aen]\s+\d", line):
            raise self.source.error("data stands before the problem line", number)
        return False

    def _take(self, number: int, line: str) -> bool:
        """File a line away, and say whether it was an edge."""
        if line[0] in "cC#%":
            return False
        edge_widths, node_widths = _WIDTHS.get(self.problem, _UNDIRECTED)
        letter, *words = line.split()
        if letter in "aeAE" and len(words) in ((self.width,) if self.width else edge_widths):
            self.width = len(words)
            self.edges.add(number, words)
            return True
        if letter in "nN" and len(words) in node_widths:
            if self.problem == "max":
                if (role := words.pop().lower()) not in ("s", "t"):
                    raise self.source.error(f"a node is s, a source, or t, a sink, but not {brief(role)}", number)
                self.is_sink.append(role == "t")
            self.nodes.add(number, words)
            return False
        if letter in "dvxDVX" and self.problem not in _WIDTHS:  # how a geometric graph was generated
            return False
        raise self.source.error(f"{brief(line)} is not a line of this 'p {self.problem}' file", number)

    def ends(self) -> tuple[Array, Array]:
        step = self.width or 2
        return self.edges.nodes(0, step, self.node_count), self.edges.nodes(1, step, self.node_count)

    def costs(self) -> Array:
        return self.edges.numbers(self.width - 1, None, self.width) if self.width > 2 else np.ones(self.edge_count, int)

    def limits(self) -> tuple[Array, Array]:
        """Of a 'p min' file: the least and the most on each arc. A capacity of -1 is none."""
        lower, upper = (as_written(self.edges.numbers(place, None, 5)) for place in (2, 3))
        return lower, np.where(upper == -1, np.inf, upper.astype(object)) if (upper == -1).any() else upper

    def _listed(self) -> tuple[Array, Array]:
        nodes, amounts = self.nodes.nodes(0, 2, self.node_count), self.nodes.numbers(1, None, 2)
        _, first = np.unique(nodes, return_index=True)
        for again in np.setdiff1d(np.arange(len(nodes)), first)[:1]:
            raise self.nodes.error(2 * again, f"node {nodes[again] + 1} is listed twice")
        return nodes, amounts

    def supplies(self) -> dict[int, Any]:
        """Of a 'p min' file: the supply, or minus the demand, of each node that has one."""
        nodes, amounts = self._listed()
        return {node + 1: x for node, x in sorted(zip(nodes.tolist(), as_written(amounts).tolist())) if x}

    def balances(self) -> tuple[Array, Array]:
        """Of a 'p min' file: each node's supply, or minus its demand, and which nodes are sources."""
        nodes, amounts = self._listed()
        balances = np.zeros(self.node_count, amounts.dtype)
        balances[nodes] = amounts
        has_arcs_out = np.bincount(self.ends()[0], minlength=self.node_count) > 0
        return balances, (balances > 0) | (has_arcs_out & (balances == 0))

    def network(self) -> DiGraph:
        (tails, heads), labels = self.ends(), range(1, self.node_count + 1)
        limits = tuple(zip(("lower", "capacity"), ("lower", "upper"), self.limits()))
        return DiGraph(
            tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=self.costs(), limits=limits
        )

    def pipes(self) -> DiGraph:
        """Of a 'p max' file, with its capacities as costs."""
        (tails, heads), labels, capacities = self.ends(), range(1, self.node_count + 1), as_written(self.costs())
        for edge in np.flatnonzero(capacities < 0)[:1]:
            raise self.edges.error(3 * edge, f"the capacity is {capacities[edge]}, but must be 0 or more")
        return DiGraph(tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=capacities)

    def terminals(self) -> tuple[list[int], list[int]]:
        """Of a 'p max' file: its sources and its sinks."""
        nodes, is_sink = self.nodes.nodes(0, 1, self.node_count) + 1, np.array(self.is_sink, bool)
        return nodes[~is_sink].tolist(), nodes[is_sink].tolist()

    def bipartite(self, is_row: Array) -> Bipartite:
        tails, heads = self.ends()
        for edge in np.flatnonzero(~is_row[tails] | is_row[heads])[:1]:
            raise self.edges.error(
                edge * self.width, "the graph is not bipartite: this arc is not from a source to a sink"
            )
        numbers = (np.where(is_row, np.cumsum(is_row), np.cumsum(~is_row)) - 1).astype(np.int32)
        rows, columns = (tuple((np.flatnonzero(side) + 1).tolist()) for side in (is_row, ~is_row))
        return Bipartite(
            tail_labels=rows, head_labels=columns, tails=numbers[tails], heads=numbers[heads], costs=self.costs()
        )


def read_dimacs(source: Source, directed: bool | None, bipartite: bool, limits: bool) -> DiGraph | Graph | Bipartite:
    file = Dimacs(source)
    if file.problem == "max":
        if not limits:
            raise source.error("a maximum-flow file has no costs; see edmonds max-flow", file.line)
        return file.pipes()
    if file.problem == "asn":
        is_row = np.zeros(file.node_count, bool)
        is_row[file.nodes.nodes(0, 1, file.node_count)] = True
        return file.bipartite(is_row)
    if file.problem == "min":
        is_row, network = file.balances()[1], file.network()
        has_two_sides = is_row[network.tails].all() and not is_row[network.heads].any()
        return evolve(file.bipartite(is_row), as_network=network) if bipartite or has_two_sides else network
    tails, heads = file.ends()
    costs, labels = file.costs(), range(1, file.node_count + 1)
    if directed and file.problem != "sp":
        tails, heads, costs = np.r_[tails, heads], np.r_[heads, tails], np.r_[costs, costs]
    kind = DiGraph if directed or file.problem == "sp" else Graph
    return kind(tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=costs)
