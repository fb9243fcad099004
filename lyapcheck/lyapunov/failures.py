"""Looks for a state, with values of the parameters, at which an inequality is false though all its facts hold."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.lyapunov.reader import Reader
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp import solver
from lyapcheck.sdp.linear import Forms
from lyapcheck.sdp.ratios import ATOMS, RING, ROOTS, Ratio, value_at
from lyapcheck.symbolic.run_tape import RunTape

A_FEW, SOME, MANY = 6, 40, 200
"""These say how many points of the domain are tried: before a proof is sought, before one of a higher degree is, and
at last.
"""
_LARGEST_VALUE, _FEW_FACTS = 10, 45
_CLEAR = 1e-8  # by how much the inequality must fail, relative to its terms, and by how much no fact may


class Failure(NamedTuple):
    coefficients: dict[str, float]
    state: dict[str, float | list[float]]
    """This holds the vectors and the values, by their formulas."""
    lhs: float
    rhs: float


def failure(
    tape: RunTape, lhs: str, rhs: str, scaling: Scaling, samples: int = A_FEW, invariants: Sequence[str] = ()
) -> Failure | None:
    """Solves the worst case at some points of the domain, and returns the first that breaks lhs ≤ rhs."""
    reader = Reader(tape, scaling)
    sides = [reader.form(lhs), reader.form(rhs)]
    forms = [*sides, *reader.target(sides[1] - sides[0], (), invariants).facts.values()]
    used = set[int]().union(*(form.variables for form in forms))
    vectors, numbers = sorted(used & reader.vectors), sorted(used.intersection(ATOMS) - reader.vectors)
    samples = samples if len(forms) <= _FEW_FACTS else min(samples, A_FEW)
    arrays = [_Floats(form, vectors, numbers) for form in forms]
    for point in itertools.islice(reader.domain.samples(used.difference(ATOMS)), samples):
        if not all(value_at(form.below, point) for form in forms):
            continue
        at = Forms.joined(*(one.at(point) for one in arrays))
        if found := _violation(at):
            coordinates, values = found
            state = zip([*vectors, *numbers], [*coordinates[:-1].tolist(), *values.tolist()], strict=True)
            coefficients = {reader.texts[k]: float(one) for k, one in point.items() if k not in ROOTS}
            return Failure(
                coefficients | ({"L": 1.0} if scaling.exists else {}),
                {reader.texts[k]: one for k, one in state},
                *at[:2].at(coordinates @ coordinates.T, values).tolist(),
            )
    return None


class _Floats:
    """This holds a form's terms as arrays. A last vector of length 1 stands for the constant term."""

    def __init__(self, form: Ratio, vectors: Sequence[int], numbers: Sequence[int]) -> None:
        self.below, self.coefficients = form.below, np.array([float(c) for c in form.above.coeffs()])
        self.powers = np.array(form.above.monoms(), dtype=int).reshape(-1, RING.nvars())
        u = self.powers[:, vectors]
        u = np.column_stack([u, 2 * ~self.powers[:, ATOMS].any(axis=1)])
        self.matrices = (u[:, :, None] * u[:, None] - u[:, None] * np.eye(len(vectors) + 1)) / 2
        self.rows = self.powers[:, numbers]

    def at(self, point: Mapping[int, Fraction]) -> Forms:
        monomials = np.prod(np.array(list(point.values()), dtype=float) ** self.powers[:, list(point)], axis=1)
        terms = self.coefficients * monomials / float(value_at(self.below, point))
        return Forms(np.tensordot(terms, self.matrices, 1)[None], (terms @ self.rows)[None])


def _violation(forms: Forms) -> tuple[Array, Array] | None:
    """Returns coordinates in as few dimensions as will do, and values. The forms are the two sides, and the facts."""
    excess, facts = forms[:1] + -1.0 * forms[1:2], forms[2:][forms[2:].sizes > 0]
    size, count, units = forms.matrices.shape[1], len(facts.rows), np.eye(forms.rows.shape[1])
    if not excess.sizes[0]:
        return None
    trace, boxed = (
        Forms.of_matrix(np.eye(size), len(units)),
        Forms(np.zeros((2 * len(units), size, size)), np.vstack([units, -units])),
    )
    limits = np.concatenate([[1], np.full(2 * len(units), _LARGEST_VALUE), np.zeros(count)])
    found = solver.greatest(
        1 / float(excess.sizes[0]) * excess, Forms.joined(trace, boxed, -1.0 * facts), limits, 1e-11
    )
    values, axes = np.linalg.eigh(found.gram)
    for rank in range(1, size + 1):
        coordinates = (axes * np.sqrt(np.maximum(values, 0)))[:, : -rank - 1 : -1]
        gram = coordinates @ coordinates.T
        broken = max(0, -(facts.at(gram, found.numbers) / facts.sizes).min(initial=0))
        if excess.at(gram, found.numbers)[0] > max(_CLEAR, 1000 * broken) * excess.sizes[0] and broken < _CLEAR:
            has_constant = forms.matrices[:, -1, -1].any()
            unit = np.linalg.norm(coordinates[-1]) if has_constant else coordinates.flat[np.abs(coordinates).argmax()]
            return (coordinates / unit, found.numbers / unit**2) if abs(unit) > _CLEAR**0.5 else None
    return None
