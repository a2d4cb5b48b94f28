"""Every kind of graph, result and error that a release offers, in groups of named values.

The generator imports this on old releases, so a later name is looked up only in the group that needs it.
"""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import arborescence as a
import costgraph
import edmonds
import matching as m
import transport as t
from algebra import KLargest, LawViolation, Lexicographic, Max, Min, Product, Reversed, Sum
from costgraph import Between, Bipartite, DiGraph, Graph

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


def raised(call, *arguments, **options):
    try:
        call(*arguments, **options)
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


AMOUNTS = {  # an amount for a whole number
    "whole float": float,
    "huge": lambda x: x * 10**25,
    "fraction": lambda x: Fraction(x, 7),
    "decimal": lambda x: Decimal(x) / 100,
    "short decimal": lambda x: x / 10,
    "dyadic": lambda x: x / 1024,
    "float": lambda x: x / 11,
    "float32": lambda x: np.float32(x / 11),
    "small float": lambda x: x * math.pi * 1e-30,
    "large float": lambda x: x * math.pi * 1e9,
}
ROADS = [("m", "d", 2), ("n", "d", 3), ("d", "s", 1), ("m", "s", 5), ("d", "t", 4), ("n", "t", 9), ("m", "d", 6)]
ROADS += [("s", "t", 7), ("t", "t", 8)]
STOCKS = {"m": 7, "n": 4, "s": -6, "t": -5}
LIMITS, FLOORS = [5, 3, 4, 9, 4, 9, 9, 2, 1], [0, 0, 0, 0, 0, 0, 1, 1, 1]
MANY = 520
APART = np.where(np.kron(np.eye(2), np.ones((2, 2))), MATRIX, math.inf)  # two parts that cannot help each other


def scaled(amount, values):
    if isinstance(values, dict):
        return {node: amount(x) for node, x in values.items()}
    return np.array([amount(x) for x in values])


def shares(values, dtype=float):
    values = np.array(values, dtype)
    return values / values.sum()


def real_plans():
    for name, amount in AMOUNTS.items():
        supply, demand = scaled(amount, SUPPLY), scaled(amount, DEMAND)
        lower = scaled(amount, (1 * (MATRIX == 16)).ravel().tolist()).reshape(4, 4)
        yield f"plan of {name}", t.solve_transport(supply, demand, MATRIX)
        yield f"plan of {name} holed", t.solve_transport(supply, demand, HOLED)
        yield f"plan of {name} limits", t.solve_transport(supply, demand, MATRIX, lower=lower, upper=amount(2))
        yield f"plan of {name} ranges", t.solve_transport(Between(amount(1), amount(5)), demand, HOLED)
        yield f"plan of {name} partial", t.solve_transport(supply, demand * 2, HOLED, upper=amount(1), partial=True)
        yield f"plan of {name} max", t.solve_transport(supply, demand, MATRIX, algebra=Max())
    for name in ("fraction", "decimal", "min", "reversed", "lexicographic", "lexicographic max"):
        algebra, cost = COSTS[name]
        table = Bipartite.from_matrix([[cost(x) for x in row] for row in MATRIX.tolist()])
        for kind in ("fraction", "float"):
            amounts = [scaled(AMOUNTS[kind], x) for x in (SUPPLY, DEMAND)]
            yield f"plan of {kind} under {name}", t.solve_transport(*amounts, table, algebra=algebra)
    for name, dtype in {"float": float, "float32": np.float32}.items():
        supply, demand = shares([7, 6, 5, 13], dtype), shares([1, 1, 3, 2], dtype)
        yield f"plan of {name} shares", t.solve_transport(supply, demand, MATRIX / 7)
        yield f"plan of {name} shares partial", t.solve_transport(supply, demand, MATRIX, partial=True)
    third, more = 1 / 3, math.nextafter(1 / 3, 1)
    yield "plan with more supply", t.solve_transport([more, more], [third, third], MATRIX[:2, :2])
    yield "plan with more demand", t.solve_transport([third, third], [more, more], MATRIX[:2, :2])
    yield "plan in rounded parts", t.solve_transport([more, more, third, third], [third, third, more, more], APART)
    yield "plan with rounded limits", t.solve_transport([1.0], Between(0, [1, 1, 1]), [[1, 2, 3]], upper=third)
    for mass in (1e-9, 1e-30, 1e-200):
        yield f"plan with a mass of {mass}", t.solve_transport([third, mass], [mass, third], MATRIX[:2, :2])
    routes = {("p", "x"): 3, ("p", "y"): 1, ("q", "x"): 2, ("q", "y"): 5}
    yield "real sparse plan", t.solve_transport(shares(SUPPLY), shares(DEMAND), SPARSE)
    yield "plan of mixed types", t.solve_transport({"p": Fraction(1, 2), "q": 2}, {"x": 0.75, "y": 1.75}, routes)
    yield "plan of an open range", t.solve_transport({"p": Between(0.1), "q": 0.3}, {"x": 0.7, "y": third}, routes)


def plans_in_units():
    models = {
        "linear": HOLED,
        "quadratic": t.Quadratic(2, MATRIX),
        "float quadratic": t.Quadratic(MATRIX / 8, HOLED),
        "pieces": t.PiecewiseLinear([1, 2], np.stack([MATRIX, MATRIX + 2, MATRIX * 9], axis=2)),
        "marginal": t.MarginalCosts([[[x, x + 3, x + 9] for x in row] for row in MATRIX.tolist()]),
        "function": t.Convex(max),
    }
    for kind, unit in {"float": 0.1, "fraction": Fraction(1, 3), "decimal": Decimal("0.25"), "int": 1}.items():
        supply, demand = ([round(x * unit, 9) if kind == "float" else x * unit for x in y] for y in (SUPPLY, DEMAND))
        for name, costs in models.items():
            yield f"plan in {kind} units {name}", t.solve_transport(supply, demand, costs, unit=unit)
    yield "plan in dozens", t.solve_transport(Between(5, 50), [36, 24, 48, 24], MATRIX, upper=30, unit=12)
    yield (
        "plan in units partial",
        t.solve_transport([1.5, 2], [1, 9], MATRIX[:2, :2], upper=1.2, partial=True, unit=0.5),
    )
    yield "plan in units max", t.solve_transport([1.5, 2], [1, 2.5], MATRIX[:2, :2], algebra=Max(), unit=0.5)


def flows():
    for name, (algebra, cost) in COSTS.items():
        edges = [(tail, head, cost(x)) for tail, head, x in ROADS]
        yield f"flow {name}", t.solve_flow(edges, STOCKS, upper=LIMITS, algebra=algebra)
    for name, amount in AMOUNTS.items():
        stocks, upper, lower = (scaled(amount, x) for x in (STOCKS, LIMITS, FLOORS))
        ranges = stocks | {"m": Between(amount(1), amount(12)), "t": Between(None, amount(-5))}
        if name == "small float":  # 0.2.0 rounded these too coarsely beside an open range
            ranges["t"] = Between(amount(-9), amount(-5))
        if name == "float32":  # 0.2.0 took the float32 values of a mapping for doubles
            stocks = scaled(amount, [7, 0, 4, -6, -5])
        yield f"flow of {name}", t.solve_flow(ROADS, stocks)
        yield f"flow of {name} limits", t.solve_flow(ROADS, stocks, lower=lower, upper=upper)
        yield f"flow of {name} ranges", t.solve_flow(ROADS, ranges, upper=upper)
        yield f"flow of {name} partial", t.solve_flow(ROADS, stocks, upper=amount(2), partial=True)
        yield f"flow of {name} max", t.solve_flow(ROADS, stocks, upper=upper, algebra=Max())
    slopes = [x for _, _, x in ROADS]
    models = {
        "linear": None,
        "quadratic": t.Quadratic(1, slopes),
        "float quadratic": t.Quadratic(0.3, slopes),
        "pieces": t.PiecewiseLinear([2], [[x, 3 * x] for x in slopes]),
        "marginal": t.MarginalCosts([list(range(x, x + 8)) for x in slopes]),
        "function": t.Convex(max),
    }
    numbered = [("mndst".index(tail), "mndst".index(head), x) for tail, head, x in ROADS]
    for name, costs in models.items():
        for unit in (None, 0.5, Fraction(1, 3)):
            stocks = {"mndst".index(node): x * (unit or 1) for node, x in STOCKS.items()}
            yield (
                f"flow model {name} in units of {float(unit or 1):.1f}",
                t.solve_flow(numbered, stocks, costs=costs, unit=unit),
            )
    third, more = 1 / 3, math.nextafter(1 / 3, 1)
    yield "flow with more supply", t.solve_flow(ROADS, {"m": more, "s": -third})
    yield "flow in rounded parts", t.solve_flow([(0, 1, 1), (2, 3, 2)], [more, -third, third, -more])
    yield "flow with a tiny mass", t.solve_flow([(0, 1, 1), (2, 3, 2)], [third, -third, 1e-30, -1e-30])
    yield "flow in dozens", t.solve_flow(ROADS, {"m": Between(5, 50), "s": -36}, upper=30, unit=12)
    yield "circulation", t.solve_flow([("a", "b", 1), ("b", "a", -2)], {}, upper=5)
    yield "real circulation", t.solve_flow([("a", "b", 1), ("b", "a", -2)], {}, upper=[third, 0.5])
    yield "flow empty", t.solve_flow(ROADS, {})
    yield "flow matrix", t.solve_flow(MATRIX, [3, 1, -2, -2], upper=2)
    yield "flow sparse", t.solve_flow(SPARSE, [0.3, 0.1, -0.2, -0.2])
    yield "flow multigraph", t.solve_flow(nx.MultiDiGraph([(u, v, {"weight": x}) for u, v, x in ROADS]), STOCKS)


def on_points():
    random = np.random.default_rng(0)
    here, there = random.integers(0, 60, (2, 4, 2))
    for metric in ("euclidean", "sqeuclidean", "cityblock", "haversine", math.dist):
        name = getattr(metric, "__name__", metric)
        one = costgraph.Points(here, metric=metric, nodes="abcd")
        two = costgraph.Points(here, there, metric=metric, row_labels="abcd", column_labels="wxyz")
        yield f"points {name}", (one, two)
        yield f"points {name} tree", a.minimum_arborescence(one, "a")
        yield f"points {name} forest", a.minimum_spanning_forest(one)
        yield f"points {name} matching", m.minimum_matching(one, cardinality="perfect")
        yield f"points {name} subgraph", m.degree_constrained_subgraph(one, 2)
        yield f"points {name} assignment", m.assignment(two)
        yield f"points {name} plan", t.solve_transport(SUPPLY, DEMAND, two)
        yield f"points {name} real plan", t.solve_transport(shares(SUPPLY), shares(DEMAND), two)
    yield "points graph", Bipartite.from_matrix(costgraph.Points(here, there))
    yield "points bottleneck", m.assignment(costgraph.Points(here, there), algebra=Max())
    yield "points limit", m.assignment(costgraph.Points(here, there), limit=20)
    yield "points partial plan", t.solve_transport(SUPPLY, [0.5] * 4, costgraph.Points(here, there), partial=True)


def on_many_points():
    """Enough that no matrix is made."""
    here, there = np.random.default_rng(0).integers(0, 999, (2, MANY, 2))
    one, two = costgraph.Points(here), costgraph.Points(here, there, metric="sqeuclidean")
    yield "many points forest", a.minimum_spanning_forest(one)
    yield "many points matching", m.minimum_matching(one, cardinality="perfect")
    yield "many points assignment", m.assignment(two)
    yield "many points bottleneck", m.assignment(two, algebra=Max())
    yield "many points plan", t.solve_transport(shares(here[:, 0] + 1), shares(there[:, 0] + 1), two)


def constrained_assignments():
    for name, table in {"matrix": MATRIX, "holed": HOLED, "sparse": SPARSE}.items():
        yield f"limited {name}", m.assignment(table, limit=3)
        yield f"limited greatest {name}", m.assignment(-table, limit=-2.5, maximize=True)
        yield f"required {name}", m.assignment(table, required=[(0, 2)], forbidden=[(1, 1)])
        yield f"required limited {name}", m.assignment(table, required=[(3, 3)], limit=3)
        yield f"ranked assignments {name}", tuple(islice(m.ranked_assignments(table), 3))
        yield f"ranked limited {name}", tuple(islice(m.ranked_assignments(table, limit=3), 3))
    yield "ranked max", tuple(islice(m.ranked_assignments(MATRIX, algebra=Max()), 3))
    yield "required partial", m.assignment([[1, math.inf], [2, math.inf]], partial=True, required=[(1, 0)])


def certificates():
    for name in ("int", "float", "max", "product", "largest"):
        algebra, cost = COSTS[name]
        edges, roads = ([(tail, head, cost(x)) for tail, head, x in y] for y in (TRIPLES, ROADS))
        table = Bipartite.from_matrix([[cost(x) for x in row] for row in MATRIX.tolist()])
        results = {
            "tree": a.minimum_arborescence(edges, "a", algebra=algebra),
            "matching": m.minimum_matching(edges, cardinality="maximum", algebra=algebra),
            "subgraph": m.degree_constrained_subgraph(edges, 2, algebra=algebra),
            "assignment": m.assignment(table, partial=True, algebra=algebra),
            "plan": t.solve_transport(SUPPLY, DEMAND, table, upper=1, partial=True, algebra=algebra),
            "flow": t.solve_flow(roads, STOCKS, upper=LIMITS, algebra=algebra),
        }
        if name in ("int", "max"):
            results["real plan"] = t.solve_transport(shares(SUPPLY), shares(DEMAND), table, algebra=algebra)
            results["real flow"] = t.solve_flow(roads, scaled(AMOUNTS["fraction"], STOCKS), algebra=algebra)
        for kind, result in results.items():
            yield f"certificate of {kind} {name}", result.certificate
            if name == "max":  # a witness is found when it is first asked for, and is stored from then on
                yield f"witnessed {kind}", result


def later_others():
    frame = pd.DataFrame(ROADS, columns=["from", "to", "cost"])
    yield "frame graph", DiGraph.from_frame(frame)
    yield "frame tree", a.minimum_branching(frame, size="maximum")
    yield "frame assignment", m.assignment(pd.DataFrame(MATRIX, list("abcd"), list("wxyz")))
    yield "unbounded", raised(t.solve_flow, [("a", "b", 1), ("b", "a", -2)], {})
    yield "infeasible flow", raised(t.solve_flow, ROADS, STOCKS, upper=1)
    yield "infeasible real plan", raised(t.solve_transport, [0.5], [0.25], [[1]])
    yield "open range", Between(None, 0.5)


def later_compiled():
    for name in ("whole float", "fraction", "decimal", "short decimal", "float", "float32"):
        supply, demand = (scaled(AMOUNTS[name], x) for x in (SUPPLY, DEMAND))
        yield f"compiled small plan of {name}", t.solve_transport(supply, demand, MATRIX)
        yield f"compiled small plan of {name} float costs", t.solve_transport(supply, demand, MATRIX / 7)
    yield "compiled small plan", t.solve_transport(SUPPLY, DEMAND, MATRIX)
    yield "compiled small plan of shares", t.solve_transport(shares([7, 6, 5, 13]), shares([1, 1, 3, 2]), MATRIX / 7)
    yield "compiled flow", t.solve_flow(ROADS, STOCKS, upper=LIMITS)
    yield "compiled real flow", t.solve_flow(ROADS, scaled(AMOUNTS["float"], STOCKS))
    yield "compiled limited", m.assignment(MATRIX / 7, limit=1)
    yield "compiled ranked", tuple(islice(m.ranked_assignments(MATRIX), 3))


SINCE = {  # the groups that each release added, by the tier that solves them
    "0.1.0": {
        "interpreted": [graphs, under_each_algebra, arborescences, matchings, plans, others],
        "compiled": [compiled],
    },
    "0.2.0": {
        "interpreted": [
            real_plans,
            plans_in_units,
            flows,
            on_points,
            constrained_assignments,
            certificates,
            later_others,
        ],
        "compiled": [later_compiled, on_many_points],
    },
}
