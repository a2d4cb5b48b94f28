"""Writes the fixtures in this folder. They record version 0.1.0, so run it only on that version:

git worktree add ../release 0f0d23c
PYTHONPATH=../release:tests/support python tests/release/generate.py
"""

import contextlib
import doctest
import importlib
import inspect
import json
import math
import os
import pickle
import re
import tempfile
import zipfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
from command import run
from observing import PACKAGES, parameters, seen
from scipy import sparse

import arborescence as a
import edmonds
import matching as m
import transport as t
from algebra import KLargest, LawViolation, Lexicographic, Max, Min, Product, Reversed, Sum
from costgraph import Between, Bipartite, DiGraph, Graph

HERE = Path(__file__).resolve().parent
RELEASE = Path(edmonds.__file__).resolve().parents[1]

TRIPLES = [("a", "b", 9), ("a", "c", 6), ("b", "c", 2), ("c", "b", 4), ("c", "d", 7), ("d", "c", 1), ("b", "d", 5)]
TRIPLES += [("d", "a", 12), ("b", "b", 3), ("a", "b", 11)]
MATRIX = np.array([[3, 9, 6, 14], [8, 1, 2, 5], [13, 4, 10, 7], [12, 15, 11, 16]])
HOLED = np.where(MATRIX % 5 == 4, math.inf, MATRIX / 4)
SPARSE = sparse.csr_array(MATRIX * (MATRIX % 5 != 4))
SUPPLY, DEMAND = [3, 2, 2, 4], [3, 2, 4, 2]

COSTS = {  # an algebra, and its cost for a whole number
    "int": (Sum(), int),
    "float": (Sum(), lambda x: x / 10),
    "fraction": (Sum(), lambda x: Fraction(x, 3)),
    "decimal": (Sum(), lambda x: Decimal(x) / 10),
    "huge": (Sum(), lambda x: x * 10**30),
    "max": (Max(), int),
    "min": (Min(), int),
    "product": (Product(), lambda x: Fraction(x, 7)),
    "float product": (Product(), lambda x: x / 20),
    "largest": (KLargest(2), int),
    "all largest": (KLargest(), int),
    "reversed": (Reversed(Sum()), int),
    "lexicographic": (Lexicographic(Sum(), Reversed(Sum())), lambda x: (x % 2, x / 4)),
    "lexicographic max": (Lexicographic(Sum(), Max()), lambda x: (x % 2, x)),
}


def graphs():
    multi = nx.MultiDiGraph([("a", "b", "road", {"weight": 4}), ("a", "b", "rail", {"weight": 2, "line": "red"})])
    multi.nodes["a"]["pos"] = (0, 1)
    yield "multigraph", DiGraph.from_networkx(multi)
    yield "multigraph tree", a.minimum_arborescence(multi)
    yield "read graph", edmonds.read("examples/towns.csv")
    for kind in (DiGraph, Graph, Bipartite):
        yield f"{kind.__name__} triples", kind.from_edges(TRIPLES)
        yield f"{kind.__name__} arrays", kind.from_arrays([0, 1, 2], [1, 2, 0], [[1, 2], [3, 4], [5, 6]])
        yield f"{kind.__name__} matrix", kind.from_matrix(np.ma.masked_equal(MATRIX + MATRIX.T, 17), "wxyz")
        yield f"{kind.__name__} empty", kind.from_edges([])


def under_each_algebra():
    for name, (algebra, cost) in COSTS.items():
        edges = [(tail, head, cost(x)) for tail, head, x in TRIPLES]
        table = Bipartite.from_matrix([[cost(x) for x in row] for row in MATRIX.tolist()])
        yield f"algebra {name}", algebra
        yield f"tree {name}", a.minimum_arborescence(edges, "a", algebra=algebra)
        yield f"forest {name}", a.minimum_spanning_forest(edges, algebra=algebra)
        yield f"root costs {name}", a.costs_by_root(edges, algebra=algebra)
        yield f"assignment {name}", m.assignment(table, algebra=algebra)
        yield f"matching {name}", m.minimum_matching(edges, cardinality="perfect", algebra=algebra)
        yield f"subgraph {name}", m.degree_constrained_subgraph(edges, 2, algebra=algebra)
        yield f"plan {name}", t.solve_transport(SUPPLY, DEMAND, table, algebra=algebra)


def arborescences():
    for name, graph in {"matrix": MATRIX, "holed": HOLED, "sparse": SPARSE}.items():
        yield f"best root {name}", a.minimum_arborescence(graph)
        yield f"constrained {name}", a.minimum_arborescence(graph, 0, required=[(0, 2)], forbidden=[(1, 3)])
        yield f"root costs {name}", a.costs_by_root(graph)
        yield f"ranked {name}", tuple(a.ranked_arborescences(graph, 0))[:3]
        yield f"bottleneck {name}", a.minimum_bottleneck_arborescence(graph, 0)
    yield "several roots", a.maximum_arborescence(TRIPLES, roots="ab")
    yield "reachable", a.minimum_arborescence([*TRIPLES, ("e", "a", 1)], "a", reachable=True)
    yield "widest", a.maximum_bottleneck_arborescence(TRIPLES)
    yield "required branching", a.minimum_branching(TRIPLES, required=[0])
    yield "empty branching", a.minimum_branching([])
    for size in (None, 2, "maximum"):
        yield f"branching {size}", a.maximum_branching(TRIPLES, size=size)
        yield f"matrix forest {size}", a.maximum_spanning_forest(MATRIX + MATRIX.T, size=size)


def matchings():
    large = np.random.default_rng(0).integers(1, 99, (66, 66))
    for name, table in {"matrix": MATRIX, "holed": HOLED, "sparse": SPARSE}.items():
        yield f"assignment {name}", m.assignment(table)
        yield f"bipartite subgraph {name}", m.degree_constrained_subgraph(table, (2, Between(1)), capacities=MATRIX % 8)
    yield "large assignment", m.assignment(large, maximize=True)
    yield "tall assignment", m.assignment(MATRIX[:, :2])
    yield "partial assignment", m.assignment([[1, math.inf], [2, math.inf]], partial=True)
    yield "large matching", m.maximum_matching((large + large.T)[:42, :42])
    yield "bipartite matching", m.maximum_matching(Bipartite.from_matrix(MATRIX[:3]))
    for cardinality in ("any", "maximum"):
        yield f"matching {cardinality}", m.maximum_matching(TRIPLES, cardinality=cardinality)
    yield "bipartite subgraph max", m.degree_constrained_subgraph(MATRIX, (2, 2), algebra=Max())
    yield "subgraph matrix", m.degree_constrained_subgraph(MATRIX + MATRIX.T, Between(1, 2), maximize=True)
    yield "subgraph wide", m.degree_constrained_subgraph(TRIPLES[:3], Between(17, 19), capacities=[12, 9, 10])
    yield "subgraph unlimited", m.degree_constrained_subgraph(TRIPLES, [1, 3, 2, 0], capacities=None)


def plans():
    models = {
        "holed": HOLED,
        "sparse": SPARSE,
        "free": 0,
        "quadratic": t.Quadratic(2, MATRIX),
        "float quadratic": t.Quadratic(MATRIX / 8, HOLED),
        "sparse quadratic": t.Quadratic(Fraction(1, 2), SPARSE),
        "one piece": t.PiecewiseLinear([], [3]),
        "pieces": t.PiecewiseLinear([1, 2], np.stack([HOLED, HOLED + 2, HOLED * 9], axis=2)),
        "marginal": t.MarginalCosts([[[x, x + 3, x + 9][: 2 + x % 2] for x in row] for row in MATRIX.tolist()]),
        "function": t.Convex(max),
        "float function": t.Convex(math.hypot),
    }
    for name, costs in models.items():
        yield f"plan model {name}", t.solve_transport(SUPPLY, DEMAND, costs)
    yield "plan lambda", t.solve_transport(SUPPLY, DEMAND, t.Convex(lambda i, j, x: (i + j) * x * x))
    pairs = t.PiecewiseLinear([1], [(0, 1), (1, 0)])
    yield "plan tuple pieces", t.solve_transport(SUPPLY, DEMAND, pairs, algebra=Lexicographic(Sum(), Sum()))
    yield (
        "plan limits",
        t.solve_transport(Between(1, 5), DEMAND, MATRIX, lower=1 * (MATRIX == 16), upper=MATRIX % 4 + 1),
    )
    yield "plan partial", t.solve_transport(SUPPLY, [9, 0, 0, 9], HOLED, upper=2, partial=True)
    routes = {("p", "x"): math.inf, ("p", "y"): 1, ("q", "x"): 2, ("q", "y"): 5}
    yield "plan routes", t.solve_transport({"p": 2, "q": 10**20}, {"x": 10**20, "y": 2}, routes)
    yield "plan empty", t.solve_transport([0], [0], [[math.inf]])
    yield "transport problem", edmonds.read_transport("examples/shipping.csv")
    yield "plan read", t.solve_transport(**edmonds.read_transport("examples/shipping.csv")._asdict())
    yield (
        "models",
        (Between(1, 2), t.Quadratic(1, 2), t.PiecewiseLinear([1], [2, 3]), t.MarginalCosts([1]), t.Convex(max)),
    )


def raised(call, *arguments):
    try:
        call(*arguments)
    except ValueError as error:
        return error


def others():
    yield "infeasible", raised(a.minimum_arborescence, TRIPLES[:3], "b")
    yield "bad cost", raised(m.assignment, [[math.nan]])
    yield "bad proof", raised(m.assignment(MATRIX).verify, m.assignment(-MATRIX).certificate)
    yield "bad file", raised(edmonds.read_transport, "examples/towns.csv")
    yield "broken law", LawViolation("identity", (1,))
    yield "progress", edmonds.Progress("contraction", 1, 2)


def compiled():
    for _ in range(2):  # a shape that comes again takes a shorter way
        small = m.assignment(MATRIX)
    yield "compiled small assignment", small
    yield "compiled tree", a.minimum_arborescence(TRIPLES, "a")
    yield "compiled root costs", a.costs_by_root(TRIPLES)
    yield "compiled matching", m.maximum_matching(TRIPLES)
    yield "compiled plan", t.solve_transport(SUPPLY, DEMAND, HOLED)


def cases():
    os.environ["EDMONDS_TIER"] = "interpreted"
    for group in (graphs, under_each_algebra, arborescences, matchings, plans, others):
        yield from group()
    os.environ["EDMONDS_TIER"] = "compiled"
    yield from compiled()
    del os.environ["EDMONDS_TIER"]


def write_pickles():
    """Every case under protocol 4, and every third under one other protocol too."""
    members = {}
    with zipfile.ZipFile("pickles.zip", "w") as archive:
        for place, (name, value) in enumerate(cases()):
            assert name not in members
            for protocol in (4,) if place % 3 else (4, (0, 2, 5, 3, 1)[place % 5]):
                try:
                    data = pickle.dumps(value, protocol)
                    members[name] = seen(pickle.loads(data))
                except Exception as error:
                    print(f"the release cannot store {name} under protocol {protocol}: {error!r}")
                else:
                    archive.writestr(zipfile.ZipInfo(f"{name}.{protocol}"), data, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("members.json"), json.dumps(members, indent=1), zipfile.ZIP_DEFLATED)


COMMANDS = [
    "arborescence examples/towns.csv --root Spring",
    "arborescence examples/towns.csv --columns from,to,cost,cost",
    "arborescence examples/towns.csv --root Dale --reachable --algebra k-largest:2",
    "branching examples/towns.csv --size 2",
    "matching examples/towns.csv",
    "matching examples/towns.csv --degree 1:2 --algebra product",
    "assignment examples/towns.csv --partial --maximize",
    "transport examples/shipping.csv",
    "transport examples/shipping.csv --quadratic 0.5 --supply-at-most",
]


def outputs():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for command in COMMANDS:
            outcome = run(*command.split(), "--verify", "--json", "--output", path)
            sample = {"json": outcome.out, "csv": path.read_bytes().decode(), "read": None}
            with contextlib.suppress(ValueError):
                sample["read"] = repr(edmonds.read(path).edges)
            yield command, sample


def interface():
    """Each public name and method with its parameters, and each command's flags."""
    calls = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_made_by_us = hasattr(value, "verify") or hasattr(value, "from_edges")
            is_plain = not (is_made_by_us or getattr(value, "_is_protocol", False))
            calls[path] = None
            with contextlib.suppress(ValueError):  # an error class may have no signature
                calls[path] = parameters(value) if is_plain else None
            for member, method in inspect.getmembers(value, lambda x: inspect.isfunction(x) or inspect.ismethod(x)):
                if not member.startswith("_"):
                    calls[f"{path}.{member}"] = parameters(method)
    commands = sorted({command.split()[0] for command in COMMANDS})
    flags = {name: sorted(set(re.findall(r"--[a-z][a-z-]*[a-z]", run(name, "--help").out))) for name in commands}
    return calls, flags


def manual():
    """The examples of each page, and its commands with what they print."""
    pages, commands = {}, {}
    for page in [RELEASE / "README.md", *sorted((RELEASE / "docs").glob("*.md"))]:
        text = page.read_text("utf-8")
        if examples := doctest.DocTestParser().get_examples(text):
            sources = (">>> " + x.source.rstrip("\n").replace("\n", "\n... ") + "\n" + x.want for x in examples)
            pages[page.name] = "".join(sources).splitlines()
        for block in text.split("```console\n")[1:]:
            commands.update(x.split("\n", 1) for x in block.split("```")[0].split("$ edmonds ")[1:])
    return pages, commands


if __name__ == "__main__":
    os.chdir(HERE)
    write_pickles()
    records = dict(zip(("calls", "flags", "pages", "commands"), (*interface(), *manual())), outputs=dict(outputs()))
    for name, record in records.items():
        if name == "calls":
            text = "{\n" + ",\n".join(f" {json.dumps(x)}: {json.dumps(record[x])}" for x in record) + "\n}"
        else:
            text = json.dumps(record, indent=1)
        Path(f"{name}.json").write_text(text + "\n")
