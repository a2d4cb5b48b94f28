"""All that the packages below may use of `algebra`, beside its public names."""

from algebra._audit import Judge, all_finite, equivalent
from algebra._builtin.reversed import directed
from algebra._builtin.sum import NO_COSTS, SUM
from algebra._columns import FLOAT, INT, INT_LIMIT, WHOLE_IN_FLOAT, Array, DType, all_are, column, column_like, distinct
from algebra._columns import item_at, leaves, magnitude, objects, packed, rows_as_tuples, unboxed, unrounded, unzipped
from algebra._columns import zipped
from algebra._costs import Costs, Order
from algebra._encoding import Encoding
from algebra._folding import compatible, exact_decimals, summands
from algebra._images import are_same, is_lift, is_total
from algebra._members import adds, is_lawful, orders, subject
from algebra._protocols import V, Algebra, Group, Solvable, can_subtract
from algebra._rounding import ACCURACY, DRIFT, Gauge, blurs, tolerance
from algebra._screening import BadCost, screened
from algebra._tiers import Tier, solve_in_tier
from algebra._wide import narrowed
from algebra._workshop import Tray, Workshop
