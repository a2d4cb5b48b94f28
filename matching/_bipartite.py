"""Bipartite problems on the engine of alternating paths: posing them, and reading what it leaves."""

from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, frozen

from algebra._audit import judge
from algebra._columns import Array
from algebra._encoding import Encoding, Lifted, lifted
from algebra._protocols import Algebra
from algebra._scalars import SUM
from costgraph import Infeasible
from costgraph._errors import counted, require
from costgraph._network import Network
from matching._flows import (
    COLUMNS,
    NO_LOWER_LIMIT,
    ROWS,
    Limits,
    Potentials,
    check_flow,
    check_potentials,
    infeasible,
    shortage,
)
from matching._paths import engine
from matching._threshold import by_threshold, has_threshold


class Answer(NamedTuple):
    amounts: Array
    certificate: Potentials | None
    compiled: bool
    decisive: Array


@frozen(eq=False)
class BipartiteProblem:
    network: Network
    algebra: Algebra
    limits: Limits
    partial: bool = False  # only for an assignment: whether to pair as many as can be, if not all of one side

    def group(self) -> Lifted:
        return lifted(self.algebra, self.network.costs, as_group=True)

    def solve(self) -> tuple[Array, Answer]:
        """The edges that are used, in ascending order, and the rest of the answer."""
        if has_threshold(self.algebra):
            edges, answer = by_threshold(
                self.network, self.algebra, lambda x: evolve(self, network=x, algebra=SUM).solve()
            )
            return edges, answer._replace(certificate=None)
        return self.group().solve(engine.terms(self.network.shape), self._solve)

    def _solve(self, encoding: Encoding) -> tuple[tuple[Array, Answer], Array, Array]:
        edges, answer, stranded = _run(self.network, encoding, self.limits, self.partial)
        if stranded is not None and not self.partial:
            raise self._reason(stranded)
        if stranded is not None:
            edges, answer = self._largest(encoding, stranded)
        return (edges, answer), edges, answer.decisive

    def _reason(self, stranded: "_Stranded") -> Infeasible:
        """The stranded nodes have too much to give, so with the hub among them, the others get too little."""
        side, members = stranded.side, stranded.masks[stranded.side]
        if stranded.has_hub:
            side, members = 1 - side, ~stranded.masks[1 - side]
        members = members & (self.limits.low[side] > 0)
        needed, available = shortage(self.network, self.limits, side, members, NO_LOWER_LIMIT)
        other = ("column", "row")[side]
        message = f"{{}} must have {counted(needed, 'edge')} in all, but the {other}s can give only {available}"
        return infeasible(self.network, side, members, message)

    def _largest(self, encoding: Encoding, stranded: "_Stranded") -> tuple[Array, Answer]:
        """König: the stranded partners and the other seekers cover all edges, and are as many as the pairs.

        So the largest matchings are those that match all of that cover, and none of it with itself.
        """
        cut = tuple(mask ^ (side == stranded.side) for side, mask in enumerate(stranded.masks))
        tails, heads = self.network.all_ends()
        keep = ~(cut[ROWS][tails] & cut[COLUMNS][heads])
        limits = evolve(self.limits, low=(cut[ROWS].astype(np.int64), cut[COLUMNS].astype(np.int64)))
        kept = None if self.network.is_dense else np.flatnonzero(keep)
        encoding = encoding if kept is None else encoding.map(lambda costs: costs[kept])
        edges, answer, _ = _run(self.network.only(keep), encoding, limits, False)
        assert answer.certificate is not None
        certificate = evolve(answer.certificate, cut=(cut[ROWS], cut[COLUMNS]))
        return edges if kept is None else kept[edges], answer._replace(certificate=certificate)

    def verify(self, edges: Array, amounts: Array, certificate: Potentials) -> None:
        limits = self.limits
        require(certificate.cut is None or self.partial, "only a partial solution has a cut")
        if certificate.cut is not None:
            limits = evolve(limits, low=(limits.low[ROWS] * 0, limits.low[COLUMNS] * 0))
        check_flow(self.network, limits, edges, amounts, NO_LOWER_LIMIT)
        algebra, costs = self.group()
        marginals = judge(algebra, costs, costs.flat[edges]), costs, costs.flat[edges]
        check_potentials(self.network, limits, (edges, amounts, NO_LOWER_LIMIT), marginals, certificate)


class _Stranded(NamedTuple):
    side: int  # whose nodes took their cheapest edges
    masks: Any  # of the rows, and of the columns
    has_hub: bool


def _run(
    network: Network, encoding: Encoding, limits: Limits, persists: bool
) -> tuple[Array, Answer, _Stranded | None]:
    """Let the side that must have more edges choose first, which leaves the least for the paths to mend."""
    side = COLUMNS if limits.low[COLUMNS].sum() > limits.low[ROWS].sum() else ROWS
    posed = network
    if side == COLUMNS:
        posed = network.transposed()
        encoding = encoding.map(np.transpose)
        limits = Limits(limits.low[::-1], limits.high[::-1], limits.upper.T)
    outcome = engine.solve(posed, encoding, limits, persists)
    edges, amounts = outcome.edges, outcome.amounts
    if side == COLUMNS and network.is_dense:
        columns, rows = posed.ends(edges)
        edges = rows * network.shape[1] + columns
        edges, amounts = np.sort(edges), amounts[edges.argsort()]

    def by_side(values: Array) -> list[Array]:
        seekers, partners = values[posed.shape[1] : sum(posed.shape)], values[: posed.shape[1]]
        return [seekers, partners] if side == ROWS else [partners, seekers]

    rows, columns = by_side(encoding.restore(outcome.prices))
    answer = Answer(amounts, Potentials(rows, columns), outcome.compiled, outcome.decisive)
    if outcome.stranded is None:
        return edges, answer, None
    return edges, answer, _Stranded(side, by_side(outcome.stranded), bool(outcome.stranded[-1]))
