"""What pictures and notebooks show of a result."""

import itertools
import random
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import edmonds
from arborescence import minimum_arborescence
from costgraph import Bipartite, Graph
from matching import assignment, maximum_matching
from transport import Quadratic, solve_transport

STATIONS = Path(__file__).resolve().parents[3] / "shared" / "tables" / "stations.csv"


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def legible_texts(figure):
    """The texts of a picture, after checking that each lies within it and overlaps no other."""
    figure.canvas.draw()
    axes = figure.axes[0]
    ticks = axes.get_xticklabels() + axes.get_yticklabels() if axes.axison else []
    boxes = [(x.get_text(), x.get_window_extent()) for x in (axes.title, *axes.texts, *ticks) if x.get_text()]
    for word, box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), word
    for (one, box), (other, other_box) in itertools.combinations(boxes, 2):
        assert not box.overlaps(other_box), (one, other)
    return [word for word, _ in boxes]


def names(rng, count):
    return [f"{'Wolverhampton West Interchange'[: rng.randint(1, 30)]} {number}" for number in range(count)]


def random_result(kind, rng):
    count = rng.choice([2, 7, 12, 25, 40])
    nodes, top = names(rng, count), rng.choice([9, 10**7])
    reach = rng.choice([1, 3, 40])
    edges = [(rng.choice(nodes[max(0, i - reach) : i]), nodes[i], rng.randint(1, top)) for i in range(1, count)]
    if kind == "tree":
        return minimum_arborescence(edges), count
    if kind == "matching":
        return maximum_matching(Graph.from_edges(edges)), count
    if kind == "map":
        graph = nx.DiGraph()
        graph.add_weighted_edges_from(edges)
        for node in nodes:  # crowds, in which some nodes coincide
            graph.nodes[node]["pos"] = (rng.choice([0, 50]) + rng.randint(0, 3), rng.randint(0, 3))
        return minimum_arborescence(graph), count
    costs = [[rng.randint(1, top) for _ in nodes] for _ in nodes]
    graph = Bipartite.from_matrix(costs, rows=nodes, columns=names(rng, count))
    return assignment(graph) if kind == "assignment" else solve_transport(
        [top] * count, [top] * count, graph
    ), 2 * count


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["tree", "matching", "map", "assignment", "plan"])
def test_every_name_and_cost_is_shown_and_none_overlap(kind, seed):
    result, node_count = random_result(kind, random.Random(f"{kind} {seed}"))
    costs = 0 if kind == "plan" and node_count > 24 else len(result.edges)
    assert len(legible_texts(edmonds.plot(result))) == 1 + node_count + costs


@pytest.mark.skipif(not STATIONS.exists(), reason="the sample tables are not in ../shared")
def test_forty_stations_are_legible():
    tree = minimum_arborescence(edmonds.read(STATIONS))
    expected = [f"Station {number}" for number in range(40)] + [str(cost) for *_, cost in tree.edges]
    assert sorted(legible_texts(edmonds.plot(tree))[1:]) == sorted(expected)


def test_a_plan_shows_a_cost_per_unit_only_if_it_has_one():
    assert "3\nat 5" in legible_texts(edmonds.plot(solve_transport([3], [3], [[5]])))
    assert "3" in legible_texts(edmonds.plot(solve_transport([3], [3], Quadratic([[1]], [[5]]))))


def test_empty_and_large_results_are_drawn():
    assert len(legible_texts(edmonds.plot(maximum_matching([])))) == 1
    assert len(legible_texts(edmonds.plot(minimum_arborescence([(i // 2, i, 1) for i in range(1, 99)])))) == 1
    assert edmonds.plot(assignment(1 - np.eye(50))).axes[0].get_xlabel() == "columns, by position"


def test_missing_glyphs_get_one_warning_with_a_remedy(tmp_path, monkeypatch):
    from matplotlib.font_manager import fontManager

    bundled = [font for font in fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(fontManager, "ttflist", bundled)
    with pytest.warns(UserWarning, match=r"京.*東.*\.svg.*install a font") as caught:
        edmonds.plot(minimum_arborescence([("東京", "大阪", 1)]), tmp_path / "tree.png")
    assert len(caught) == 1


def test_a_glyph_is_taken_from_another_installed_font():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*[Gg]lyph")
        figure = edmonds.plot(minimum_arborescence([("Ⓐ", "b", 1)]))  # Matplotlib's STIX has it
        assert "Ⓐ" in legible_texts(figure)


def test_a_notebook_shows_escaped_edges():
    page = minimum_arborescence([("<script>", "$a & b$", 0.1 + 0.2)])._repr_html_()
    assert "<td>&lt;script&gt;</td><td><span>$</span>a &amp; b<span>$</span></td><td>0.3</td>" in page


def test_a_notebook_shows_the_amounts_of_a_plan():
    page = solve_transport([3], [3], [[5]])._repr_html_()
    assert "cost 15" in page and "<th>amount</th>" in page and "<td>3</td>" in page


def test_a_notebook_cuts_a_long_result_without_labelling_the_rest():
    tree = minimum_arborescence([(i, i + 1, 1) for i in range(100)])
    page = tree._repr_html_()
    assert page.count("<td>") == 3 * 20 and "80 more" in page and "edges" not in vars(tree)
