"""Rows for reading files."""

import tempfile

import edmonds
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.peers import module


def against_pandas(label=lambda nodes: nodes, cost=lambda costs: costs):
    pandas, (tails, heads, costs) = module("pandas"), graphs.sparse(10**5, 10**6)
    file = tempfile.NamedTemporaryFile(suffix=".csv")  # noqa: SIM115  (it lives as long as the race)
    ends = {"source": label(pandas.Series(tails)), "target": label(pandas.Series(heads))}
    pandas.DataFrame(ends | {"cost": cost(costs)}).to_csv(file.name, index=False)
    return Race(lambda: edmonds.read(file.name).costs.sum(), (lambda: pandas.read_csv(file.name)["cost"].sum(),))


GENERAL = [
    Row("reading 10⁶ lines of CSV, integers", "pandas", 0.5, against_pandas),
    Row(
        "reading 10⁶ lines of CSV, names and decimals",
        "pandas",
        0.5,
        lambda: against_pandas(lambda nodes: "node " + nodes.astype(str), lambda costs: costs / 100),
    ),
    Row(
        "reading 10⁶ lines of CSV, 17-digit floats",
        "pandas",
        0.5,
        lambda: against_pandas(cost=lambda costs: costs / 7e5),
    ),
]
