"""All that the packages below may use of this one, beside its public names."""

from costgraph._adapters import as_graph, has_function, is_two_sided
from costgraph._bounds import UNLIMITED, check_ranges, edge_limits, exact_sum, limited, node_bounds, node_ranges
from costgraph._bounds import per_edge, sums_by
from costgraph._entries import without_mirrored
from costgraph._errors import ArgumentError, CostError, brief, counted, flag, listed, require
from costgraph._fidelity import check_lifted, check_screened
from costgraph._flows import Region
from costgraph._graphs import AnyGraph
from costgraph._labelled import by_edge, by_node
from costgraph._laminar import Laminar
from costgraph._named import EdgeChoice, Named
from costgraph._networks import balances_of, network_of
from costgraph._owning import lent, owned, read_only
from costgraph._points.distances import Distances
from costgraph._points.levels import Amounts, Guess, best_partners, coarse_start
from costgraph._points.pricing import Prices, nearest, pairs
from costgraph._points.query import Query
from costgraph._points.rounds import on_points, with_pairs
from costgraph._points.spanning import check_spanning, spanning_pool
from costgraph._potentials import COLUMNS, ROWS, Limits, Marginals, NodePotentials, Potentials
from costgraph._queue import EventQueue
from costgraph._screened import Network, screen
from costgraph._search import reachable_from
from costgraph._shortlist import BLOCK, Shortlist
from costgraph._solution import Solution
from costgraph._storable import LARGEST_INDEX
from costgraph._storage import Stored, check_counts, check_size, cost_array, labelled, numbers_of
from costgraph._tables import words as table_words
from costgraph._tables.amounts import amount_place, as_written, balances, by_label, label_place, negated
from costgraph._tables.edges import check_header, edge_places, edge_reading
from costgraph._tables.grid import Row, table_of, tidy, usual_width
from costgraph._tables.interpreter import interpret, laid_out
from costgraph._tables.margins import without_footnotes
from costgraph._tables.matrices import tableau
from costgraph._tables.networks import ROLES, Role, limit_places, network, with_limits
from costgraph._tables.numbers import FAITHFUL_DIGITS, looks_numeric, plain_numbers
from costgraph._tables.points import Sites, latitude_first, sites
from costgraph._tables.reading import Reading
from costgraph._tables.table import SAMPLE, Door, Table
from costgraph._tensors import is_tensor, untensored
from costgraph._threshold import by_threshold, within_bottleneck
from costgraph._typing import C, L, GraphLike, MatrixLike
from costgraph._witness import Witness
