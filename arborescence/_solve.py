"""Every rule for the roots, as one contraction and one reading of its forest."""

import numpy as np

from algebra._bridge import NONE
from algebra._columns import Array
from algebra._encoding import Encoding
from algebra._protocols import can_subtract
from arborescence._duals import best_roots
from arborescence._forest import Contracted, Forest, contract, encoded
from arborescence._problem import Problem
from arborescence._results import Branching
from costgraph import Infeasible
from costgraph._errors import counted, listed
from costgraph._network import Network
from costgraph._solution import solution_fields


def solve(problem: Problem, *, spanning: bool = False) -> Branching:
    """The optimum. With ``spanning`` and no given roots it has one root, the best."""
    posed, problem = problem, problem.reachable_part()
    exact_size = isinstance(problem.size, int) and not spanning
    encoding = encoded(problem.network, problem.algebra, as_group=exact_size)

    def read(run: Contracted) -> Branching:
        if not run.feasible or (spanning and problem.roots is None and run.solver.source_count > 1):
            raise _reason(problem, run.forest())
        forest = run.forest() if can_subtract(encoding.algebra) else None
        if exact_size and forest is not None:
            run.reroot(_roots_for_size(problem, encoding, forest))
        return branching(posed, run.entering(), run.tier.compiled, forest, network=problem.network)

    if problem.roots is not None:
        return contract(problem.network, encoding, problem.roots, read)
    return contract(problem.network, encoding, problem.may_root, read, choosing=True, free=problem.size is None)


def branching(problem: Problem, entering: Array, compiled: bool, forest: Forest | None, network: Network) -> Branching:
    """The result in which each node has its ``entering`` edge of ``network``, a part of the problem's."""
    roots = entering == NONE if problem.roots is None else problem.roots
    edges = np.sort(entering[entering != NONE])
    fields = solution_fields(network, problem.algebra, edges, compiled)
    return Branching(**fields, problem=problem, roots=np.flatnonzero(roots), forest=forest)


def _reason(problem: Problem, forest: Forest) -> Infeasible:
    if problem.roots is not None:
        return problem.unreachable(problem.roots, f"from {listed(problem.labels(problem.roots))}")
    tops = forest.tops()[: problem.node_count]
    for source in np.setdiff1d(forest.sources, tops[problem.may_root])[:1]:
        cycle = problem.labels(tops == source)
        return Infeasible(f"required edges form a cycle through {listed(cycle)}", cycle)
    first = np.zeros(problem.node_count, bool)
    first[np.isin(tops, forest.sources).argmax()] = True
    return problem.unreachable(first, f"from {listed(problem.labels(first))}, nor can any other root reach all")


def _roots_for_size(problem: Problem, encoding: Encoding, forest: Forest) -> Array:
    """Theorem 3 of Edmonds: a branching of k edges has n - k roots."""
    assert isinstance(problem.size, int)
    most, least = problem.node_count - len(forest.sources), int((~problem.may_root).sum())
    if problem.size > most:
        closed = problem.labels(np.isin(forest.tops()[: problem.node_count], forest.sources))
        raise Infeasible(
            f"no branching has {counted(problem.size, 'edge')}: the most is {most}, "
            f"since no edge enters {counted(len(forest.sources), 'set')} of nodes among {listed(closed)}",
            closed,
        )
    if problem.size < least:
        message = f"no branching has {counted(problem.size, 'edge')}, since {least} are required"
        raise Infeasible(message, problem.labels(~problem.may_root))
    return best_roots(forest, encoding.algebra, problem.may_root, problem.node_count - problem.size)
