"""The stored form of the one algebra that has private fields."""

from _edmonds_pickles import store
from algebra._composite import Lexicographic

store(Lexicographic, lambda self: {"parts": self.parts}, lambda self, parts: Lexicographic.__init__(self, *parts))
