"""Timing one row: the same input and run for both sides, taking turns, with medians."""

import ctypes
import math
import re
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.peers import Skip

HEADER = (
    "| work | peer | ours | peer's | speed over peer's | target | our peak memory | answers |\n"
    "|---|---|--:|--:|--:|--:|--:|---|"
)


class Race(NamedTuple):
    """Each side starts from the input as its user would hold it, and gives the optimum's cost."""

    ours: Callable
    peers: tuple  # the fastest counts; none, where no peer has the room
    check: Callable | None = None  # of our cost, where the peer is a yardstick that solves something else
    calls: int = 1  # that each side makes, where one is too quick to time
    names: tuple = ()  # of the peers, where the row should name the fastest
    stopped_at: float | None = None  # seconds, where no peer ended within them


class Row(NamedTuple):
    work: str
    peer: str
    target: float | None  # the least ratio of our speed to the peer's
    prepare: Callable[[], Race]


def timed(function):
    start = time.perf_counter()
    answer = function()
    return time.perf_counter() - start, answer


def median_time(function, rounds=5):
    return statistics.median(timed(function)[0] for _ in range(rounds))


def peak_memory(function):
    """The growth of the resident set during a call, in bytes. Only Linux tells."""

    def kilobytes(name):
        return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    try:
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")  # forgets the earlier peak
    except (OSError, AttributeError):
        return math.nan
    before = kilobytes("VmRSS")
    function()
    return 1024 * (kilobytes("VmHWM") - before)


def seconds(duration):
    if duration < 1e-3:
        return f"{duration * 1e6:.3g} µs"
    return f"{duration * 1e3:.3g} ms" if duration < 0.9995 else f"{duration:.3g} s"


def measure(row, rounds):
    try:
        race = row.prepare()
    except Skip as reason:
        return f"| {row.work} | {row.peer} | | | | | | skipped: {reason} |"
    race.ours()  # compiles, or loads from the cache; the start-up table shows that time
    memory = peak_memory(race.ours)
    sides = (race.ours, *race.peers)
    runs = [[timed(side) for side in sides]]
    while len(runs) < (rounds if sum(time for time, _ in runs[0]) < 4 else min(rounds, 3)):
        runs.append([timed(side) for side in sides])
    ours, *theirs = (statistics.median(run[side][0] for run in runs) / race.calls for side in range(len(sides)))
    answer, *others = (answer for _, answer in runs[-1])
    if race.check:
        verdict = "verified" if race.check(answer) else "WRONG"
    else:
        agree = all(math.isclose(answer, x, rel_tol=1e-9 * isinstance(answer, float)) for x in others)
        verdict = "agree" if agree else f"DIFFER: {answer} and {others}"
    if race.stopped_at:
        cells = seconds(ours), f"over {seconds(race.stopped_at)}", f"over {race.stopped_at / ours:.2g}"
        return f"| {row.work} | {row.peer} | {' | '.join(cells)} | {row.target} | {memory / 1e6:.0f} MB | {verdict} |"
    if not theirs:
        return f"| {row.work} | {row.peer} | {seconds(ours)} | | | | {memory / 1e6:.0f} MB | {verdict} |"
    ratio = min(theirs) / ours
    target = "" if row.target is None else f"{row.target:.3g}" + " **missed**" * (ratio < row.target)
    cells = (seconds(ours), seconds(min(theirs)), f"{ratio:.3g}", target, f"{memory / 1e6:.0f} MB", verdict)
    peer = race.names[theirs.index(min(theirs))] if race.names else row.peer
    return f"| {row.work} | {peer} | {' | '.join(cells)} |"


def verified(solve):
    """A check that a cost is that of a result whose certificate holds."""

    def check(cost):
        result = solve()
        result.verify()
        return result.cost == cost

    return check
