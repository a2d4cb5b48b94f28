"""Decimals and fractions as the integers that they are multiples of, which NumPy adds a hundred times as fast."""

from fractions import Fraction

from attrs import evolve

from algebra._numeric import Array, column, scaled
from algebra._shared import traits
from costgraph._potentials import Potentials
from costgraph._sensitivity.residual import Optimum
from costgraph._sensitivity.values import Speller, joined


def in_integers(optimum: Optimum) -> tuple[Optimum, int]:
    """Of linear costs; and the factor, which is 1 if nothing has changed."""
    rising, reward, proof = optimum.rising, optimum.reward, optimum.proof
    if not traits(optimum.group).additive or rising.dtype != object:
        return optimum, 1
    if (found := scaled(rising if reward is None else joined([rising, reward]))) is None:
        return optimum, 1
    costs, factor = found

    def times(prices: Array) -> Array:
        exact = (Fraction(price) * factor for price in prices.tolist())
        return column([x.numerator if x.denominator == 1 else x for x in exact])

    if isinstance(proof, Potentials):
        proof = evolve(proof, rows=times(proof.rows), columns=times(proof.columns))
    else:
        proof = evolve(proof, nodes=times(proof.nodes))
    rising, reward = costs[: len(rising)], None if reward is None else costs[-1:]
    return optimum._replace(rising=rising, falling=rising[optimum.edges], reward=reward, proof=proof), factor


def unscaled(spell: Speller, factor: int) -> Speller:
    return spell if factor == 1 else lambda value: spell(Fraction(value) / factor)
