"""What solvers use of `algebra`, beside its public names and `_numeric`: costs, their traits, and the tiers."""

from algebra._audit import Judge, all_finite, equivalent
from algebra._builtin.lexicographic import by_priority
from algebra._builtin.reversed import GREATEST_SUM, directed, total, undirected
from algebra._builtin.sum import NO_COSTS, SUM, integers_within
from algebra._costs import Costs, Order
from algebra._encoding import Encoding, Machine
from algebra._folding import compatible, summands
from algebra._images import are_same, is_lift, is_plain_form, is_total
from algebra._lifting import lift_all
from algebra._members import inherited, is_lawful, subject
from algebra._numeric.durations import are_durations, in_ticks, is_duration, times
from algebra._numeric.kinds import exact_decimals
from algebra._plain import from_plain_sum, lifts_to_sum, may_be_converted, plain, sign_of_sum
from algebra._protocols import Algebra, Group, Solvable, V, by_order
from algebra._screening import BadCost, as_taken, screened
from algebra._tiers import Tier, solve_in_tier
from algebra._traits import traits
from algebra._widening import WORDS, Widener, can_widen, for_wide_sums, restorer, wide_inputs
from algebra._workspaces import for_sums
