"""Tables of any origin, read as graphs, networks and points. This is the door for the readers of files.

A reader splits its source into rows, `table_of` makes them a `Table`, and `Directions` adds what the caller says of it.
That is then read by one of `graph_of`, `network`, `tableau`, `sites`, `node_amounts` and `LongList`, each of which
gives a `Reading`. The rest serves formats that are no tables.
"""

from costgraph._tables.amounts import as_written, negated
from costgraph._tables.directions import Directions
from costgraph._tables.edges import edge_graph
from costgraph._tables.grid import Row, table_of, tidy
from costgraph._tables.layouts import check_layout
from costgraph._tables.long_lists import LongList
from costgraph._tables.matrices import tableau
from costgraph._tables.networks import graph_of, network, or_refusal
from costgraph._tables.nodes import balances, bare_amounts, is_about, is_node_list, node_amounts, shares_labels
from costgraph._tables.numbers import FAITHFUL_DIGITS, plain_numbers
from costgraph._tables.points import Sites, in_order_for, sites
from costgraph._tables.reading import Reading
from costgraph._tables.roles import AMOUNTS, EDGES, GROUP_SIZES, LIMITS, Role, limit_roles
from costgraph._tables.table import SAMPLE, Door, Table
from costgraph._tables.vocabulary import has
from costgraph._tables.words import ERRORS, cleaned
