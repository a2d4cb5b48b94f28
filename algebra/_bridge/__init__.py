"""One engine source, run in two tiers.

An engine is a plain Python object. Its constructor asks a `Tier` for memory; its other methods use only
numbers, tuples, those vectors and other such objects, and allocate nothing. The interpreted tier gives it
lists and calls the methods. The compiled tier gives it NumPy arrays, copies the object's fields into one
block of memory (`layout`), and has Numba compile the same methods to work on that block (`unit`, `lowering`),
with Python's meaning (`faithful`). Machine code is kept on disk (`cache`) under a hash of all the code in it
(`digest`), and is loaded without Numba (`loader`). Any failure on the way leads to the interpreter (`kernels`).
"""

from algebra._bridge.tiers import NONE, Index, Tier, Vector, prefetch, solve_in_tier

__all__ = ["NONE", "Index", "Tier", "Vector", "prefetch", "solve_in_tier"]
