"""What solvers use of `costgraph`, beside its public names and `_pricing`: posing, and proving."""

from costgraph._adapters import as_graph, has_function, is_two_sided
from costgraph._bounds import (
    UNLIMITED,
    check_ranges,
    edge_limits,
    exact_sum,
    limited,
    node_bounds,
    node_ranges,
    per_edge,
    sums_by,
    whole_numbers,
)
from costgraph._capacities import with_capacities
from costgraph._earlier import Earlier, check_start, earlier, is_thin
from costgraph._either_way import EitherWay, mirrored
from costgraph._entries import without_mirrored
from costgraph._errors import CostError, Shortage, brief, counted, flag, listed, require, reworded, short_by
from costgraph._fidelity import check_lifted, check_screened
from costgraph._flows import Region
from costgraph._graphs import AnyGraph
from costgraph._labelled import by_edge, by_node
from costgraph._laminar import Laminar
from costgraph._named import EdgeChoice, Named, edge_list, of_one_edge
from costgraph._networks import balances_of, network_of
from costgraph._owning import lent, owned, read_only
from costgraph._plain import Plain, by_id, plain_form, with_limit
from costgraph._points.distances import Distances
from costgraph._points.query import SCATTER
from costgraph._potentials import COLUMNS, ROWS, Limits, Marginals, NodePotentials, Potentials
from costgraph._queue import EventQueue
from costgraph._rebalancing import FAVOURITES, rebalanced
from costgraph._reductions import asked_of, at_costs, measured
from costgraph._rivals import Rivalled
from costgraph._screened import Network, screen
from costgraph._search import reachable_from
from costgraph._solution import Solution
from costgraph._storable import LARGEST_INDEX, Storable
from costgraph._storage import Stored, check_counts, check_size, cost_array, labelled, named_columns, numbers_of
from costgraph._tables.frames import is_frame
from costgraph._tensors import is_tensor, untensored
from costgraph._totals import Rest, Totalled, free_cost, joined, out_of_reach
from costgraph._typing import C, GraphLike, L, MatrixLike
from costgraph._within import Near, check_within, exceeding, forbids_any, narrowed
