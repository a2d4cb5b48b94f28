"""What a new process pays: whole runs of a tiny problem, interpreted, with an empty cache and with a full one."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import median_time, seconds

_EDGES = "[(0, 1, 1), (1, 2, 2), (2, 1, 1)]"
PROGRAMS = {
    "arborescence": f"from arborescence import *; minimum_arborescence({_EDGES})",
    "arborescence, a user's algebra": f"""
from arborescence import *
class Mine:
    identity, dtype = 0, int
    def combine(self, a, b): return min(a + b, 99)
    def less(self, a, b): return a < b
minimum_arborescence({_EDGES}, algebra=Mine())""",
    "blossoms": f"from matching import *; maximum_matching({_EDGES})",
    "assignment": "from matching import *; assignment([[1, 2], [3, 5]])",
    "transport": "from transport import *; solve_transport([1] * 40, [1] * 40, [[1] * 40] * 40)",
}

STREAM = """
import itertools, sys, time
import numpy as np
from matching import assignment
random, start, longest = np.random.default_rng(0), time.time(), 0
kinds = list(itertools.product(["f8", "f4", "i8", "i4"], [False, True]))
while True:
    compiled = []
    for dtype, maximize in kinds:
        frame, before = random.uniform(0, 1000, random.integers(5, 61, 2)).astype(dtype), time.time()
        compiled.append(assignment(frame, maximize=maximize).compiled)
        longest = max(longest, time.time() - before)
    if all(compiled) or time.time() > start + float(sys.argv[1]):
        break
print(longest, time.time() - start, all(compiled), time.time())
"""


def _stream(cache, patience):
    """The longest call, the time until all calls are compiled (None if over ``patience``), and the exit."""
    done = _runner(["-c", STREAM, str(patience)], EDMONDS_TIER="auto", EDMONDS_CACHE=cache)()
    longest, elapsed, compiled, end = done.stdout.split()
    return float(longest), float(elapsed) if compiled == b"True" else None, time.time() - float(end)


def _streams():
    yield "\n| frames of 5 to 60 a side, four dtypes, both directions | longest call | all compiled after | exit |"
    yield "|---|--:|--:|--:|"
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other:
        runs = {"empty cache": _stream(cache, 60), "full cache": _stream(cache, 60)}
        runs["empty cache, ended in mid-compile"] = _stream(other, 1.5)
        _stream(other, 60)  # outlasts the compiler that was left running
    for name, times in runs.items():
        yield f"| {name} | {' | '.join('' if x is None else seconds(x) for x in times)} |"


def _runner(arguments, **variables):
    variables["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode
    return lambda: subprocess.run(
        [sys.executable, *arguments], env=os.environ | variables, check=True, capture_output=True
    )


def table(wanted):
    yield "| process | interpreted | first compile | from the cache |\n|---|--:|--:|--:|"
    for name in filter(wanted, PROGRAMS):
        with tempfile.TemporaryDirectory() as cache:
            interpreted = _runner(["-c", PROGRAMS[name]], EDMONDS_TIER="auto")
            compiled = _runner(["-c", PROGRAMS[name]], EDMONDS_TIER="compiled", EDMONDS_CACHE=cache)
            times = median_time(interpreted), median_time(compiled, 1), median_time(compiled)
        yield f"| {name} | {' | '.join(map(seconds, times))} |"
    for arguments in filter(wanted, ["--help", "arborescence examples/towns.csv", "transport examples/shipping.csv"]):
        taken = median_time(_runner(["-m", "edmonds", *arguments.split()], EDMONDS_TIER="auto"))
        yield f"| `edmonds {arguments}` | {seconds(taken)} | | |"
    if wanted("a stream of frames"):
        yield from _streams()
