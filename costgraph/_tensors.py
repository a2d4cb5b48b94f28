"""PyTorch's tensors as NumPy arrays and plain numbers. They are known by their members, so torch is not imported."""

from typing import Any

_COMMON = frozenset({int, float, str, type(None)})


def is_tensor(value: Any) -> bool:
    return type(value) not in _COMMON and hasattr(value, "detach") and hasattr(value, "numpy")


def untensored(values: Any) -> Any:
    """A tensor, or nested lists that begin with one, as arrays and numbers. Anything else is returned as it is."""
    first = values
    while type(first) in (list, tuple) and first:
        first = first[0]
    return _converted(values) if is_tensor(first) else values


def _converted(values: Any) -> Any:
    if type(values) in (list, tuple):
        return type(values)(map(_converted, values))
    if not is_tensor(values):
        return values
    if "sparse" in str(getattr(values, "layout", "")):
        raise TypeError("a sparse tensor cannot be read; give its indices and values to from_arrays")
    if values.ndim == 0:
        return values.item()
    tensor = values.detach().cpu()
    try:
        return tensor.numpy()
    except TypeError:  # NumPy lacks bfloat16 and the 8-bit floats, all of which float32 holds exactly
        return tensor.float().numpy()
