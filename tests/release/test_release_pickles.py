"""The pickles of version 0.1.0 open whole."""

import json
import pickle
import zipfile
from pathlib import Path

import pytest
from observing import part_like, seen

with zipfile.ZipFile(Path(__file__).with_name("pickles.zip")) as archive:
    PICKLES = {name: archive.read(name) for name in archive.namelist()}
MEMBERS = json.loads(PICKLES.pop("members.json"))


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def assert_is_whole(value, name):
    then = MEMBERS[name.rpartition(".")[0]]
    assert part_like(seen(value), then) == then


@pytest.mark.parametrize("name", PICKLES)
def test_a_released_pickle_opens_whole(name):
    assert_is_whole(pickle.loads(PICKLES[name]), name)
