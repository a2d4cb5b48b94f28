import operator
import os
import subprocess
import sys
import textwrap
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from algebras import Saturating, in_tier

from arborescence import minimum_arborescence

EDGES = [(0, 1, 10), (0, 2, 14), (1, 2, 5), (2, 1, 2)]  # the trees cost 15, 16 and 24
MINE = """
import helpers
class Mine:
    identity = 0
    dtype = "int64"
    def combine(self, a, b): return a + b
    def less(self, a, b): return {less}
"""
SOLVE = f"""
import sys
from arborescence import minimum_arborescence
from algebra import Sum
algebra = __import__("mine").Mine() if sys.argv[1] == "mine" else Sum()
result = minimum_arborescence({EDGES}, 0, algebra=algebra)
print(result.cost, result.compiled, "numba" in sys.modules)
"""


def python(folder, code, *arguments, tier="compiled"):
    environment = os.environ | {"EDMONDS_TIER": tier, "EDMONDS_CACHE": str(folder / "cache")}
    command = [sys.executable, "-B", "-W", "error", "-c", textwrap.dedent(code), *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_cache_is_never_stale(tmp_path):
    mine, helpers = tmp_path / "mine.py", tmp_path / "helpers.py"
    mine.write_text(MINE.format(less="helpers.before(a, b)"))
    helpers.write_text("SIGN = 1\ndef before(a, b): return SIGN * a < SIGN * b")
    assert python(tmp_path, SOLVE, "mine") == "15 True True"
    assert python(tmp_path, SOLVE, "mine") == "15 True False"  # from the cache, without Numba
    helpers.write_text("SIGN = -1\ndef before(a, b): return SIGN * a < SIGN * b")
    assert python(tmp_path, SOLVE, "mine") == "24 True True"
    helpers.write_text("SIGN = -1\ndef before(a, b): return SIGN * a > SIGN * b")
    assert python(tmp_path, SOLVE, "mine") == "15 True True"
    mine.write_text(MINE.format(less="helpers.before(b, a)"))
    assert python(tmp_path, SOLVE, "mine") == "24 True True"
    mine.unlink()
    assert python(tmp_path, SOLVE, "sum") == "15 True True"


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path):
    python(tmp_path, SOLVE, "sum")
    (kernel,) = (tmp_path / "cache").iterdir()
    kernel.write_bytes(kernel.read_bytes()[:-100] + bytes(100))
    assert python(tmp_path, SOLVE, "sum") == "15 True True"
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "cache").write_text("a file is in the way")
    assert python(tmp_path / "other", SOLVE, "sum") == "15 True True"


def test_small_work_is_interpreted_and_many_small_calls_move_up(tmp_path):
    assert python(tmp_path, SOLVE, "sum", tier="auto") == "15 False False"
    many = SOLVE + f"print([minimum_arborescence({EDGES}, 0).compiled for _ in range(5000)][-1])"
    assert python(tmp_path, many, "sum", tier="auto").endswith("\nTrue")


def test_fields_are_read_at_each_call():
    with in_tier("compiled"):
        results = [minimum_arborescence(EDGES, 0, algebra=Saturating(cap)) for cap in (100, 14)]
    assert [(result.cost, result.compiled) for result in results] == [(15, True), (14, True)]


class Uncompilable(Saturating):
    def less(self, a, b):
        return a.bit_length() < b.bit_length() or a < b


def test_an_algebra_that_does_not_compile_warns_once_in_two_lines():
    with in_tier("compiled"), pytest.warns(RuntimeWarning, match="Uncompilable.less") as caught:
        results = [minimum_arborescence(EDGES, 0, algebra=Uncompilable(99)) for _ in range(2)]
    assert [(result.cost, result.compiled) for result in results] == [(15, False)] * 2
    assert [len(str(warning.message).splitlines()) for warning in caught] == [2]


class Touchy(Saturating):
    def less(self, a, b):
        if a != b and a + b == 12:
            raise KeyError("not these")
        return a < b


def test_an_exception_in_compiled_code_reaches_the_caller(tier):
    with pytest.raises(KeyError, match="not these"):
        minimum_arborescence(EDGES, 0, algebra=Touchy(99))


@pytest.mark.parametrize("edges", [[(0, 1, 0.5), (1, 2, 0.25)], [(0, 1, 2**62), (1, 2, 2**62)]])
def test_costs_that_break_the_promised_dtype_are_interpreted(edges):
    with in_tier("compiled"):
        result = minimum_arborescence(edges, 0, algebra=Saturating(2**63 - 1))
    assert (result.cost, result.compiled) == (min(edges[0][2] + edges[1][2], 2**63 - 1), False)


@pytest.mark.parametrize("kind", [np.int64, np.uint64, object])
def test_costs_near_the_end_of_int64_never_wrap(tier, kind):
    big = 2**63 - 1
    matrix = np.array([[0, big, big], [0, 0, big - 2], [0, big - 1, 0]], kind)
    assert minimum_arborescence(matrix, 0).cost == 2 * big - 2


def test_an_unknown_tier_is_refused():
    with in_tier("fast"), pytest.raises(ValueError, match="EDMONDS_TIER"):
        minimum_arborescence(EDGES, 0)


class AsTuple(NamedTuple):
    cap: int = 99
    identity, dtype, combine, less = 0, int, Saturating.combine, Saturating.less


def as_namespace(cap):
    return SimpleNamespace(identity=0, dtype=int, combine=lambda a, b: min(a + b, cap), less=operator.lt)


def test_any_kind_of_object_compiles_and_closures_are_kept_apart():
    with in_tier("compiled"):
        results = [minimum_arborescence(EDGES, 0, algebra=x) for x in (AsTuple(), as_namespace(99), as_namespace(12))]
    assert [(result.cost, result.compiled) for result in results] == [(15, True), (15, True), (12, True)]
