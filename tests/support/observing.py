"""What a user can see of a graph, a result or a public name, as JSON values."""

import inspect
import zlib

import numpy as np
import openpyxl

PACKAGES = ("algebra", "costgraph", "arborescence", "matching", "transport", "edmonds")
LONGEST = 20_000  # of a text that is kept whole


def is_ours(value):
    return type(value).__module__.partition(".")[0] in PACKAGES


def brief(text):
    return text if len(text) < LONGEST else f"{text[:60]}... {zlib.crc32(text.encode())}"


def member_of(value, name):
    """Only some algebras have prices, and a plan that lost its cost function has none."""
    try:
        return getattr(value, name)
    except TypeError:
        if not name.endswith("prices"):
            raise
        return None


def seen(value):
    """Of our own objects, the class and every public member that is no method."""
    if hasattr(value, "toarray"):
        return [type(value).__name__, repr(value.toarray().tolist())]
    if isinstance(value, np.ndarray):
        return brief(repr(value.tolist()))
    if isinstance(value, tuple) and not is_ours(value) and any(isinstance(x, np.ndarray) or is_ours(x) for x in value):
        return [seen(x) for x in value]
    if not is_ours(value):
        return brief(repr(value))
    names = [name for name in dir(value) if not name.startswith("_") and name != "group"]  # groups are private
    members = {name: member_of(value, name) for name in names}
    found = {name: seen(member) for name, member in members.items() if not callable(member)}
    if isinstance(value, dict):
        found |= {"items": repr(dict(value))} | {f"tree {root}": seen(value.tree(root)) for root in value}
    if hasattr(value, "verify"):
        found["verify"] = verdict(value)
    return found | {"class": type(value).__name__}


def verdict(result):
    try:
        result.verify()
    except TypeError:
        return "no proof"
    return "proved"


def part_like(now, then):
    """``now`` without the members that ``then`` lacks, since a later version may add some."""
    if isinstance(now, dict) and isinstance(then, dict):
        if then.get("verify") == "no proof" and then.get("certificate") == "None" and now.get("verify") == "proved":
            now = now | {"verify": "no proof", "certificate": "None"}  # a proof may be added too
        return {name: part_like(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [part_like(*pair) for pair in zip(now, then)]
    return now


def cells(workbook):
    """Each sheet's columns, with their headings first."""
    return {
        x.title: [repr(column) for column in x.iter_cols(values_only=True)] for x in openpyxl.load_workbook(workbook)
    }


def parameters(function):
    """The name, kind and default of each."""
    return [
        [x.name, x.kind.name, None if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(function).parameters.values()
    ]
