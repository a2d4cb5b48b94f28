"""The arguments of `solve_flow`."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from algebra._numeric import INT, Array
from algebra._shared import Algebra
from costgraph._shared import (
    UNLIMITED,
    Stored,
    balances_of,
    brief,
    by_node,
    check_ranges,
    network_of,
    node_ranges,
    numbers_of,
)
from transport._pose.amounts import Given, edge_bounds, real_numbers, request_of, total_of
from transport._pose.edge_models import modelled
from transport._request import Request


def pose_flow(
    data: object,
    supply: object,
    costs: Any,
    lower: object,
    upper: object,
    partial: bool,
    unit: object,
    algebra: Algebra,
    throughput: object = None,
    total: object = None,
) -> Request:
    graph: Stored
    graph, lower, upper = network_of(data, lower, upper)
    shipped = total_of(total, partial)
    rule = "partial=True" if partial else shipped and "a total"
    nodes = _node_bounds(balances_of(supply, graph.tail_labels), graph.tail_labels, rule)
    through = () if throughput is None else _throughputs(throughput, graph.tail_labels, nodes)
    graph = graph._measured() if through else graph
    graph, model, ends = (graph, {}, None) if costs is None else modelled(graph, costs, algebra, data)
    given = (*nodes, *edge_bounds(graph, lower, upper, data, ends), *through)
    return request_of(graph, algebra, given, unit, model, partial, shipped)


def _throughputs(wanted: Any, labels: Sequence[Hashable], nodes: list[Given]) -> tuple[Given, ...]:
    """Nothing, if no node has a limit."""
    if (named := by_node(wanted, "throughput", labels)) is not None:
        numbers_of(labels, named, "the throughput's key")
        wanted = dict.fromkeys(labels) | named
    values, _, is_one = node_ranges(wanted, labels, "throughput")
    if not is_one.all():
        raise TypeError("a throughput is one number, the most that may pass through a node, and not a Between")
    most = real_numbers(values, lambda node: f"the throughput of {brief(labels[node])}", may_be_unlimited=True)
    is_limited = most.values != UNLIMITED
    for node in np.flatnonzero(is_limited & (nodes[2].values != 0) & (nodes[3].values != 0))[:1]:
        raise ValueError(f"a node with a throughput either supplies or demands, but {brief(labels[node])} may do both")
    return (most,) if is_limited.any() else ()


def _node_bounds(supply: object, labels: Sequence[Hashable], rule: str | None) -> list[Given]:
    """The least that each node sends and takes, then the most. Under a ``rule`` for the total, amounts are limits."""

    def name(node: int) -> str:
        return f"the supply of {brief(labels[node])}"

    start, stop, is_exact = node_ranges(supply, labels, "supply", zero_if_absent=True)
    low, has_low = _end(start, -math.inf, ~is_exact, name)
    high, has_high = (low, has_low) if stop is start else _end(stop, math.inf, ~is_exact, name)
    check_ranges(low.values, high.values, has_low & has_high, name)
    most_sent = np.where(has_high, np.maximum(high.values, 0), UNLIMITED)
    most_taken = np.where(has_low, np.maximum(-low.values, 0), UNLIMITED)
    least = [np.maximum(low.values, 0), np.maximum(-high.values, 0)]
    if rule:
        for node in np.flatnonzero((most_sent != 0) & (most_taken != 0))[:1]:
            label = brief(labels[node])
            raise ValueError(f"with {rule} a node either supplies or demands, but {label} may do both")
        least = [np.where(is_exact, 0, amounts) for amounts in least]
    return list(map(Given, (*least, most_sent, most_taken), (low.epsilons, high.epsilons, high.epsilons, low.epsilons)))


def _end(values: Array, infinity: float, is_range: Array, name: Callable[[int], str]) -> tuple[Given, Array]:
    """One end of each node's range, with 0 where there is none, and a mask of the nodes that have one."""
    if is_range.any():
        is_range = is_range & ((values == infinity) | np.equal(values, None))  # type: ignore[call-overload]
        values = np.where(is_range, np.zeros((), values.dtype), values)
    numbers, epsilons = real_numbers(values, name, may_be_negative=True)
    if numbers.dtype == INT and (numbers == -(2**63)).any():  # it has no opposite
        numbers = numbers.astype(object)
    return Given(numbers, epsilons), ~is_range
