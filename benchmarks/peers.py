"""Other solvers, and public data, where they are installed."""

import ctypes
import functools
import importlib
import subprocess
import tempfile
from pathlib import Path

import numpy as np


class Skip(Exception):
    """A row cannot be measured here, for this reason."""


def module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Skip(f"{name} is not installed; pip install '.[bench]'") from None


def data(name):
    path = Path(__file__).parents[2] / "shared" / "data" / name
    if not path.exists():
        raise Skip(f"../shared/data/{name} is absent")
    return path


@functools.cache
def _lemon_library():
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("lemon.cpp"), f"{folder}/lemon.so"
        command = ["g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC"]
        try:
            subprocess.run([*command, source, "-llemon", "-o", library], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            raise Skip("the LEMON driver does not build; it needs g++ and liblemon-dev") from None
        return ctypes.CDLL(library)


def lemon(problem, tails, heads, costs):
    """A function that solves the problem with LEMON and gives the cost."""
    solve = getattr(_lemon_library(), problem)
    arrays = [np.ascontiguousarray(x, np.int64) for x in (tails, heads, costs)]
    sizes = ctypes.c_int64(max(tails.max(), heads.max()) + 1), ctypes.c_int64(len(tails))

    def run():
        chosen = np.zeros(len(tails), bool)
        solve(*sizes, *(ctypes.c_void_p(x.ctypes.data) for x in (*arrays, chosen)))
        return int(costs[chosen].sum())

    return run


def lemon_flow(tails, heads, costs, upper, supply, method="simplex"):
    """A function that gives the least cost of a flow, by "simplex", "cost_scaling" or "capacity_scaling"."""
    solve = getattr(_lemon_library(), method)
    arrays = [np.ascontiguousarray(x, np.int64) for x in (tails, heads, costs, upper, supply)]
    solve.restype = ctypes.c_int64
    sizes = ctypes.c_int64(len(supply)), ctypes.c_int64(len(tails))
    return lambda: solve(*sizes, *(ctypes.c_void_p(x.ctypes.data) for x in arrays))
