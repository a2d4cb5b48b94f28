"""A column of pandas, polars or Arrow as costs, where NumPy or a list would lose an order, a zone or a nanosecond."""

import re
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import as_costs

_CATEGORICAL = "categor", "enum", "dictionary"
_TIMES = "date", "duration", "timedelta", "timestamp"
_NANOSECONDS = re.compile(r"(duration|datetime|timestamp)(\(time_unit='ns'|\[ns)")


class Categories(NamedTuple):
    values: tuple[Any, ...]
    is_ordered: bool


def type_name(cells: Any) -> str:
    return str(cells.type if hasattr(cells, "to_pylist") else getattr(cells, "dtype", "")).casefold()


def as_list(values: Any) -> list[Any]:
    """The Python values in an array, a tensor, a table's column or any iterable."""
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return list(values)


def is_special(values: Any) -> bool:
    """Whether this is a table's column of categories or of times."""
    return not isinstance(values, np.ndarray | list | tuple) and type_name(values).startswith(_CATEGORICAL + _TIMES)


def categories_of(series: Any) -> Categories | None:
    if not (kind := type_name(series)).startswith(_CATEGORICAL):
        return None
    if kind.startswith("dictionary"):
        arrow = series.array.__arrow_array__() if hasattr(series, "isna") else series
        whole = arrow.combine_chunks() if hasattr(arrow, "chunks") else arrow
        return Categories(tuple(whole.dictionary.to_pylist()), arrow.type.ordered)
    if kind.startswith("categorical"):  # polars', whose categories are shared with other columns
        return Categories(tuple(series.drop_nulls().unique().to_list()), False)
    return Categories(tuple(as_list(series.dtype.categories)), getattr(series.dtype, "ordered", True))


def needs_numpy(series: Any) -> bool:
    """Whether it has parts of a microsecond, which only pandas' and NumPy's times can hold."""
    if hasattr(series, "isna") or not _NANOSECONDS.match(type_name(series)):
        return False
    times = np.asarray(series)
    return bool((times[~np.isnat(times)].view(np.int64) % 1000).any())


def listed(columns: list[Any]) -> list[list[Any]]:
    """The cells of each column. Those of one type come in one form, so that they can be compared."""
    fine = {type_name(series) for series in columns if needs_numpy(series)}
    return [list(np.asarray(series)) if type_name(series) in fine else as_list(series) for series in columns]


def cost_cells(columns: list[Any]) -> list[list[Any]]:
    """`listed`, with each category in its order."""
    found = listed(columns)
    for cells, categories in zip(found, map(categories_of, columns)):
        if categories and (costs := as_costs(*categories)):
            cells[:] = [costs.get(cell, cell) for cell in cells]
    return found
