"""Every rule for the roots, as one contraction and one reading of its forest."""

import numpy as np
from attrs import evolve

from algebra._bridge import NONE
from algebra._columns import Array
from algebra._encoding import Encoding, encode, lifted
from algebra._protocols import Algebra
from arborescence._duals import best_roots
from arborescence._forest import Contracted, Forest, Found, contract, terms, work_on
from arborescence._problem import Problem
from arborescence._results import Branching, is_bottleneck
from arborescence._shortlist import shortlisted
from arborescence._threshold import by_threshold
from costgraph import Infeasible
from costgraph._errors import counted, listed
from costgraph._network import Network
from costgraph._solution import solution_fields


def solve(problem: Problem, *, spanning: bool = False) -> Branching:
    """The optimum. With ``spanning`` and no given roots it has one root, the best."""
    part = problem.reachable_part()
    exact_size = isinstance(part.size, int) and not spanning
    if part.roots is not None and (found := _on_shortlist(part.network, part.algebra, part.roots)):
        return branching(problem, part.network, found)

    def run(encoding: Encoding) -> tuple[Found, Array, Array]:
        found: Found | None
        if part.roots is None:
            found = _with_chosen_roots(part, encoding, spanning, exact_size)
        elif (found := _from_roots(part.network, part.algebra, encoding, part.roots, work_on(part.network))) is None:
            raise part.unreachable(part.roots, f"from {listed(part.labels(part.roots))}")
        return found, found.entering[found.entering != NONE], found.decisive

    costs = lifted(part.algebra, part.network.costs, as_group=exact_size)
    return branching(problem, part.network, costs.solve(terms(part.network), run))


def _from_roots(network: Network, algebra: Algebra, encoding: Encoding, roots: Array, work: int) -> Found | None:
    if is_bottleneck(algebra) and not network.is_dense:
        return by_threshold(network, encoding, roots, work)
    return contract(network, encoding, roots, lambda run: run.found() if run.feasible else None, work=work)


def _on_shortlist(network: Network, algebra: Algebra, roots: Array) -> Found | None:
    """The size of the whole network decides the tier, and its costs whether floats are accurate enough."""
    if (shortlist := shortlisted(network, algebra, roots)) is None:
        return None
    smaller, edges = shortlist
    encoding = encode(algebra, smaller.costs, terms(network))
    found = _from_roots(smaller, algebra, encoding, roots, work_on(network))
    if found is None or found.entering.max() >= len(edges):
        return None
    found = found._replace(entering=np.where(found.entering == NONE, NONE, edges[found.entering]))
    whole = evolve(encoding, costs=network.costs)
    return None if whole.blurs(found.entering[found.entering != NONE], found.decisive) else found


def _with_chosen_roots(problem: Problem, encoding: Encoding, spanning: bool, exact_size: bool) -> Found:
    def read(run: Contracted) -> Found:
        if not run.feasible or (spanning and run.solver.source_count > 1):
            raise _reason(problem, run.forest())
        if exact_size:
            run.reroot(_roots_for_size(problem, encoding, run.forest()))
        return run.found()

    return contract(problem.network, encoding, problem.may_root, read, choosing=True, free=problem.size is None)


def branching(problem: Problem, network: Network, found: Found) -> Branching:
    """The result of what was found on ``network``, the problem's or a part of it."""
    roots = found.entering == NONE if problem.roots is None else problem.roots
    fields = solution_fields(network, problem.algebra, np.sort(found.entering[found.entering != NONE]), found.compiled)
    return Branching(**fields, problem=problem, roots=np.flatnonzero(roots), forest=found.forest)


def _reason(problem: Problem, forest: Forest) -> Infeasible:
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
