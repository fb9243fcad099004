"""Proves the theorem from end to end, for constant coefficients, by Opial's lemma with the V of `frequency`."""

import itertools
from collections.abc import Sequence
from typing import Any

from generators.numerics.precise import Number
from theorems.fourth_order import certificates, conclusions
from theorems.fourth_order.common import derivatives
from theorems.fourth_order.frequency import Squares, V, W, below_V, coefficients, margins, weight
from theorems.fourth_order.model import CONSTANT_MODEL
from theorems.fourth_order.proof import value
from theorems.language.certificate import Argument, Square, Terms, Whole, times
from theorems.language.samples import Samples

Rows = Sequence[Sequence[Number]]
"""Each row gives a vector, as a combination of the vectors in a sum of squares."""


def trace(squares: Squares, rows: Rows) -> Number:
    """Returns the trace of the form's inverse. The form is at least the rows' squares, over this."""
    return sum(t * t / c for row in rows for t, (c, _) in zip(row, squares, strict=True))


def lagrange(squares: Squares, rows: Rows) -> Terms:
    """Adds up to the trace times the form, less the rows' squares, by Lagrange's identity."""
    for row in rows:
        for (p, (c, v)), (q, (d, w)) in itertools.combinations(zip(row, squares, strict=True), 2):
            yield 1 / (c * d), Square(p * d * w - q * c * v)


def surplus(squares: Squares, lesser: Squares) -> Terms:
    return ((c - d, Square(v)) for (c, v), (d, _) in zip(squares, lesser, strict=True))


def comes_to_rest(s: Any, proof: Argument) -> None:
    """Proves that the flow comes to rest.

    With μ in place of their coefficients, W bounds u₁ to u₄, and the bound on V bounds the state.
    """
    limit, y, u, mu = coefficients(s), weight(s), derivatives(s), s.call(conclusions.LEAST)
    spent, held = [(mu, v) for _, v in W(limit, y, u)], below_V(limit, mu, mu, u)
    motion = [(1, 0, 0, -1 / y), (0, 0, 1, 0), (0, 0, 0, 1), (0, 1, -y, 0)]
    state = [(1, -s.beta2, -s.beta3, -s.beta4), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
    rate, level = 1 / trace(spent, motion), 1 / trace(held, state)

    def falls(s: Samples) -> Terms:
        yield from certificates.key(s)
        yield from surplus(W(limit, y, u), spent)
        yield from times(rate, lagrange(spent, motion))

    def bounds(s: Samples) -> Terms:
        yield from certificates.definite(s)
        yield from surplus(below_V(limit, *margins(limit, y), u), held)
        yield from times(level, lagrange(held, state))

    hints = {
        "W is not negative": lambda _: [(1, Square(one)) for one in u[1:]],
        "V falls": falls,
        "V bounds the distance": bounds,
    }
    proof.limit(conclusions.AT_REST, value(V(limit, y), u), rate, level, hints)


WHOLE = [
    Whole(
        f"fourth-order.thm.{name}",
        conclusions.comes_to_rest,
        comes_to_rest,
        CONSTANT_MODEL,
        before=conclusions.least_coefficient,
        restricted="for constant α and βᵢ",
    )
    for name in ("converges", "integral")
]
