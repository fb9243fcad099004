"""Completes a proof's multipliers and squares with the further squares that make its identity exact.

A proof says that factor·rhs − lhs is a sum of facts and of squares, each times a number that is not negative.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.sdp.batches import Numbers
from lyapcheck.sdp.posed import Constraint, Posed, PosedGoal

Combination = Mapping[int, Fraction]
"""A combination gives a vector's coefficients, by the indices of the unknown vectors."""
Squares = Sequence[tuple[Fraction, Combination]]
Form = dict[tuple[int, ...], Fraction]
"""A form has each unknown number's coefficient under (i,), and each Gram entry's, symmetrically, under (i, j)."""


@dataclass(frozen=True)
class Multipliers:
    """The multipliers of a proof write factor·rhs − lhs as a weighted sum of constraints and squares."""

    goal: PosedGoal
    """This is the goal, with its coefficients in fractions."""
    factor: Fraction
    facts: Sequence[tuple[Fraction, Constraint]]
    squares: Squares
    further: Squares = ()
    """These further squares absorb the remainder that rounding has left."""


def _add_product(form: Form, weight: Fraction, a: Combination, b: Combination) -> None:
    for i, u in a.items():
        share = weight * u / 2
        for j, v in b.items():
            form[i, j] += (half := share * v)
            form[j, i] += half


def sparse(row: np.ndarray) -> dict[int, Fraction]:
    return {i: Fraction(row[0, i]) for i in np.flatnonzero(row[0]).tolist()}


def expanded(*terms: tuple[Fraction | int, Numbers]) -> Form:
    form: Form = defaultdict(Fraction)
    for weight, number in terms:
        for i, c in sparse(number.linear).items():
            form[i,] += weight * c
        for a, b in number.products:
            _add_product(form, Fraction(weight), sparse(a), sparse(b))
    return form


def stated(exact: Posed, facts: Sequence[Constraint]) -> list[Numbers]:
    """Returns each constraint as a number that is at least 0."""
    numbers = dict[Constraint, Numbers]()
    for label in {fact.label for fact in facts}:
        batch = exact.facts(label, pairs := sorted({fact.pair for fact in facts if fact.label == label}))
        numbers |= {Constraint(label, pair): batch.rows([row]) for row, pair in enumerate(pairs)}
    return [numbers[fact] for fact in facts]


def completed(proof: Multipliers, exact: Posed, null: Sequence[tuple[int, Combination]] = ()) -> Multipliers:
    """Returns the proof with its further squares, or raises RejectedError.

    What is left must vanish on the `null` vectors, each of which has a pivot. Without the pivots' rows and columns, its
    diagonal must outweigh the rest of each row, which makes it a sum of squares.
    """
    goal, facts = proof.goal, stated(exact, [fact for _, fact in proof.facts])
    weighted = ((-weight, fact) for (weight, _), fact in zip(proof.facts, facts, strict=True))
    rest = expanded((proof.factor**goal.power, goal.rhs), (-1, goal.lhs), *weighted)
    for weight, vector in proof.squares:
        _add_product(rest, -weight, vector, vector)
    if any(value for key, value in rest.items() if len(key) == 1):
        raise RejectedError("the function's values do not cancel")
    axes: dict[int, Combination] = {
        i: {i: Fraction(1)} for i in sorted({key[0] for key, value in rest.items() if value})
    }
    indices = list(axes)
    for pivot, vector in null:
        if not vector.get(pivot) or any(sum(rest[i, j] * vector.get(j, 0) for j in axes) for i in axes):
            raise RejectedError("the remainder does not vanish where it is said to")
        struck = axes.pop(pivot, {pivot: Fraction(1)})
        axes = {i: _plus(axis, -vector.get(i, 0) / vector[pivot], struck) for i, axis in axes.items()}
    indices = [i for i in indices if i in axes]
    further = [(rest[i, i] - sum(abs(rest[i, j]) for j in indices if j != i), axes[i]) for i in indices]
    if any(weight < 0 for weight, _ in further):
        raise RejectedError("what remains is not a sum of squares")
    pairs = ((rest[i, j], axes[i], axes[j]) for i, j in itertools.combinations(indices, 2))
    further += [(abs(c), _plus(a, Fraction(1 if c > 0 else -1), b)) for c, a, b in pairs if c]
    return replace(proof, further=[term for term in further if term[0]])


def _plus(a: Combination, c: Fraction, b: Combination) -> Combination:
    return {i: one for i in {*a, *b} if (one := a.get(i, 0) + c * b.get(i, 0))} if c else a
