"""Lists of edges that say what they are: KONECT's by their header, and NetworkX's by a dict on each line."""

import ast
import contextlib
import re
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from attrs import evolve

from algebra._numeric import Array
from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import AnyGraph, brief
from costgraph._tables import Role, as_written, edge_graph, limit_roles, or_refusal
from edmonds._files import bulk
from edmonds._files.source import Source
from edmonds._files.words import Words

_KONECT = re.compile(r"\s*%[ \t]*(sym|asym|bip)[ \t]+(\w+)[ \t]*\n(?:\s*%[ \t]*([0-9]{1,18})[ \t0-9]*\n)?", re.I)
_NODE = r"(\([^()]*\)|[^\s,;{]+)"
_NETWORKX = re.compile(rf"{_NODE}[\s,;]+{_NODE}[\s,;]+(\{{\s*(?:['\"].*)?\}})\s*(?:#.*)?")
_FIRST_LINE = re.compile(r"(?:\s*+#.*+)*+\s*+(.{0,10000})")
_ONLY_WEIGHT = re.compile(r"\{'weight': ([-+.0-9e]+)\}")
_LONG = 300_000  # characters from which reading in bulk pays


def read_edge_list(
    source: Source, columns: Sequence[str | int] | None, directed: bool | None, bipartite: bool
) -> AnyGraph | None:
    """None if the file is of neither kind. Columns that are chosen from a KONECT file make it a plain table."""
    kind: type[AnyGraph] = Bipartite if bipartite else Graph if directed is False else DiGraph
    if (header := _KONECT.match(source.text)) and not columns:
        return _read_konect(source, header, kind, bool(directed))
    first = _FIRST_LINE.match(source.text)
    return _read_networkx(source, columns, kind) if first and _NETWORKX.fullmatch(first[1]) else None


def _read_konect(source: Source, header: re.Match[str], kind: type[AnyGraph], directed: bool) -> AnyGraph:
    structure, weights = header[1].lower(), header[2].lower()
    if weights == "dynamic":
        raise source.error("a dynamic KONECT network lists changes, and its third column is no cost; see --columns")
    both_ways = structure == "sym" and (directed or kind is Bipartite)
    kind = Bipartite if structure == "bip" else Graph if structure == "sym" and not both_ways else kind
    graph = _konect_edges(source, header.end(), Graph if both_ways else kind)
    if header[3] and graph.costs.size < int(header[3]):
        raise source.error(f"the header promises {int(header[3]):,} edges, but there are {graph.costs.size:,}")
    if not both_ways:
        return graph
    tails, heads = graph.ends(np.arange(graph.costs.size))
    one_way = kind(tail_labels=graph.tail_labels, head_labels=graph.head_labels, costs=np.tile(graph.costs, 2))
    return evolve(one_way, tails=np.r_[tails, heads], heads=np.r_[heads, tails])


def _konect_edges(source: Source, start: int, kind: type[AnyGraph]) -> AnyGraph:
    """Two ends, then perhaps a weight, then perhaps a time."""
    if len(source.text) > _LONG and source.text.isascii():
        first = source.text[start : start + 1000].partition("\n")[0]
        width, delimiter = len(first.split()), "\t" if "\t" in first else " "
        with contextlib.suppress(bulk.Irregular):
            if not (2 <= width <= 4 and first[0].isdigit() and source.text.find("%", start) < 0):
                raise bulk.Irregular
            found = bulk.scan(source.text.encode(), start, delimiter, width, [0, 1, 2][:width], kind is Bipartite)
            fields: dict[str, Any] = found._asdict()
            fields["costs"] = found.costs[0] if found.costs else np.ones(len(found.tails), np.int64)
            return kind(**fields)
    words, width = Words(source), 0
    for number, line in source.lines():
        if line[0] not in "%#":
            cells = line.split()
            width = width or min(3, max(2, len(cells)))
            if min(3, len(cells)) != width or len(cells) > 4 or not (cells[0] + cells[1]).isdigit():
                wanted = "two node numbers" + " and a weight" * (width == 3)
                raise source.error(f"{brief(line)} is not an edge of this KONECT file: {wanted}", number)
            words.add(number, cells[:3])
    if not width:
        raise source.error("there are no edges below the header")
    costs = [words.numbers(2, None, 3)] if width == 3 else []
    return edge_graph(kind, words.words[::width], words.words[1::width], costs)


def _read_networkx(source: Source, columns: Sequence[str | int] | None, kind: type[AnyGraph]) -> AnyGraph:
    ends = [str(place) for place in (columns or (1, 2))[:2]]
    if ends not in (["1", "2"], ["2", "1"]):
        raise source.error("in NetworkX's edge list, --columns is 1,2 and then the names of attributes")
    chosen = [str(name) for name in (columns or ())[2:]]
    names, words, tails, heads = chosen or ["weight"], Words(source), [], []
    seen: dict[str, None] = {}
    edges: list[tuple[int, dict[str, str]]] = []
    for number, line in source.lines():
        if line[0] == "#":
            continue
        edge = _NETWORKX.fullmatch(line)
        if edge is None or (attributes := _attributes(edge[3])) is None:
            raise source.error(f"{brief(line)} is not two nodes and a dict of attributes", number)
        for name in chosen:
            if name not in attributes:
                raise source.error(f"this edge has no attribute {brief(name)}", number)
        seen |= dict.fromkeys(attributes)
        edges.append((number, attributes))
        tails.append(edge[int(ends[0])])
        heads.append(edge[int(ends[1])])
        words.add(number, [attributes.get(name, "1") for name in names])
    if seen and not columns and "weight" not in seen:
        raise source.error(
            f"the edges have no 'weight', but {brief(list(seen))}; "
            f"name the cost, as in --columns 1,2,{next(iter(seen))}, or count edges with --columns 1,2"
        )
    costs = [words.numbers(place, None, len(names)) for place in range(len(names))]
    others = [name for name in seen if name not in names and kind is DiGraph]
    roles = [(others[at], role) for at, role in limit_roles(others).items()]
    limits = [(name, role, or_refusal(_limit, source, edges, name, role)) for name, role in roles]
    return edge_graph(kind, tails, heads, [] if columns and not chosen else costs, limits)


def _limit(source: Source, edges: list[tuple[int, dict[str, str]]], name: str, role: Role) -> Array:
    """An attribute of the edges on these lines."""
    words, no_limit = Words(source), "0" if role == "lower" else "inf"
    for line, attributes in edges:
        word = attributes.get(name, "None")
        words.add(line, [no_limit if word in ("None", "nan") else word])
    return cast(Array, as_written(words.numbers()))


def _attributes(text: str) -> dict[str, str] | None:
    """Each value as it is written, without a wrapper such as ``np.float64(...)``. Nothing is evaluated."""
    if weight := _ONLY_WEIGHT.fullmatch(text):
        return {"weight": weight[1]}
    try:
        tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    if not isinstance(tree, ast.Dict):
        return None
    attributes = {}
    for key, value in zip(tree.keys, tree.values):
        if isinstance(key, ast.Constant):
            written = ast.get_source_segment(text, value) or ""
            wrapped = re.fullmatch(r"(?:np\.\w+|Decimal)\('?([^()']*)'?\)", written)
            attributes[str(key.value)] = wrapped[1] if wrapped else written
    return attributes
