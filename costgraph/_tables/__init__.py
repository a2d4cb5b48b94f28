"""Tables of any origin, read as graphs, networks and points. This is the door for the readers of files."""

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
