"""Checks a proof in fractions, with no solver. With `tracing/formal.py`, `tracing/oracles.py` and the class's
inequalities, this is all that a proof rests on.

A proof says that factor·rhs − lhs is a sum of facts and squares, each times a number that is not negative, and of a
remainder that is plainly not negative either.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lyapcheck.tracing.formal import Scalar
from lyapcheck.tracing.oracles import Oracles
from lyapcheck.tracing.program import Fact, Goal

Combination = Mapping[int, Fraction]
"""A vector, by the places of the unknowns."""
Form = dict[tuple[int, ...], Fraction]
"""The coefficient of each unknown number, under (i,); and a symmetric matrix on the unknown vectors, under (i, j)."""


class RejectedError(Exception):
    """Says why."""


@dataclass(frozen=True)
class Proof:
    label: str
    factor: Fraction
    facts: Sequence[tuple[Fraction, Fact]]
    squares: Sequence[tuple[Fraction, Combination]]
    kernel: Sequence[tuple[int, Combination]] = ()
    """Vectors on which the remainder vanishes, each with a place that can then be struck out."""


def _add_product(form: Form, weight: Fraction, a: Combination, b: Combination) -> None:
    for i, u in a.items():
        share = weight * u / 2
        for j, v in b.items():
            form[i, j] += (half := share * v)
            form[j, i] += half


def expanded(*terms: tuple[Fraction | int, Scalar]) -> Form:
    form: Form = defaultdict(Fraction)
    for weight, number in terms:
        for i in np.flatnonzero(number.linear[0]).tolist():
            form[i,] += weight * number.linear[0, i]
        for product in number.products:
            a, b = ({i: Fraction(row[0, i]) for i in np.flatnonzero(row[0]).tolist()} for row in product)
            _add_product(form, Fraction(weight), a, b)
    return form


def stated(oracles: Oracles, facts: Sequence[Fact]) -> list[Scalar]:
    """Each as a number that is at least 0, if the class does assert it."""
    numbers = dict[Fact, Scalar]()
    for rule in {fact.rule for fact in facts}:
        allowed = oracles.pairs(rule, range(len(oracles.basis.names))) if rule in (*oracles.rules, "given") else []
        pairs = sorted({fact.pair for fact in facts if fact.rule == rule} & {*allowed})
        for group in [[pair] for pair in pairs] if rule == "given" or not pairs else [pairs]:
            for label, batch in oracles.facts(rule, group):
                numbers |= {Fact(rule, label, pair): batch.rows([row]) for row, pair in enumerate(group)}
    if unknown := [fact for fact in facts if fact not in numbers]:
        raise RejectedError(f"the class does not assert “{unknown[0].label}” at the points that it names")
    return [numbers[fact] for fact in facts]


def check(proof: Proof, oracles: Oracles, goal: Goal) -> bool:
    """Raises RejectedError, or says whether there is a remainder."""
    if proof.factor < 0 or any(term[0] < 0 for terms in (proof.facts, proof.squares) for term in terms):
        raise RejectedError("a multiplier is negative")
    facts = zip((-weight for weight, _ in proof.facts), stated(oracles, [f for _, f in proof.facts]), strict=True)
    rest = expanded((proof.factor**goal.power, goal.rhs), (-1, goal.lhs), *facts)
    for weight, vector in proof.squares:
        _add_product(rest, -weight, vector, vector)
    if any(value for key, value in rest.items() if len(key) == 1):
        raise RejectedError("the function's values do not cancel")
    places = {key[0] for key in rest}
    for place, vector in proof.kernel:
        if not vector.get(place) or any(sum(rest[i, j] * vector.get(j, 0) for j in places) for i in places):
            raise RejectedError("the remainder does not vanish where it is said to")
        places.discard(place)
    # A matrix whose diagonal outweighs the rest of each row is a sum of squares.
    if any(rest[i, i] < sum(abs(rest[i, j]) for j in places - {i}) for i in places):
        raise RejectedError("what remains is not a sum of squares")
    return any(rest.values())


def factors(proofs: Sequence[Proof], goals: Sequence[Goal]) -> list[Fraction]:
    """Those for which all the goals are proved, in ascending order. One can be raised only if rhs ≥ 0."""

    def is_proved(goal: Goal, factor: Fraction) -> bool:
        own = [proof.factor for proof in proofs if proof.label == goal.label]
        return factor in own or (goal.rhs.is_square and any(one < factor for one in own))

    tried = sorted({Fraction(1), *(proof.factor for proof in proofs)})
    return [factor for factor in tried if all(is_proved(goal, factor) for goal in goals)]
