"""Column generation: solving on a restricted set of edges, and finding those that are missing. This is its door.

`loop` is the method. `points` applies it to sums and bottlenecks of distances, `spanning` to their trees, and
`threshold` to the bottlenecks of stored costs, from which `leximax` goes on to the next largest. `levels`
takes the first candidates from a coarser problem, and on a line `sorting` finds the optimum and its prices at once.
For a given number of pairs, `sizes` sorts under several limits.
"""

from costgraph._candidates import BLOCK, Candidates
from costgraph._points.pricing import Prices, WarmStart, pairs, violating
from costgraph._points.query import Query
from costgraph._pricing.levels import Amounts, best_partners, coarse_start, favourites
from costgraph._pricing.loop import Pricer, generate_columns
from costgraph._pricing.points import on_points, with_neighbours, with_pairs
from costgraph._pricing.sizes import sized_by_sorting
from costgraph._pricing.sorting import Optimum, by_sorting, limited_by_sorting
from costgraph._pricing.spanning import check_spanning, spanning_candidates
from costgraph._pricing.threshold import by_last_priority, by_levels, by_threshold, within_bottleneck
