"""Arrays of several axes inside a kernel."""

from typing import Any


class _Reshape:
    """Stands for an operation of compiled code, so that Numba is imported only to compile."""

    @property
    def _numba_type_(self) -> Any:
        from _edmonds_jit._reshape import RESHAPE

        return RESHAPE


reshape: Any = _Reshape()
