"""What a cost is: protocols, built-in algebras and the law checker."""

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
