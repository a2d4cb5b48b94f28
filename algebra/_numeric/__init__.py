"""How the caller's numbers become machine numbers, what the error is, and how they come back. This is its door."""

from algebra._numeric.accuracy import (
    ACCURACY,
    DRIFT,
    JUMP,
    Gauge,
    exact_in_floats,
    exceeds_tolerance,
    finite_in_floats,
    tolerance,
)
from algebra._numeric.amounts import WHOLE_UNITS, Measure, apportioned, rough
from algebra._numeric.categories import as_costs
from algebra._numeric.columns import (
    EXACT_IN_FLOAT,
    FEW,
    FLOAT,
    FLOAT_CODES,
    INT,
    INT_CODES,
    INT_LIMIT,
    Array,
    DType,
    all_are,
    column,
    column_like,
    distinct,
    item_at,
    leaves,
    magnitude,
    objects,
    packed,
    rows_as_tuples,
    unboxed,
    unrounded,
    unzipped,
    zipped,
)
from algebra._numeric.decimals import common_multiples, divided, scaled
from algebra._numeric.extent import Extent, measured_copy
from algebra._numeric.grid import Grid
from algebra._numeric.kinds import LEAST_SHARE, Kind, Number, own_rounding, spelled
from algebra._numeric.packing import Words, width_for
from algebra._numeric.smaller import in_lowest_terms, with_least_stand_in
from algebra._numeric.wide import narrowed
