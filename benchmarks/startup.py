"""What a new process pays: whole runs of a tiny problem, interpreted, with an empty cache and with a full one."""

import os
import subprocess
import sys
import tempfile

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
        time = median_time(_runner(["-m", "edmonds", *arguments.split()], EDMONDS_TIER="auto"))
        yield f"| `edmonds {arguments}` | {seconds(time)} | | |"
