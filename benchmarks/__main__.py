import argparse
import os
import re

from benchmarks import (
    arborescences,
    assignment_starts,
    assignments,
    bottlenecks,
    cliffs_assignments,
    cliffs_orders,
    cliffs_transport,
    exact,
    flows,
    growth,
    lifts,
    masses,
    matchings,
    max_flows,
    objectives,
    orders,
    points,
    questions,
    rankings,
    reading,
    starts,
    startup,
    sweep,
    transports,
    tree_questions,
)
from benchmarks.harness import HEADER, measure


def races(rows):
    def table(wanted):
        yield HEADER
        yield from (measure(row, options.rounds) for row in rows if wanted(row.work))

    return table


def cliffs(wanted):
    yield from races(cliffs_assignments.CLIFFS + cliffs_orders.CLIFFS + cliffs_transport.CLIFFS)(wanted)
    yield ""
    yield from sweep.table(wanted)


TABLES = {
    "headline": races(arborescences.HEADLINE + matchings.HEADLINE + transports.HEADLINE),
    "general": races(
        arborescences.GENERAL + matchings.GENERAL + transports.GENERAL + bottlenecks.GENERAL + reading.GENERAL
    ),
    "calls": races(assignments.CALLS + arborescences.CALLS + matchings.CALLS + transports.CALLS),
    "orders": races(orders.ORDERS + objectives.ORDERS + lifts.ORDERS + exact.ORDERS + rankings.ORDERS),
    "flows": races(flows.FLOWS + max_flows.FLOWS + masses.FLOWS),
    "points": races(points.POINTS + matchings.POINTS),
    "questions": races(questions.QUESTIONS + tree_questions.QUESTIONS + starts.QUESTIONS + assignment_starts.QUESTIONS),
    "hard": races(arborescences.HARD + matchings.HARD + transports.HARD),
    "cliffs": cliffs,
    "growth": growth.table,
    "startup": startup.table,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print the tables of docs/performance.md.")
parser.add_argument("table", nargs="?", default="headline", choices=[*TABLES, "all"])
parser.add_argument("--only", default="", metavar="PATTERN", help="only the rows whose work matches")
parser.add_argument("--rounds", type=int, default=5, help="timings for each median; at most 3 for slow rows")
options = parser.parse_args()
os.environ["EDMONDS_TIER"] = "compiled"

for name in TABLES if options.table == "all" else [options.table]:
    for line in TABLES[name](re.compile(options.only).search):
        print(line, flush=True)
    print()
