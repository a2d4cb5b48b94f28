"""A lift to sums: applied to a whole column at once where it can be, and undone for a total."""

import contextlib
import functools
import math
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from algebra._numeric.columns import EXACT_IN_FLOAT, FLOAT, INT, Array, all_are, column, item_at, magnitude, unboxed
from algebra._screening import BadCost

AGREEMENT = 1e-12
"""NumPy's functions and Python's may differ in the last places, and by no more than this share."""

_FEW = 8  # costs, which are quicker one by one
_PROBES = 3  # costs on which a function must give the same alone as in an array


def applied(function: Callable[[Any], Any], value: Any) -> Any:
    """NumPy's functions wrap an integer at 64 bits, or refuse a longer one. It then goes in as a float."""
    if type(value) is not int:
        return function(value)
    try:
        image = function(value)
    except (TypeError, OverflowError):
        return function(float(value))
    if isinstance(image, np.generic):
        with contextlib.suppress(Exception):  # the function may take integers alone
            return image if math.isclose(image, rough := function(float(value)), rel_tol=1e-6) else rough
    return image


def lift_all(lift: Callable[[Any], Any], costs: Array) -> Array:
    """The image of each cost. Raises `BadCost` if one has none that is a finite number."""
    lift = lift if costs.dtype == FLOAT else functools.partial(applied, lift)
    with np.errstate(all="ignore"):
        images = _at_once(lift, costs) if costs.size > _FEW and costs.dtype in (INT, FLOAT) else None
        if images is None:
            images = column(_one_by_one(lift, costs.ravel().tolist())).reshape(costs.shape)
    if images.dtype == FLOAT and not (is_finite := np.isfinite(images)).all():
        position = int(is_finite.argmin())
        raise BadCost(position, f"it is lifted to {images.flat[position]}, so it overflows or is out of range")
    if images.dtype not in (INT, FLOAT) and not all_are(int, images.ravel().tolist()):
        for position, image in enumerate(images.ravel().tolist()):
            if not hasattr(image, "as_integer_ratio") or not abs(image) < math.inf:
                raise BadCost(position, f"it is lifted to {image!r}, which is no finite real number")
    return images


def _one_by_one(lift: Callable[[Any], Any], costs: list[Any]) -> list[Any]:
    images: list[Any] = []
    try:
        images.extend(map(lift, costs))
    except (ArithmeticError, TypeError, ValueError) as error:
        raise BadCost(len(images), f"it cannot be lifted ({type(error).__name__}: {error})") from error
    return images


def _at_once(lift: Callable[[Any], Any], costs: Array) -> Array | None:
    """Integers go in as floats, which cannot wrap. None unless that gives what single costs would."""
    if costs.dtype == INT and magnitude(costs) > EXACT_IN_FLOAT:
        return None
    floats, places = costs.astype(FLOAT, copy=False).view(), range(0, costs.size, -(-costs.size // _PROBES))
    floats.setflags(write=False)
    with contextlib.suppress(Exception):  # whatever is wrong with a cost comes again one by one
        images, probes = lift(floats), [unboxed(lift(item_at(costs, at))) for at in places]
        if type(images) is not np.ndarray or images.shape != costs.shape or images.dtype != FLOAT:
            return None
        if not all(math.isclose(images.item(at), x, rel_tol=AGREEMENT) for at, x in zip(places, probes)):
            return None
        if costs.dtype == FLOAT or all(type(x) is float for x in probes):
            return images
        if all(type(x) is int for x in probes) and magnitude(images) < EXACT_IN_FLOAT:
            return whole if ((whole := images.astype(INT)) == images).all() else None
    return None


def preimage(lift: Callable[[float], Any], image: float, one: float, other: float) -> float:
    """The float with this image, between two whose images lie on either side. It bisects the floats' own order."""
    is_rising = lift(one) <= lift(other) if math.isfinite(one) else lift(other) >= image
    near, far = _ordinal(one), _ordinal(other)
    while abs(far - near) > 1:
        middle = (near + far) // 2
        near, far = (middle, far) if (lift(_float(middle)) < image) == is_rising else (near, middle)
    return _float(far)


def _ordinal(number: float) -> int:
    bits: int = struct.unpack("q", struct.pack("d", abs(number)))[0]
    return -bits if number < 0 else bits


def _float(ordinal: int) -> float:
    return math.copysign(struct.unpack("d", struct.pack("q", abs(ordinal)))[0], ordinal)
