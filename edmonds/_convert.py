"""Results in the types of other libraries. For a plan or a flow the values are amounts, and otherwise costs."""

from typing import TYPE_CHECKING, Any

import numpy as np

from algebra._numeric import Array
from costgraph import Bipartite, DiGraph
from costgraph._shared import Solution
from edmonds._extras import extra

if TYPE_CHECKING:
    from edmonds.objectives import Optimum


def _solution(result: "Solution | Optimum") -> Solution:
    if isinstance(result, Solution):
        return result
    from edmonds.objectives._api import shown  # which imports every solver

    return shown(result)


def has_amounts(result: Solution) -> bool:
    return hasattr(result, "amounts")


def ends_of(result: Solution) -> tuple[Array, Array]:
    """The node numbers of each of the result's edges, in the direction of any flow."""
    tails, heads = result.graph.ends(result.edge_ids)
    if not (result.graph.is_undirected and hasattr(result, "flow")):
        return tails, heads
    is_backward = result.flow.flat[result.edge_ids] < 0
    return np.where(is_backward, heads, tails), np.where(is_backward, tails, heads)


def column_names(result: Solution) -> list[str]:
    ends = ["row", "column"] if isinstance(result.graph, Bipartite) else ["source", "target"]
    return [*ends, "amount" if has_amounts(result) else "cost"]


def to_networkx(result: "Solution | Optimum") -> Any:
    """All nodes and the chosen edges, with copies of the attributes and keys that they had in NetworkX.

    Other edges get the attribute ``weight``, and those of a plan or a flow ``flow``. If rows and columns share a label,
    the nodes are ``("row", label)`` and ``("column", label)``. An edge that is used k times has ``uses=k``.
    """
    result = _solution(result)
    networkx, graph = extra("networkx", "networkx"), result.graph
    tails, heads = graph.tail_labels, graph.head_labels
    if isinstance(graph, Bipartite) and not set(tails).isdisjoint(heads):
        tails, heads = [("row", label) for label in tails], [("column", label) for label in heads]
    ids, first, uses = np.unique(result.edge_ids, return_index=True, return_counts=True)
    pairs = [(tails[tail], heads[head]) for tail, head in zip(*(end[first].tolist() for end in ends_of(result)))]
    directed = isinstance(graph, DiGraph) or has_amounts(result)
    multiple = graph.keys is not None or len({pair if directed else frozenset(pair) for pair in pairs}) < len(pairs)
    converted = getattr(networkx, "Multi" * multiple + "Di" * directed + "Graph")()
    for side, labels in enumerate([tails, heads] if isinstance(graph, Bipartite) else [tails]):
        converted.add_nodes_from(labels, **({"bipartite": side} if isinstance(graph, Bipartite) else {}))
    converted.add_nodes_from((graph.node_attributes or {}).items())
    for edge, pair, value, count in zip(ids.tolist(), pairs, result.edge_values[first].tolist(), uses.tolist()):
        data = dict(graph.edge_attributes[edge]) if graph.edge_attributes is not None else {}
        if has_amounts(result):
            data["flow"] = value
        elif graph.edge_attributes is None:
            data["weight"] = value
        if count > 1:
            data["uses"] = count
        converted.add_edges_from([(*pair, data) if graph.keys is None else (*pair, graph.keys[edge], data)])
    return converted


def to_scipy(result: "Solution | Optimum") -> Any:
    """A ``coo_array`` with one stored entry for each chosen edge, zeros included, indexed by node position."""
    result = _solution(result)
    if result.edge_values.dtype.kind not in "if":
        raise TypeError("a SciPy matrix holds only machine numbers, and these values are not; see to_pandas")
    entries = result.edge_values.copy(), ends_of(result)
    return extra("scipy.sparse", "scipy").coo_array(entries, shape=result.graph.shape)


def to_pandas(result: "Solution | Optimum") -> Any:
    """A data frame with a row for each chosen edge, indexed by edge id."""
    pandas, result = extra("pandas", "pandas"), _solution(result)
    frame = pandas.DataFrame(list(result.edges), pandas.Index(result.edge_ids, name="edge"), column_names(result))
    return frame if result.edge_keys is None else frame.assign(key=list(result.edge_keys))
