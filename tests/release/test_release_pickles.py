"""The pickles of version 0.1.0 open whole."""

import json
import os
import pickle
import pickletools
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from observing import PACKAGES, part_like, seen

ROOT = Path(__file__).parents[2]

with zipfile.ZipFile(Path(__file__).with_name("pickles.zip")) as archive:
    PICKLES = {name: archive.read(name) for name in archive.namelist()}
MEMBERS = json.loads(PICKLES.pop("members.json"))


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def assert_is_whole(value, name):
    then = MEMBERS[name.rpartition(".")[0]]
    if isinstance(value, dict):  # a root's tree is made now, in this tier
        then = {x: member | {"compiled": "False"} if x.startswith("tree ") else member for x, member in then.items()}
    assert part_like(seen(value), then) == then


@pytest.mark.parametrize("name", PICKLES)
def test_a_released_pickle_opens_whole(name):
    assert_is_whole(pickle.loads(PICKLES[name]), name)


def names_in(data):
    """The modules of the globals in a pickle of protocol 3, which spells each one out."""
    return {argument.split()[0] for code, argument, _ in pickletools.genops(data) if code.name == "GLOBAL"}


@pytest.mark.parametrize("name", MEMBERS)
def test_the_stored_form_names_nothing_private_and_loses_nothing(name):
    data = pickle.dumps(pickle.loads(PICKLES[f"{name}.4"]), 3)
    assert {x for x in names_in(data) if x.lstrip("_").startswith(PACKAGES)} <= set(PACKAGES)
    assert_is_whole(pickle.loads(data), f"{name}.4")


def test_released_pickles_open_when_private_modules_are_gone_or_hold_other_classes(tmp_path):
    """In a copy of the source, every private module of ours gets a new name."""
    for package in (*PACKAGES, "_edmonds_pickles"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    for package in PACKAGES:
        for path in (tmp_path / package).rglob("*.py"):
            moved = re.sub(rf"\b({'|'.join(PACKAGES)})(\.| import )_(?=[a-z])", r"\1\2_moved_", path.read_text("utf-8"))
            path.write_text(moved, "utf-8")
        for path in list((tmp_path / package).glob("_[a-z]*")):
            path.rename(path.with_name(f"_moved{path.name}"))
    stranger = "import attrs\n@attrs.frozen\nclass {}:\n    graph: int\n    other: int\n"
    (tmp_path / "costgraph/_network.py").write_text(stranger.format("Network"))
    (tmp_path / "arborescence/_problem.py").write_text("class Problem:\n    pass\n")
    (tmp_path / "arborescence/_engine.py").write_text("class Entry:\n    __slots__ = ()\n")
    (tmp_path / "matching/_flows.py").write_text("")
    script = f"""
import runpy, costgraph
assert costgraph.__file__.startswith({str(tmp_path)!r})
tests = runpy.run_path({__file__!r})
for name in tests["PICKLES"]:
    tests["test_a_released_pickle_opens_whole"](name)
"""
    folders = os.pathsep.join(map(str, (tmp_path, ROOT / "tests" / "support", ROOT)))
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": folders}, check=True)


@pytest.mark.parametrize("name", ["plan int.4", "root costs int.4", "transport problem.4"])
def test_a_released_pickle_opens_before_anything_is_imported(name):
    script = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    done = subprocess.run([sys.executable, "-c", script], input=PICKLES[name], cwd=ROOT, capture_output=True)
    assert done.stdout.decode().strip() == MEMBERS[name[:-2]]["class"], done.stderr
