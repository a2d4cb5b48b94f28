import argparse
import os
import re

from benchmarks import arborescences, matchings, reading, transports
from benchmarks.harness import HEADER, measure

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print the tables of docs/performance.md.")
parser.add_argument("--only", default="", metavar="PATTERN", help="only the rows whose work matches")
parser.add_argument("--rounds", type=int, default=5, help="timings per median; at most 3 for slow rows")
options = parser.parse_args()
os.environ["EDMONDS_TIER"] = "compiled"

print(HEADER)
for row in arborescences.ROWS + matchings.ROWS + transports.ROWS + reading.ROWS:
    if re.search(options.only, row.work):
        print(measure(row, options.rounds), flush=True)
