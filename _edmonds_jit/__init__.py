"""One engine source, run in two tiers.

An engine is a plain Python object. Its constructor asks a `Tier` for memory; its other methods use only
numbers, tuples, those vectors and other such objects, and allocate nothing. The interpreted tier gives it
lists and calls the methods. The compiled tier gives it NumPy arrays, copies the object's fields into one
block of memory (`_layout`), and has Numba compile the same methods to work on that block (`_unit`, `_lowering`),
with Python's meaning (`_faithful`). Machine code is kept on disk (`_cache`) under a hash of all the code in it
(`_digest`), and is loaded without Numba (`_loader`). Any failure on the way leads to the interpreter (`_kernels`).
While calls are quick, another process compiles (`_background`) and the interpreter carries on.
"""

from _edmonds_jit._cache import writable_directory
from _edmonds_jit._closures import with_array_arguments
from _edmonds_jit._layout import plug_in, trust
from _edmonds_jit._memory import CompiledTier, Tier
from _edmonds_jit._shapes import reshape
from _edmonds_jit._tiers import requested_tier, run_in_tier
from _edmonds_jit._vectors import NONE, Growing, Index, Vector, prefetch
from _edmonds_jit._watch import COMPILING, STRIDE, Callback, Progress, announce, progress
from _edmonds_jit._workspace import Workspace, Workspaces

__all__ = ["CompiledTier", "Tier", "Workspace", "Workspaces", "plug_in", "requested_tier", "run_in_tier", "trust"]
__all__ += ["NONE", "Growing", "Index", "Vector", "prefetch", "reshape", "with_array_arguments", "writable_directory"]
__all__ += ["COMPILING", "STRIDE", "Callback", "Progress", "announce", "progress"]
