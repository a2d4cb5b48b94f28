"""Column generation: the optimum over very many edges, from a few solves on a few of them.

Each edge is a column of the problem's linear program, and so a constraint of its dual. The *restricted problem* has
only the *candidate* edges. Its optimum is feasible in the full problem, and its duals hold for the candidates.

1. Solve the restricted problem.
2. *Price* the other edges: an edge is wanted if the duals violate its constraint.
3. Add the few most wanted edges of each node, and go back to 1. If none is wanted, the duals are feasible in the full
   problem too, and prove the answer optimal there.

A restricted problem that is infeasible is priced as well (Farkas pricing). Its proof is a Hall violator or a Tutte set,
and an edge is wanted if it would break that proof. If none is, the full problem is infeasible for the same reason.

Pricing gives only edges that are not candidates, so the loop ends.
"""

import itertools
from collections.abc import Callable
from typing import TypeAlias, TypeVar

from algebra._numeric import Array

A = TypeVar("A")
Pricer: TypeAlias = Callable[[int], Array]
"""The wanted edges, given how many to take for each node. It gives none only if none is wanted."""

COUNT = 4  # edges for each node, at first
PATIENCE = 3  # iterations at the first count, which are all that most problems need
MOST = 32  # edges for each node in one iteration, so that its memory is linear in the nodes


def generate_columns(
    solve: Callable[[Array], tuple[A, Pricer]], edges: Array, count: int = COUNT, most: int = MOST
) -> A:
    """The first answer under which no edge is wanted, be it an optimum or a proof of infeasibility.

    ``solve`` adds the edges that it is given to its candidates, first these ``edges``. It may reuse its last answer.
    Once patience runs out, ``count`` doubles in each iteration, up to ``most``.
    """
    for iteration in itertools.count(1):
        answer, price = solve(edges)
        if not len(edges := price(count)):
            break
        if iteration >= PATIENCE:
            count = min(2 * count, most)
    return answer
