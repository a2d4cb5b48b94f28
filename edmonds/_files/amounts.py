"""Files of amounts."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from costgraph._tables import Table, amounts_of, as_written
from edmonds._files.formats import Options, Path, table_in
from edmonds._files.source import load


def total_of(amounts: Any) -> Any:
    """Exact, or infinite. The amounts are checked only when the problem is posed."""
    values: Any = amounts.values() if isinstance(amounts, dict) else np.ravel(amounts).tolist()
    return sum(count * (x if abs(x) == math.inf else Fraction(x)) for x, count in Counter(values).items())


def amounts_table(path: Path, options: Options) -> Table:
    options = Options(decimal=options.decimal, encoding=options.encoding)
    return table_in(load(path, options.encoding), options)


def read_amounts(path: Path, options: Options, nodes: Sequence[Hashable]) -> Any:
    return as_written(amounts_of(amounts_table(path, options), nodes))
