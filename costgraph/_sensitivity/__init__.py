"""Sensitivity analysis of a least-cost flow, and so of a plan or an assignment, from its residual network."""

from costgraph._sensitivity.edges import Ranges, with_all_pairs
from costgraph._sensitivity.residual import Optimum, Residual
from costgraph._sensitivity.results import Questioned
from costgraph._sensitivity.scaling import in_integers, unscaled
from costgraph._sensitivity.values import Speller, check_subtracts, speller, summed
