"""The pickles of every release open whole."""

import json
import pickle
import pickletools
import pkgutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from observing import PACKAGES, part_like, seen

from algebra import Lexicographic, Sum
from costgraph import VerificationError
from matching import assignment

ROOT = Path(__file__).parents[2]

PICKLES, MEMBERS = {}, {}
for path in sorted(Path(__file__).parent.glob("*/pickles.zip")):
    release = path.parent.name
    with zipfile.ZipFile(path) as archive:
        PICKLES |= {f"{release} {name}": archive.read(name) for name in archive.namelist()}
    MEMBERS |= {f"{release} {name}": x for name, x in json.loads(PICKLES.pop(f"{release} members.json")).items()}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def assert_is_whole(value, name):
    then = MEMBERS[name.rpartition(".")[0]]
    if isinstance(value, dict):  # a root's tree is made now, in this tier
        then = {x: member | {"compiled": "False"} if x.startswith("tree ") else member for x, member in then.items()}
    now, then = (repr(x).replace("Fraction(0, 1)", "0") for x in (part_like(seen(value), then), then))  # they are equal
    assert now == then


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


def test_no_class_of_today_takes_the_place_of_one_that_the_migration_reads():
    for name in ("costgraph._network:Network", "arborescence._problem:Problem", "transport._driver:Region"):
        assert pkgutil.resolve_name(name).__bases__[0].__name__ == "Bag"


def test_a_released_proof_that_was_rounded_is_made_again():
    """Such as 0.1.0 gave for a first priority in tenths, which is now compared exactly."""
    result = assignment([[(0.7, 6), (0.2, 4)], [(0.8, 0), (0.3, 9)]], algebra=Lexicographic(Sum(), Sum()))
    rounded = evolve(result, proof=evolve(result.certificate, rows=result.certificate.columns))
    with pytest.raises(VerificationError):
        rounded.verify()
    evolve(rounded, is_rough=True).verify()
    with pytest.raises(VerificationError):
        evolve(rounded, is_rough=True, edge_ids=np.array([1, 2]), cost=(1.0, 4)).verify()


@pytest.mark.parametrize(
    "name", ["0.1.0 plan int.4", "0.1.0 root costs int.4", "0.1.0 transport problem.4", "0.2.0 flow of float.4"]
)
def test_a_released_pickle_opens_before_anything_is_imported(name):
    script = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    done = subprocess.run([sys.executable, "-c", script], input=PICKLES[name], cwd=ROOT, capture_output=True)
    assert done.stdout.decode().strip() == MEMBERS[name[:-2]]["class"], done.stderr
