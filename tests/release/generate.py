"""Writes the fixtures of one release into its folder here. Run it only on that release's code:

git worktree add ../release 82f6861  # 0.1.0 is 0f0d23c
PYTHONPATH=../release:tests/support python tests/release/generate.py 0.2.0
"""

import contextlib
import doctest
import importlib
import inspect
import json
import os
import pickle
import re
import sys
import tempfile
import zipfile
from itertools import chain
from pathlib import Path

from cases import SINCE
from command import run
from observing import PACKAGES, cells, parameters, seen

import edmonds

HERE = Path(__file__).resolve().parent
RELEASE = Path(edmonds.__file__).resolve().parents[1]
VERSION = sys.argv[1]


def offered(added):
    """What this release and the earlier ones added."""
    return [added[version] for version in list(added)[: list(added).index(VERSION) + 1]]


def cases():
    for tier in ("interpreted", "compiled"):
        os.environ["EDMONDS_TIER"] = tier
        for groups in offered(SINCE):
            for group in groups[tier]:
                yield from group()
    del os.environ["EDMONDS_TIER"]


def write_pickles():
    """Every case under protocol 4, and every third under one other protocol too."""
    members = {}
    with zipfile.ZipFile(f"{VERSION}/pickles.zip", "w") as archive:
        for place, (name, value) in enumerate(cases()):
            assert name not in members
            for protocol in (4,) if place % 3 else (4, (0, 2, 5, 3, 1)[place % 5]):
                try:
                    data = pickle.dumps(value, protocol)
                    members[name] = seen(pickle.loads(data))
                except Exception as error:
                    print(f"the release cannot store {name} under protocol {protocol}: {error!r}")
                else:
                    archive.writestr(zipfile.ZipInfo(f"{name}.{protocol}"), data, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("members.json"), json.dumps(members), zipfile.ZIP_DEFLATED)


COMMANDS = {}
COMMANDS["0.1.0"] = [
    "arborescence examples/towns.csv --root Spring",
    "arborescence examples/towns.csv --columns from,to,cost,cost",
    "arborescence examples/towns.csv --root Dale --reachable --algebra k-largest:2",
    "branching examples/towns.csv --size 2",
    "matching examples/towns.csv",
    "matching examples/towns.csv --degree 1:2 --algebra product",
    "assignment examples/towns.csv --partial --maximize",
    "transport examples/shipping.csv",
    "transport examples/shipping.csv --quadratic 0.5 --supply-at-most",
]
COMMANDS["0.2.0"] = [
    "arborescence examples/links.csv --undirected --root Depot",
    "arborescence examples/homes.csv --points",
    "matching examples/partners.csv --algebra max --minimize --cardinality maximum",
    "matching --points examples/homes.csv --minimize --cardinality perfect --metric cityblock",
    "assignment examples/jobs.csv --limit 116",
    "assignment examples/projects.csv --capacity row",
    "assignment examples/homes.csv --points examples/clinics.csv --capacity",
    "transport examples/shortage.csv --partial",
    "transport examples/shortage.csv --demand-at-most",
    "transport examples/shipping.csv --quadratic 0.5 --unit 0.5",
    "transport examples/tonnes.csv",
    "transport examples/homes.csv --points examples/clinics.csv",
    "flow examples/roads.csv --supply examples/stocks.csv",
    "flow examples/roads.csv --supply examples/stocks.csv --quadratic 0.25 --unit 0.5",
    "flow examples/roads.csv --supply examples/stocks.csv --partial --maximize",
]


def outputs():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for command in chain(*offered(COMMANDS)):
            outcome = run(*command.split(), "--verify", "--json", "--output", path)
            assert outcome.status == 0, (command, outcome.err)
            sample = {"json": outcome.out, "csv": path.read_bytes().decode(), "read": None}
            with contextlib.suppress(ValueError):
                sample["read"] = repr(edmonds.read(path).edges)
            if VERSION != "0.1.0":
                run(*command.split(), "--output", path.with_suffix(".xlsx"))
                sample["workbook"] = cells(path.with_suffix(".xlsx"))
            yield command, sample


def interface():
    """Each public name and method with its parameters, and each command's flags."""
    calls = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_made_by_us = hasattr(value, "verify") or hasattr(value, "from_edges")
            is_plain = not (is_made_by_us or getattr(value, "_is_protocol", False))
            calls[path] = None
            with contextlib.suppress(ValueError):  # an error class may have no signature
                calls[path] = parameters(value) if is_plain else None
            for member, method in inspect.getmembers(value, lambda x: inspect.isfunction(x) or inspect.ismethod(x)):
                if not member.startswith("_"):
                    calls[f"{path}.{member}"] = parameters(method)
    commands = sorted({command.split()[0] for commands in offered(COMMANDS) for command in commands})
    commands += ["compile"] * (VERSION != "0.1.0")
    flags = {name: sorted(set(re.findall(r"--[a-z][a-z-]*[a-z]", run(name, "--help").out))) for name in commands}
    return calls, flags


def manual():
    """The examples of each page, and its commands with what they print."""
    pages, commands = {}, {}
    for page in [RELEASE / "README.md", *sorted((RELEASE / "docs").glob("*.md"))]:
        text = page.read_text("utf-8")
        if examples := doctest.DocTestParser().get_examples(text):
            sources = (">>> " + x.source.rstrip("\n").replace("\n", "\n... ") + "\n" + x.want for x in examples)
            pages[page.name] = "".join(sources).splitlines()
        for block in text.split("```console\n")[1:]:
            commands.update(x.split("\n", 1) for x in block.split("```")[0].split("$ edmonds ")[1:])
    return pages, commands


if __name__ == "__main__":
    os.chdir(HERE)
    write_pickles()
    records = dict(zip(("calls", "flags", "pages", "commands"), (*interface(), *manual())), outputs=dict(outputs()))
    for name, record in records.items():
        if name == "calls":
            text = "{\n" + ",\n".join(f" {json.dumps(x)}: {json.dumps(record[x])}" for x in record) + "\n}"
        else:
            text = json.dumps(record, indent=1)
        Path(VERSION, f"{name}.json").write_text(text + "\n")
