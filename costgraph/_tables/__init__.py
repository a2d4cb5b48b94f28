"""Tables of any origin, read as graphs, networks and points. This is the door for the readers of files.

A reader splits its source into rows, and `table_of` makes them a `Table`. That is then read by one of `graph_of`,
`network`, `tableau`, `sites`, `amounts_of`, `balances` and `LongList`. The rest serves formats that are no tables.
"""

from costgraph._tables.amounts import amounts_of, as_written, balances, negated
from costgraph._tables.edges import edge_graph
from costgraph._tables.grid import Row, table_of, tidy
from costgraph._tables.long_lists import LongList
from costgraph._tables.matrices import tableau
from costgraph._tables.networks import Role, graph_of, limit_roles, network, or_refusal
from costgraph._tables.numbers import FAITHFUL_DIGITS, plain_numbers
from costgraph._tables.points import Sites, in_order_for, sites
from costgraph._tables.reading import Reading
from costgraph._tables.table import SAMPLE, Door, Table
from costgraph._tables.words import ERRORS, cleaned
