"""Points through the doors: tables of coordinates, TSPLIB's point sets, pictures and other libraries' types."""

import csv
import io
import math
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from attrs import evolve
from command import run, solved
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import edmonds
from costgraph import Bipartite, Points
from costgraph._points import distances
from edmonds._snapshots import snapshot
from matching import assignment, minimum_matching
from transport import solve_transport

SITES = Path(__file__).parent / "tables" / "sites.csv"
PEOPLE = "name,x,y\nAda,0,0\nBen,1,0\nCleo,10,0\n"


@pytest.fixture(autouse=True)
def interpreted_and_soon_searched(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (2**16, 2**16))


@pytest.fixture
def table(tmp_path):
    def written(text):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(text if isinstance(text, str) else "x,y\n" + "".join(f"{x},{y}\n" for x, y in text), "utf-8")
        return path

    return written


def test_a_table_of_sites_is_refused_as_edges_and_read_as_points():
    assert "--points" in run("arborescence", SITES).err
    answer = solved("matching", "--points", SITES, "--minimize", "--cardinality", "perfect", "--verify")
    assert answer["edges"] == [["A", "D", math.sqrt(2)], ["B", "C", 5]] and answer["verified"]
    assert answer["reading"] == {
        "layout": "points",
        "columns": ["name", "x", "y"],
        "roles": [["name", "name"], ["x", "coordinate"], ["y", "coordinate"]],
        "left_out": [],
        "metric": "euclidean",
    }
    assert solved("arborescence", SITES, "--points", "--undirected", "--metric", "cityblock")["cost"] == 2 + 5 + 7
    assert solved("branching", SITES, "--points", "--metric", "sqeuclidean")["cost"] == 100 + 74 + 25
    assert solved("matching", SITES, "--points", "--minimize", "--degree", 2, "--algebra", "max")["cost"] == 74**0.5


@pytest.mark.parametrize("words", ["A --points B", "--points A B", "A B --points", "--points A --verify B"])
def test_the_first_file_is_the_rows_wherever_the_flag_stands(table, words):
    files = {"A": table(PEOPLE), "B": table("y,x,site\n4,13,Mill\n")}
    assert solved("assignment", *(files.get(x, x) for x in words.split()))["edges"] == [["Cleo", "Mill", 5]]


@pytest.mark.parametrize(
    ("text", "flags", "names"),
    [
        ("id,population,X (m),Y (m),demand\n7,900,0,0,5\n9,100,3,4,6\n", "", ["7", "9"]),
        ("id,country,name,easting,northing\n1,UK,a,0,0\n2,UK,b,3,4\n", "", ["a", "b"]),
        ("id,name,x,y\n1,a,0,0\n2,a,3,4\n", "", ["1", "2"]),
        ("x,y,z\n1,1,1\n1,4,5\n", "", [1, 2]),
        ("x1,x2,x3,x4\n0,0,0,0\n1,2,2,4\n", "", [1, 2]),
        ("a,0,0\nb,3,4\n", "", ["a", "b"]),
        ("Sites\n\nname;x;y\na;0,5;0\nb;3,5;4\nTotal;4;4\n", "", ["a", "b"]),
        ("name,x,y\na,0,0\nTotal,3,4\n", "", ["a", "Total"]),
        ("age,who,p,q\n30,a,0,0\n40,b,3,4\n", "--columns who,p,4", ["a", "b"]),
        ("p,q\n0,0\n3,4\n", "--columns ,p,q", [1, 2]),
        ("name,x,y,z\na,0,0,0\nb,3,4,9\n", "--columns x,y", [1, 2]),
        ("name,lat,lon\na,0,0\nb,3,4\n", "--metric euclidean", ["a", "b"]),
    ],
)
def test_names_and_coordinates_are_found(table, text, flags, names):
    assert solved("matching", table(text), "--points", *flags.split())["edges"] == [[*names, 5]]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("city,lat,lon\na,60,0\nb,60,180\n", ""),
        ("Longitude,Latitude,city,z\n0,60,a,5\n180,60,b,900\n", ""),
        ("stop_name,stop_lng,stop_lat\na,0,60\nb,180,60\n", "--columns 1,2,3"),
        ("city,x,y\na,0,60\nb,180,60\n", "--metric haversine"),
        ("city,p,q\na,60,0\nb,60,180\n", "--metric haversine --columns city,p,q"),
    ],
)
def test_latitude_and_longitude_give_kilometres(table, text, flags):
    over_the_pole = 6371.0088 * math.pi / 3
    assert solved("matching", table(text), "--points", *flags.split())["cost"] == pytest.approx(over_the_pole)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("town,population,area\na,1,2\nb,3,4\n", "", "--columns NAME,X,Y"),
        ("town,x,population\na,1,2\nb,3,4\n", "", "--columns NAME,X,Y"),
        ("town,x,y,lat,lon\na,1,2,3,4\nb,3,4,5,6\n", "", "--columns NAME,X,Y"),
        ("x1,y1,x2,y2\n1,2,3,4\n3,4,5,6\n", "", "--columns NAME,X,Y"),
        ("1,0,0\n2,3,4\n3,5,5\n", "", "--columns NAME,X,Y"),
        ("1,7\n2,3\n3,5\n", "", "--columns NAME,X,Y"),
        ("p,q\n0.5,0\n3,4\n", "--columns p,q", "--columns ,X,Y"),
        ("name,x,y\na,0,0\na,3,4\n", "", "line 3: 'a' is also on line 2"),
        ("name,x,y\na,0,0\nb,,4\nc,1,1\n", "", "line 3: a number is missing"),
        ("name,lat,lon\na,0,0\nb,120,4\n", "", "point 'b' has the coordinate 120"),
        (PEOPLE, "--layout edges", "cannot be combined"),
        (PEOPLE, "--bipartite", "needs a second file"),
    ],
)
def test_a_doubt_is_refused(table, text, flags, cause):
    outcome = run("matching", table(text), "--points", *flags.split())
    assert outcome.status == 2 and cause in outcome.err


@pytest.mark.parametrize("text", ["id,score\n7,{}\n8,{}\n", "age,name,capacity\n{},a,1\n{},b,1\n"])
def test_one_number_beside_a_name_is_a_point_on_a_line(table, text):
    assert solved("assignment", table(text.format(35, 60)), table(text.format(62, 40)), "--points")["cost"] == 7


def test_a_place_called_total_amid_the_others_is_kept(table):
    path = table("name,lat,lon\na,53.5,1\nb,53.7,3\nTotal,53.6,2\n")
    assert len(solved("arborescence", path, "--points")["edges"]) == 2


def test_the_files_must_suit_the_command(table):
    cases = {
        "needs a second file": ("transport", SITES, "--points"),
        "takes one file": ("branching", SITES, "--points", SITES),
        "a second file needs --points": ("assignment", SITES, SITES),
        "--metric needs --points": ("matching", SITES, "--metric", "cityblock"),
        "have longitude, latitude": ("assignment", SITES, "--points", table("lat,lon\n1,2\n")),
        "would be overwritten": ("assignment", SITES, "--points", (other := table(PEOPLE)), "--output", other),
    }
    for cause, words in cases.items():
        assert (outcome := run(*words)).status == 2 and cause in outcome.err


def test_a_workbook_of_points(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Sites"], [], ["Site", "X", "Y"], ["a", 0.5, 0], ["b", 3.5, 4]]:
        book.active.append(row)
    book.save(tmp_path / "sites.xlsx")
    assert solved("matching", "--points", tmp_path / "sites.xlsx")["edges"] == [["a", "b", 5]]


def test_limits_and_capacities(table):
    words = "assignment", table(PEOPLE), "--points", table("site,x,y,seats\nnear,0,0,1\nfar,10,0,2\n")
    assert solved(*words, "--capacity", "row")["cost"] == 9
    assert solved(*words, "--capacity", 2)["cost"] == 1
    assert solved(*words, "--maximize", "--limit", 9.5)["cost"] == 20


def test_amounts_come_from_a_column_or_a_file_or_are_equal(table):
    people, sites = table(PEOPLE), table("site,x,y,supply,demand\nnear,0,0,9,2\nfar,10,0,9,4\n")
    assert solved("transport", people, "--points", sites)["cost"] == 2 * 9
    assert solved("transport", people, "--points", sites, "--supply", table("Ada,6\nBen,0\nCleo,0\n"))["cost"] == 40
    assert solved("transport", sites, "--points", sites, "--supply-at-most")["unused_supply"] == [
        ["near", 7],
        ["far", 5],
    ]
    assert solved("transport", table("x,y,mass\n0,0,0.1\n0,1,0.2\n"), "--points", table([(0, 0)]))["edges"][1][2] == 0.2
    outcome = run("transport", people, "--points", table([(0, 0), (10, 0)]))
    assert "each supply is 1/3 and each demand is 1/2" in outcome.err and "cost 1.666666667, 4 edges" in outcome.out


def test_equal_masses_leave_no_crumbs(table):
    rows, columns = table([(x, 0) for x in range(21)]), table([(x, 1) for x in range(0, 21, 3)])
    plan = solved("transport", rows, "--points", columns, "--metric", "sqeuclidean")
    assert [amount for *_, amount in plan["edges"]] == [1 / 21] * 21


def test_many_points_are_reported_without_a_matrix(table, monkeypatch, tmp_path):
    rows, columns = np.random.default_rng(0).integers(0, 1000, (2, 260, 2))
    costs = cdist(rows, columns, "cityblock")
    best, files = costs[linear_sum_assignment(costs)].sum(), (table(rows), "--points", table(columns))
    monkeypatch.setattr(distances, "_memory", lambda: 0)
    outcome = run("assignment", *files, "--metric", "cityblock", "--capacity", 1, "--partial", "--output", "-")
    assert sum(int(line["cost"]) for line in csv.DictReader(io.StringIO(outcome.out))) == best
    plan = solved("transport", *files, "--metric", "cityblock", "--verify", "--plot", tmp_path / "plan.svg")
    assert plan["cost"] == pytest.approx(best / 260) == sum(plan["route_costs"])


def tsplib(points, weights="EUC_2D", rest=""):
    lines = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    return f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {weights}\nNODE_COORD_SECTION\n{lines}{rest}EOF\n"


def test_tsplib_has_a_matrix_only_where_it_fits(table, monkeypatch):
    points = np.random.default_rng(1).integers(0, 1000, (260, 2))
    path = table(tsplib(points))
    graph = edmonds.read(path)
    assert type(graph.costs) is np.ndarray and (graph.costs == np.floor(cdist(points, points) + 0.5)).all()
    monkeypatch.setattr(distances, "_memory", lambda: 0)
    assert edmonds.read(path)._distances and edmonds.read(path).edge_count == graph.edge_count
    answer = solved("matching", path, "--minimize", "--cardinality", "perfect", "--verify")
    assert answer["cost"] == minimum_matching(graph, cardinality="perfect").cost
    assert solved("arborescence", path, "--undirected", "--points", "--verify")["verified"]
    assert "line 2: a matrix of 260 by 260" in run("matching", table(tsplib(points % 90, "GEO"))).err


@pytest.mark.parametrize(("weights", "cost"), [("CEIL_2D", 2), ("ATT", 1), ("MAN_2D", 2), ("MAX_2D", 1), ("GEO", 158)])
def test_listed_edges_need_no_matrix(table, monkeypatch, weights, cost):
    monkeypatch.setattr(distances, "_memory", lambda: 0)
    listed = "EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 3\n-1\n"
    assert edmonds.read(table(tsplib([(0, 0), (5, 5), (1, 1)], weights, listed))).edges == ((1, 3, cost),)


def test_a_plan_is_drawn_between_its_points():
    plan = solve_transport([4], [1, 3], Points([(0, 0)], [(8, 0), (0, 2)]))
    axes = edmonds.plot(plan).axes[0]
    lines = axes.collections[0]
    assert np.array_equal(lines.get_segments(), [[(0, 0), (8, 0)], [(0, 0), (0, 2)]])
    assert lines.get_linewidths()[0] < lines.get_linewidths()[1]
    across, up = np.diff(axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert across == pytest.approx(up)


def test_a_result_on_many_points_takes_little_memory():
    count = 6000  # whose matrix of flags alone would take 36 MB
    graph = Bipartite.from_matrix(Points(*np.random.default_rng(2).random((2, count, 2))))
    ids = np.arange(count) * (count + 1)
    pairs = evolve(assignment([[1.0]]), graph=graph, edge_ids=ids, costs=graph.costs.take(ids))
    doors = edmonds.to_networkx, edmonds.to_scipy, edmonds.to_pandas, edmonds.plot
    for door in doors:  # their imports take memory too
        door(assignment([[1.0]]))
    tracemalloc.start()
    try:
        network, matrix, frame, figure = (door(pairs) for door in doors)
        assert tracemalloc.get_traced_memory()[1] < count**2 / 2
    finally:
        tracemalloc.stop()
    assert network.number_of_edges() == matrix.nnz == len(frame) == count
    assert figure.axes[0].texts[0].get_text().endswith("of the 6,000 edges are drawn")


def test_a_batch_shares_points_and_does_not_measure_them():
    points = Points(np.zeros((50_000, 2)))
    assert snapshot(points) is points
    assert [x.cost for x in edmonds.solve_many(assignment, (Points([0], [x]) for x in (3, 4)))] == [3, 4]
