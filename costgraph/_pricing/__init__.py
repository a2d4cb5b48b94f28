"""Column generation: solving on a restricted set of edges, and finding those that are missing. This is its door."""

from costgraph._candidates import BLOCK, Candidates
from costgraph._points.levels import Amounts, WarmStart, best_partners, coarse_start
from costgraph._points.pricing import Prices, nearest, pairs
from costgraph._points.query import Query
from costgraph._points.spanning import check_spanning, spanning_candidates
from costgraph._pricing.points import on_points, with_pairs
from costgraph._pricing.threshold import by_threshold, within_bottleneck
