"""Files of amounts."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric import Array
from costgraph._tables import Table, amount_place, balances, by_label, label_place, without_footnotes
from edmonds._files.formats import Options, Path, table_in
from edmonds._files.source import load


def total_of(amounts: Any) -> Any:
    """Exact, or infinite. The amounts are checked only when the problem is posed."""
    values: Any = amounts.values() if isinstance(amounts, dict) else np.ravel(amounts).tolist()
    return sum(count * (x if abs(x) == math.inf else Fraction(x)) for x, count in Counter(values).items())


def _table(path: Path, options: Options) -> Table:
    options = Options(decimal=options.decimal, encoding=options.encoding)
    return without_footnotes(table_in(load(path, options.encoding), options))


def read_amounts(path: Path, options: Options, nodes: Any) -> dict[Any, Any] | Array:
    """Lines of a label and an amount; or bare amounts, in the order of the nodes."""
    table = _table(path, options)
    if not table.is_text(0) and (table.width == 1 or (table.width * table.height == len(nodes) and not table.names)):
        return table.numbers(range(table.width)).values.ravel()
    place = amount_place(table)
    return by_label(table, label_place(table, [place], nodes), table.numbers([place]).values.ravel().tolist(), nodes)


def read_balances(path: Path, options: Options, nodes: Any) -> dict[Any, Any]:
    return balances(_table(path, options), nodes)
