"""A random problem, dressed as people write tables and sent through any door, gives its optimum or a refusal."""

import csv
import io
import random
from dataclasses import dataclass, field

import pytest

import edmonds
from arborescence import minimum_arborescence
from costgraph import Bipartite, DiGraph, Graph, Infeasible
from matching import assignment, maximum_matching
from transport import solve_transport

CASES = 30  # for each problem and door
SOLVERS = {"assignment": assignment, "arborescence": minimum_arborescence, "matching": maximum_matching}
READ_AS = {"assignment": {"bipartite": True}, "arborescence": {}, "matching": {"directed": False}}
PEOPLE = ["Ana", "Ben", "Cy", "Dee", "Eli Roth", "Zoë"]
PLACES = ["Leeds", "York", "Hull", "St Ives", "Bath", "Ely"]

ANYWHERE = ["total row", "notes", "footnote", "units", "currency", "per cent", "grouped", "index", "id"]
ANYWHERE += ["numeric labels", "shuffled"]
BY_LAYOUT = {"edges": ["decoy"], "matrix": ["total column", "n/a", "transposed"]}
IN_FILES = ["title", "stacked"]
BY_DOOR = {"csv": [*IN_FILES, "delimiter"], "xlsx": [*IN_FILES, "notes sheet", "hidden sheet"], "pandas": ["set index"]}


@dataclass
class Case:
    kind: str
    layout: str
    door: str
    dresses: set
    seed: str
    tails: list = field(default_factory=list)
    heads: list = field(default_factory=list)
    costs: dict = field(default_factory=dict)
    supply: dict = field(default_factory=dict)
    demand: dict = field(default_factory=dict)

    def rng(self, purpose):
        """A stream for each purpose, so that taking one dress off leaves the others as they were."""
        return random.Random(f"{self.seed} {purpose}")

    @property
    def has_tableau(self):
        """A data frame holds only the costs of a transport problem; its amounts are passed beside it."""
        return self.kind == "transport" and self.door in ("csv", "xlsx")


def random_case(kind, door, number):
    rng = random.Random(seed := f"{kind} {door} {number}")
    layout = "matrix" if kind == "transport" else rng.choice(["edges", "matrix"])
    wardrobe = ANYWHERE + BY_LAYOUT[layout] + BY_DOOR.get(door, [])
    return Case(kind, layout, door, set(rng.sample(wardrobe, rng.randint(0, 4))), seed)


def pose(case):
    """Fill in a feasible problem, in which both ends of the edges repeat, as those of no matrix's labels do."""
    rng, is_numeric = case.rng("problem"), "numeric labels" in case.dresses
    is_bipartite = case.kind in ("assignment", "transport")
    count = rng.randint(3, 5)
    case.heads = (list(range(201, 207)) if is_numeric else PLACES)[: rng.randint(2, 5) if is_bipartite else count]
    case.tails = (list(range(101, 107)) if is_numeric else PEOPLE)[:count] if is_bipartite else case.heads
    scale, case.costs = 1037 if "grouped" in case.dresses else 1, {}
    for i, tail in enumerate(case.tails):
        for j, head in enumerate(case.heads):
            cost, is_missing = rng.randint(1, 60) * scale, rng.random() < 0.3 and min(i, j) > 0 and i != j
            if not is_missing and (is_bipartite or (i < j if case.kind == "matching" else i != j)):
                case.costs[tail, head] = cost
    if case.kind == "transport":
        flow = {cell: rng.randint(1, 20) for cell in case.costs}
        case.supply = {tail: sum(flow.get((tail, head), 0) for head in case.heads) for tail in case.tails}
        case.demand = {head: sum(flow.get((tail, head), 0) for tail in case.tails) for head in case.heads}


def clean_optimum(case):
    edges = [(*ends, cost) for ends, cost in case.costs.items()]
    if case.kind == "transport":
        return solve_transport(case.supply, case.demand, Bipartite.from_edges(edges)).cost
    graph = {"assignment": Bipartite, "arborescence": DiGraph, "matching": Graph}[case.kind]
    return SOLVERS[case.kind](graph.from_edges(edges)).cost


def written(case, cost):
    if cost is None:
        return case.rng("n/a").choice(["n/a", "N/A", "-"]) if "n/a" in case.dresses else None
    text = f"{cost:,}" if "grouped" in case.dresses else cost
    if "currency" in case.dresses:
        return case.rng("currency").choice(["${}", "£{}.00", "{} €"]).format(text)
    if "grouped" in case.dresses and case.rng("grouped").random() < 0.7:  # otherwise 1,037 is a fair question
        text += ".00"
    return f"{text}%" if "per cent" in case.dresses else text


def edge_list(case):
    """The heading and body, and the rows below the body."""
    rng, dresses = case.rng("edges"), case.dresses
    ends = [("from", "to"), ("Source", "Target"), ("Origin", "Destination")]
    ends = rng.choice([*ends, ("Worker", "Job")] if case.kind == "assignment" else ends)
    name, unit = rng.choice(["cost", "Weight", "Distance", "Price"]), rng.choice([" (EUR)", " [km]", ", USD"])
    rows = [[*ends, name + unit * ("units" in dresses)]]
    rows += [[*cell, written(case, cost)] for cell, cost in rng.sample(list(case.costs.items()), len(case.costs))]
    below = [["Total", None, written(case, sum(case.costs.values()))]] if "total row" in dresses else []
    if "decoy" in dresses:
        place, decoy = rng.choice([2, 3]), rng.choice(["vlan", "Lanes", "Year"])
        for row in rows + below:
            row.insert(place, decoy if row is rows[0] else None if row in below else rng.randint(1, 9))
    if "shuffled" in dresses and ends != ("Worker", "Job"):  # only these names do not say which end is which
        order = case.rng("shuffled").sample(range(len(rows[0])), len(rows[0]))
        rows, below = ([[row[column] for column in order] for row in part] for part in (rows, below))
    return rows, below


def matrix(case):
    dresses, tails, heads, costs = case.dresses, case.tails, case.heads, dict(case.costs)
    unit = " (t)" * ("units" in dresses)
    side, foot = ("Supply" + unit, case.supply), ("Demand" + unit, case.demand)
    if case.kind == "matching":
        costs |= {(head, tail): cost for (tail, head), cost in costs.items()}
    if "transposed" in dresses and (case.has_tableau or case.kind == "assignment"):
        tails, heads, side, foot = heads, tails, foot, side
        costs = {(head, tail): cost for (tail, head), cost in costs.items()}
    if "shuffled" in dresses:
        heads = case.rng("shuffled").sample(heads, len(heads))
    grid = [[costs.get((tail, head)) for head in heads] for tail in tails]
    if "total column" in dresses:
        heads, grid = [*heads, "Total"], [[*row, sum(filter(None, row))] for row in grid]
    rows = [["Cost (EUR)" if "units" in dresses else case.rng("corner").choice(["Name", "Site", None]), *heads]]
    rows += [[tail, *(written(case, cost) for cost in row)] for tail, row in zip(tails, grid)]
    totals = [written(case, sum(filter(None, column))) for column in zip(*grid)]
    below = [["Total", *totals]] if "total row" in dresses else []
    if case.has_tableau:
        for row, amount in zip(rows + below, [side[0], *map(side[1].get, tails), sum(side[1].values())]):
            row.append(amount)
        below.append([foot[0], *map(foot[1].get, heads), None])
    return rows, below


def dressed(case):
    """All rows of the table, of equal length."""
    rows, below = edge_list(case) if case.layout == "edges" else matrix(case)
    dresses, above = case.dresses, []
    if "notes" in dresses:
        rng = case.rng("notes")
        rows[0].append(rng.choice(["Notes", "Comment", "Remarks"]))
        for number, row in enumerate(rows[1:]):
            row.append(rng.choice(["new", "ask first", None]) if number else "see memo")
    if "id" in dresses or "index" in dresses:
        name, first = ("id", 1) if "id" in dresses else (None, 0)
        rows = [[first + number - 1 if number else name, *row] for number, row in enumerate(rows)]
        below = [[None, *row] for row in below]
    if "footnote" in dresses:
        below += [[]] * case.rng("footnote").randint(0, 1) + [["* Costs as quoted in March 2024"]]
    if "title" in dresses:
        above += case.rng("title").choice([[["Plan for 2025"], []], [["Depot review"], ["Printed", "2025-03-01"], []]])
    if "stacked" in dresses:
        above.append([None] * (1 + bool(dresses & {"id", "index"})) + ["Spring season"])
    return [row + [None] * (len(rows[0]) - len(row)) for row in above + rows + below]


def as_text(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_file(case, rows, folder):
    path = folder / f"table.{case.door}"
    if case.door == "csv":
        delimiter = case.rng("delimiter").choice(";\t|") if "delimiter" in case.dresses else ","
        path.write_text(as_text(rows, delimiter), encoding="utf-8")
        return path
    book = pytest.importorskip("openpyxl").Workbook()
    sheet = book.active
    for number, row in enumerate(rows, 1):
        sheet.append(row)
        if "Spring season" in row:
            first = row.index("Spring season") + 1
            sheet.merge_cells(start_row=number, end_row=number, start_column=first, end_column=len(row))
    if "notes sheet" in case.dresses:
        book.create_sheet("Read me", 0).append(["The figures are on the next sheet."])
    if "hidden sheet" in case.dresses:
        old = book.create_sheet("Old", 0)
        old.sheet_state = "hidden"
        for row in [["from", "to", "cost"], ["a", "b", 1], ["b", "c", 2]]:
            old.append(row)
    book.active = sheet
    book.save(path)
    return path


def as_frame(case, rows):
    """As each library reads the table from a file."""
    text = io.BytesIO(as_text(rows).encode())
    if case.door == "pandas":
        has_index = "set index" in case.dresses and (case.layout == "matrix" or case.dresses & {"id", "index"})
        return pytest.importorskip("pandas").read_csv(text, index_col=0 if has_index else None)
    return pytest.importorskip("polars" if case.door == "polars" else "pyarrow.csv").read_csv(text)


def solved(case, table):
    if case.has_tableau:
        problem = edmonds.read_transport(table)
        return solve_transport(problem.supply, problem.demand, problem.costs)
    if case.kind == "transport":
        supply, demand = (dict(reversed(amounts.items())) for amounts in (case.supply, case.demand))
        return solve_transport(supply, {str(head): amount for head, amount in demand.items()}, table)
    return SOLVERS[case.kind](edmonds.read(table, **READ_AS[case.kind]) if case.door in ("csv", "xlsx") else table)


def outcome(case, folder):
    """A verdict of "right", "refused" or "wrong", and what was said."""
    pose(case)
    best, rows = clean_optimum(case), dressed(case)
    table = as_file(case, rows, folder) if case.door in ("csv", "xlsx") else as_frame(case, rows)
    try:
        result = solved(case, table)
    except Infeasible as error:  # this is an answer too
        return "wrong", f"infeasible: {error}"
    except ValueError as error:
        return "refused", str(error)
    optima = [best, best / 100] if "per cent" in case.dresses else [best]  # 5% may be 5 or 0.05
    pairs = {frozenset(map(str, cell)) for cell in case.costs}
    is_right = any(float(result.cost) == pytest.approx(optimum) for optimum in optima) and all(
        frozenset(str(end).removesuffix(".0") for end in edge[:2]) in pairs for edge in result.edges
    )
    return "right" if is_right else "wrong", f"{result.cost} for {best}, by {result.edges}"


@pytest.mark.parametrize("door", ["csv", "xlsx", "pandas", "polars", "arrow"])
@pytest.mark.parametrize("kind", [*SOLVERS, "transport"])
def test_a_dressed_table_gives_the_clean_optimum_or_a_refusal(kind, door, tmp_path, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    refusals = []
    for number in range(CASES):
        case = random_case(kind, door, number)
        verdict, said = outcome(case, tmp_path)
        story = f"{sorted(case.dresses)}: {said}\n{as_text(dressed(case))}"
        assert verdict != "wrong", story
        if verdict == "refused":
            assert case.dresses, story
            refusals.append(story)
    assert len(refusals) <= CASES // 3, "\n".join(refusals)
