"""What a caller's graph and table of supplies mean to a flow: the same as their files mean to the command."""

from collections.abc import Hashable, Sequence
from typing import Any

from attrs import evolve

from costgraph._adapters import as_graph
from costgraph._errors import brief
from costgraph._graphs import DiGraph
from costgraph._labelled import by_node, is_series
from costgraph._storage import Stored, as_amounts, collected, is_missing
from costgraph._tables import frames, words
from costgraph._tables.amounts import negated
from costgraph._tables.directions import Directions
from costgraph._tables.networks import network
from costgraph._tables.nodes import NODES, balances, node_amounts
from costgraph._tables.roles import AMOUNTS, Role, candidates, limit_roles

_NO_LIMIT = {"lower": 0, "upper": None}


def network_of(data: Any, lower: Any, upper: Any) -> tuple[DiGraph, Any, Any]:
    """The graph and its limits. None asks for its own, and a string for a column or an attribute; others are kept."""
    if type(data) is list and not isinstance(lower, str) and not isinstance(upper, str):
        return DiGraph.from_edges(data), 0 if lower is None else lower, upper
    given: dict[Role, Any] = {"lower": lower, "upper": upper}
    named = {role: x for role, x in given.items() if x is None or isinstance(x, str)}
    if isinstance(data, Stored) and data.as_network is not None:
        data = _unless_refused(data.as_network)
    if frames.is_frame(data := collected(data)) and (any(named.values()) or limit_roles(frames.headings(data))):
        read, reading = network(frames.table_of(data, None, [x for x in named.values() if x]), None, None, named)
        Directions().settle(reading.doubts, 5)
        found = reading.amounts
        own = ((name, role, found[role]) for name, role in reading.roles if role in found)
        graph = evolve(
            as_graph(DiGraph, read), limits=tuple(own) or None
        )  # so that a result's graph is the same network
        given |= {role: found.get(role, _NO_LIMIT[role]) for role in named}
    else:
        graph = as_graph(DiGraph, data)
        given |= {role: _own_limit(graph, role, name) for role, name in named.items()}
    return graph, given["lower"], given["upper"]


def _unless_refused(kept: Any) -> Any:
    if isinstance(kept, str):
        raise ValueError(kept)
    return kept


def _own_limit(graph: DiGraph, role: Role, name: str | None) -> Any:
    attributes, limits = graph.edge_attributes, graph.limits or ()
    if attributes is not None:
        names = sorted(set().union(*attributes), key=str)
        places = [at for at, x in limit_roles(names).items() if x == role]
        places = places if name is None else [at for at, x in enumerate(names) if x == name]
    else:
        names = [heading for heading, _, _ in limits]
        places = [
            at
            for at, (heading, own_role, _) in enumerate(limits)
            if own_role == role and (name is None or heading.casefold() == name.casefold())
        ]
    if len(places) > 1:
        raise ValueError(f"the limit may be {' or '.join(names[at] for at in places)}; say which with {role}=NAME")
    if not places and name is not None and graph.costs.size:
        if attributes is not None:
            raise ValueError(f"no edge has the attribute {name!r}; they have {brief(names)}")
        raise ValueError(f"the graph keeps no {role} limit called {name!r}; pass its data frame, or the limits")
    if not places:
        return _NO_LIMIT[role]
    if attributes is None:
        return _unless_refused(limits[places[0]][2])
    values = (edge.get(names[places[0]]) for edge in attributes)
    return [_NO_LIMIT[role] if x is None or is_missing(x) else x for x in values]  # NaN was a table's empty cell


def balances_of(supply: Any, nodes: Sequence[Hashable]) -> Any:
    """A table or a series as what each node supplies, less what it demands. Anything else is kept."""
    if type(supply) is dict:
        return supply
    if frames.is_frame(supply):
        table = frames.table_of_nodes(collected(supply), nodes)
        reading = node_amounts(evolve(table, door=NODES), nodes, AMOUNTS, "net")
        Directions().settle(reading.doubts, 5)
        return balances([reading])
    if not (is_series(supply) or hasattr(supply, "to_list")):
        return supply
    if (amounts := by_node(supply, "supply", nodes)) is None:
        if len(supply) != len(nodes):
            raise ValueError(f"the supply has {len(supply)} entries for {len(nodes)} nodes")
        amounts = dict(zip(nodes, as_amounts(supply)))
    amounts = {label: x for label, x in amounts.items() if not words.is_total(label) or label in nodes}
    if candidates([getattr(supply, "name", None)], "demand")[0]:
        return {label: negated(x) for label, x in amounts.items()}
    return amounts
