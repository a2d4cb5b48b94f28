"""What a cost is: protocols, built-in algebras and the law checker."""

from _edmonds_jit import trust as _trust
from _edmonds_pickles import publish as _publish
from algebra._builtin.extremes import Max, Min
from algebra._builtin.largest import KLargest
from algebra._builtin.lexicographic import Lexicographic
from algebra._builtin.product import Product
from algebra._builtin.reversed import Reversed
from algebra._builtin.sum import Sum
from algebra._builtin.transformed import Transformed
from algebra._laws import LawViolation, check_laws
from algebra._numeric.categories import category as _category  # noqa: F401
from algebra._protocols import Liftable, OrderedGroup, OrderedMonoid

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
    "Transformed",
    "check_laws",
]

_trust(__name__)
_publish(__name__)
