import itertools
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from algebras import in_tier
from dask.distributed import Client, LocalCluster

import edmonds
from _edmonds_jit import COMPILING
from arborescence import decode_dependencies, minimum_arborescence
from costgraph import DiGraph, Graph, Infeasible, Points
from edmonds._terminal import ProgressBar
from matching import assignment, maximum_matching
from transport import solve_transport


def random_edges(rng, n=200_000):
    return (
        np.r_[0 : n - 1, rng.integers(n, size=3 * n)],
        np.r_[1:n, rng.integers(n, size=3 * n)],
        rng.integers(99, size=4 * n - 1),
    )


LONG = {
    "contraction": lambda rng: minimum_arborescence(DiGraph.from_arrays(*random_edges(rng))),
    "dense contraction": lambda rng: minimum_arborescence(rng.random((1500, 1500))),
    "decoding": lambda rng: decode_dependencies(rng.random((3000, 30, 30))),
    "blossoms": lambda rng: maximum_matching(Graph.from_arrays(*random_edges(rng))),
    "paths": lambda rng: assignment(np.multiply.outer(np.arange(300), np.arange(300))),
    "simplex": lambda rng: solve_transport([9] * 900, [9] * 900, rng.integers(999, size=(900, 900))),
    "points": lambda rng: maximum_matching(Points(rng.random((20_000, 2)))),
}


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_stops_each_engine_at_its_next_report(tier, name):
    reports = []

    def press_ctrl_c(report):
        if report.stage != COMPILING:
            reports.append(report)
            signal.raise_signal(signal.SIGINT)

    with edmonds.progress(press_ctrl_c), pytest.raises(KeyboardInterrupt):
        LONG[name](np.random.default_rng(0))
    assert len(reports) == 1


def test_compiled_code_lets_other_threads_and_signals_in():
    matrix, running = np.multiply.outer(np.arange(3000), np.arange(3000)), threading.Event()
    sender = threading.Thread(target=lambda: running.wait() and os.kill(os.getpid(), signal.SIGINT))
    sender.start()
    watching = edmonds.progress(lambda report: report.stage == "augmenting" and running.set())
    with in_tier("compiled"), watching, pytest.raises(KeyboardInterrupt):
        assignment(matrix)
    sender.join()


def test_the_bar_is_drawn_only_on_a_terminal_and_a_compile_is_announced_once(capsys, monkeypatch):
    bar = ProgressBar()
    bar.next_update = 0
    for report in [edmonds.Progress(COMPILING)] * 2 + [edmonds.Progress("matching", 1, 2)]:
        bar(report)
    assert capsys.readouterr().err == "edmonds: compiling the solver; later runs will find it in the cache\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    bar(edmonds.Progress("matching", 1, 2))
    assert "matching [############            ]  50%" in capsys.readouterr().err


def scenarios():
    for k in itertools.count():
        yield [(0, 1, k), (2, 1, 1)] if k == 3 else [(0, 1, k), (1, 2, 1)]


def costs(results):
    return [result.nodes if isinstance(result, Infeasible) else result.cost for result in results]


def test_a_batch_is_lazy_and_ordered_and_outlives_an_infeasible_problem():
    source = scenarios()
    results = edmonds.solve_many(minimum_arborescence, source, root=0, ahead=3)
    assert costs(itertools.islice(results, 5)) == [1, 2, 3, (2,), 5]
    assert next(source)[0][2] <= 5 + 3


def test_a_batch_runs_on_processes_and_unpacks_arguments():
    problems = [([1], [1], [[5]]), {"supply": [2], "demand": [1], "costs": [[0]]}, ([1], [1], [["x"]])]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = edmonds.solve_many(solve_transport, problems, executor=pool, unpack=True)
        assert costs(itertools.islice(results, 2)) == [5, (0,)]
        with pytest.raises(ValueError, match="real numbers"):
            next(results)
    assert isinstance(list(edmonds.solve_many(solve_transport, problems, unpack=True, keep_errors=True))[2], ValueError)


def test_a_batch_on_dask_survives_the_death_of_a_worker(tmp_path):
    class Capped:  # local, so it can only reach the workers by value
        identity, dtype = 0, "int64"

        def combine(self, a, b):
            return min(a + b, 20)

        def less(self, a, b):
            return a < b

    def solve(edges, **options):
        if edges[0][2] == 12 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return minimum_arborescence(edges, 0, **options)

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        in_tier("compiled"),
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        results = list(edmonds.solve_many(solve, itertools.islice(scenarios(), 30), executor=client, algebra=Capped()))
    assert (tmp_path / "killed").exists() and results[-1].compiled
    assert costs(results) == [(2,) if k == 3 else min(k + 1, 20) for k in range(30)]
