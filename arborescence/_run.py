"""Every rule for the roots, as one contraction and one reading of its forest."""

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import Costs, Encoding
from arborescence._contracted import Contracted, Forest, Found, contract, work_on
from arborescence._duals import best_roots
from arborescence._encode import cheapest_edges
from arborescence._engine import terms
from arborescence._pose import Problem
from arborescence._threshold import under_threshold
from costgraph import Infeasible
from costgraph._shared import Network, counted, listed


def run(problem: Problem, spanning: bool = False) -> tuple[Network, Found]:
    """The optimum, and the part of the network in which it lies. ``spanning`` asks for one root, if none is given."""
    part = problem.reachable_part()
    is_sized = isinstance(part.size, int) and not spanning  # then it is read from the duals, so it needs a group
    network, costs = part.network, part.network.pricing.lifted(as_group=is_sized)
    if part.roots is not None and (found := _on_candidates(network, costs, part.roots)):
        return network, found

    def on_all_edges(encoding: Encoding) -> tuple[Found, Array, Array]:
        found: Found | None
        if part.roots is None:
            found = _with_chosen_roots(part, encoding, spanning)
        elif (found := _from_roots(network, encoding, part.roots, work_on(network))) is None:
            raise part.unreachable(part.roots, f"from {listed(part.labels(part.roots))}")
        return found, found.edges, found.decisive

    return network, costs.solve(terms(part.node_count), on_all_edges)


def _from_roots(network: Network, encoding: Encoding, roots: Array, work: int) -> Found | None:
    if not network.is_dense and network.pricing.decided_by() == "worst":
        return under_threshold(network, encoding, roots, work)
    return contract(network, encoding, roots, lambda run: run.found() if run.feasible else None, work=work)


def _on_candidates(network: Network, costs: Costs, roots: Array) -> Found | None:
    """The size of the whole network decides the tier, and its costs whether floats are accurate enough."""
    if (candidates := cheapest_edges(network, costs, roots)) is None:
        return None
    smaller, places, real_count = candidates
    encoding = smaller.pricing.encode(terms(len(roots)))
    found = _from_roots(smaller, encoding, roots, work_on(network))
    if found and evolve(encoding, costs=costs.values).exceeds_tolerance(places[found.edges], found.decisive):
        found = _from_roots(smaller, smaller.pricing.encode(terms(len(roots)), exact=True), roots, work_on(network))
    if found is None or found.entering.max() >= real_count:
        return None
    return found._replace(entering=np.where(found.entering == NONE, NONE, places[found.entering]))


def _with_chosen_roots(problem: Problem, encoding: Encoding, spanning: bool) -> Found:
    def read(run: Contracted) -> Found:
        if not run.feasible or (spanning and run.solver.source_count > 1):
            raise _reason(problem, run.forest())
        if isinstance(problem.size, int) and not spanning:
            run.reroot(_roots_for_size(problem, encoding, run.forest()))
        return run.found()

    return contract(problem.network, encoding, problem.may_root, read, choosing=True, free=problem.size is None)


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
