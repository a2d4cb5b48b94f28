"""What a cost is: protocols, built-in algebras and the law checker."""

from _edmonds_pickles import publish as _publish
from algebra import _pickling as _pickling
from algebra._composite import Lexicographic, Reversed
from algebra._largest import KLargest
from algebra._laws import LawViolation, check_laws
from algebra._protocols import Liftable, OrderedGroup, OrderedMonoid
from algebra._scalars import Max, Min, Product, Sum

__all__ = [
    "KLargest",
    "LawViolation",
    "Lexicographic",
    "Liftable",
    "Max",
    "Min",
    "OrderedGroup",
    "OrderedMonoid",
    "Product",
    "Reversed",
    "Sum",
    "check_laws",
]

_publish(__name__)
