"""What graphs, their costs and results share: the limit on their size, and how they are pickled."""

from attrs import fields

from _edmonds_pickles import opened, stored

LARGEST_INDEX = 2**30 - 1
"""Engines number nodes and edges in 32 bits, and some of them twice over."""


class Storable:
    """An attrs class that is pickled as its fields, under their public names."""

    def __getstate__(self) -> object:
        return stored({field.alias: getattr(self, field.name) for field in fields(type(self))})  # type: ignore[arg-type]

    def __setstate__(self, state: object) -> None:
        self.__init__(**opened(type(self).__name__, state))  # type: ignore[misc]
