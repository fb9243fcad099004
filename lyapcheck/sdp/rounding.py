"""Rounds the solver's multipliers to an exact proof. Nothing here is trusted, since the kernel checks the result."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from generators.numerics.precise import Array, floats
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.sdp.linear import Face, Forms, Solution
from lyapcheck.sdp.posed import PosedGoal
from lyapcheck.sdp.program import Program
from lyapcheck.sdp.remainder import Combination, Form, Multipliers, completed, expanded, stated
from lyapcheck.sdp.solver import greatest

_SLACKS = (6, 5, 4, 3)  # a factor is tried so many digits above the worst ratio
_DENOMINATORS = (1, 2, 4, 12, 60, *(10**k for k in range(2, 18)))
_ROOM = 2e-9
ONE = Fraction(1)

Squares = list[tuple[Fraction, Combination]]


def proofs(program: Program) -> list[Multipliers]:
    """Returns a proof with the least factor that is found, and one with the factor 1 unless the first implies it."""
    found, worst = [], program.worst
    if worst is not None:
        simple = [one for one in [Fraction(worst).limit_denominator(64)] if abs(one - worst) < 1e-7]
        least = worst if program.goal.is_worst else max(worst, 1e-6)
        above = [Fraction(f"{least + max(abs(least), 1e-6) * 10.0**-k:.{k + 1}e}") for k in _SLACKS]
        found += [next(filter(None, (proof(program, factor) for factor in simple + above)), None)]
    is_implied = found and found[0] and (found[0].factor == 1 or program.goal.has_square_rhs)
    if not (is_implied or program.goal.is_worst) and program.gap.value < 1e-7:
        found += [proof(program, ONE)]
    return list(filter(None, found))


def proof(program: Program, factor: Fraction) -> Multipliers | None:
    """Returns a proof of the program's goal with this factor, with few constraints if possible; or None."""
    assert program.goal.traced
    goal = program.posed.exact.goal(program.goal.traced)
    if not any(expanded((factor**goal.power, goal.rhs), (-1, goal.lhs)).values()):
        return Multipliers(goal, factor, [], [])
    everything = np.arange(len(program.active))
    near = everything[[program.facts[k].is_near or program.is_equation[k] for k in program.active]]
    for chosen in [near, everything][len(near) == len(everything) :]:
        with suppress(np.linalg.LinAlgError):
            ways = (find(program, float(factor) ** goal.power, chosen) for find in (_by_ratio, _by_faces))
            for inner in itertools.chain.from_iterable(ways):
                for found, null in inner.rounded(goal, factor):
                    with suppress(RejectedError):
                        return completed(found, program.posed.exact, null)
    return None


@dataclass(frozen=True)
class _Inner:
    """An interior dual point has positive multipliers, whose slack matrix is definite off a rational null space."""

    program: Program
    chosen: Array
    multipliers: Array
    face: Face

    def rounded(self, goal: PosedGoal, factor: Fraction) -> Iterator[tuple[Multipliers, list[tuple[int, Combination]]]]:
        """Yields candidate proofs, with the multipliers rounded to ever larger denominators.

        The largest multipliers are solved for, so that the equations hold exactly.
        """
        program, places = self.program, self.program.vectors.tolist()
        indices = program.active[self.chosen].tolist()
        facts = [program.facts[k] for k in indices]
        numbers = stated(program.posed.exact, facts)
        target = expanded((factor**goal.power, goal.rhs), (-1, goal.lhs))
        solved = _solved([self._equations(form) for form in [*(expanded((1, n)) for n in numbers), target]])
        known = program.known.matrices[self.chosen]
        aim = (float(factor) ** goal.power * program.rhs + -1.0 * program.lhs).matrices[0]
        for denominator in _DENOMINATORS if len(facts) not in solved else ():
            weights = [Fraction(round(y * denominator), denominator) for y in self.multipliers] + [Fraction(-1)]
            for pivot, row in solved.items():
                weights[pivot] = -sum((c * weights[k] for k, c in row.items() if k != pivot), Fraction())
            matrix = (aim - np.tensordot(floats(weights[:-1]), known, 1))[np.ix_(self.face.rest, self.face.rest)]
            least = np.linalg.eigvalsh(matrix).min(initial=1)
            is_negative = any(w < 0 and not program.is_equation[k] for w, k in zip(weights, indices, strict=False))
            if is_negative or least < -1e-13 * np.abs(aim).max():
                continue
            terms = [
                (-weight, program.facts[program.opposites[k]])
                if weight < 0 and k in program.opposites
                else (weight, fact)
                for weight, fact, k in zip(weights, facts, indices, strict=False)
                if weight
            ]
            rest = [(-weight, number) for weight, number in zip(weights, numbers, strict=False)]
            if len(places) < 30 and denominator <= 1000:
                exact = expanded((factor**goal.power, goal.rhs), (-1, goal.lhs), *rest)
                squares = _squares(np.array([[exact[i, j] for j in places] for i in places]))
                if all(c.denominator < 10**5 for weight, row in squares for c in (weight, *row)):
                    yield Multipliers(goal, factor, terms, [(w, self._placed(row)) for w, row in squares]), []
            if least > 0:
                kernel = [(places[p], self._placed(self.face.kernel[k])) for k, p in enumerate(self.face.pivots)]
                yield Multipliers(goal, factor, terms, self._decimal_squares(matrix, least)), kernel

    def _placed(self, row: Array) -> Combination:
        return {place: Fraction(c) for place, c in zip(self.program.vectors.tolist(), row, strict=True) if c}

    def _equations(self, form: Form) -> Form:
        """Returns what must cancel exactly: the coefficients of the numbers, and the matrix times the null space."""
        equations: Form = {key: value for key, value in form.items() if len(key) == 1}
        for k, vector in enumerate(map(self._placed, self.face.kernel)):
            for key, value in form.items():
                if len(key) == 2 and key[1] in vector:
                    equations[key[0], k] = equations.get((key[0], k), 0) + value * vector[key[1]]
        return equations

    def _decimal_squares(self, matrix: Array, least: float) -> Squares:
        """Returns squares with decimal coefficients that nearly add up to the matrix.

        They leave half of the least eigenvalue on the diagonal, which outweighs their rounding.
        """
        size, squares = len(matrix) * np.abs(matrix).max(initial=1e-300), Squares()
        unit = Fraction(1, 10 ** math.ceil(math.log10(max(100 * size / least, 10))))
        for weight, row in _squares(matrix - least / 2 * np.eye(len(matrix))):
            vector = np.zeros(self.face.kernel.shape[1], dtype=object)
            vector[self.face.rest] = [round(Fraction(c) / unit) * unit for c in row]
            vector[self.face.pivots] = -(self.face.kernel @ vector)
            digits = math.ceil(math.log10(max(100 * len(matrix) * weight / least, 10)))
            squares.append((Fraction(f"{weight:.{digits}e}"), self._placed(vector)))
        return squares


def _over(program: Program, chosen: Array, forms: Forms, accuracy: float) -> Solution:
    """Maximises the first form, where the second is at most 1, and the others are the chosen constraints negated."""
    is_equation = np.append(False, program.is_equation[program.active[chosen]])
    order = np.argsort(~is_equation, kind="stable")
    found = greatest(forms[:1], forms[1:][order], 1.0 * (order == 0), accuracy, int(is_equation.sum()))
    return replace(found, multipliers=found.multipliers[np.argsort(order)])


def _by_size(program: Program, chosen: Array, multipliers: Array) -> Array:
    """Returns the order in which multipliers are solved for: those of equations, and then the largest."""
    return np.lexsort([-np.abs(multipliers), ~program.is_equation[program.active[chosen]]])


def _by_ratio(program: Program, factor: float, chosen: Array) -> Iterator[_Inner]:
    """Yields the multipliers of the worst ratio, with a small multiple of the trace added to lhs.

    That suits a tiny rhs.
    """
    ratio, size, n = program.goal.has_square_rhs and program.ratio, float(program.rhs.sizes[0]), len(program.vectors)
    if ratio and factor > ratio.value + ratio.error and np.trace(ratio.gram) > 0:
        room, known = (factor - ratio.value) / np.trace(ratio.gram) / 4, program.known[chosen]
        aim, bounded = 1 / size * program.lhs + room * program.trace, Forms.joined(1 / size * program.rhs, -1.0 * known)
        found = _over(program, chosen, Forms.joined(aim, bounded), 1e-9)
        if found.multipliers[0] < factor and found.error < factor:
            order = _by_size(program, chosen, found.multipliers[1:])
            yield _Inner(program, chosen[order], size * found.multipliers[1:][order], Face.of_axes(n, np.arange(0)))


def _by_faces(program: Program, factor: float, chosen: Array) -> Iterator[_Inner]:
    """Yields multipliers by facial reduction: while the best slack matrix is singular, its null space is rounded."""
    aim = program.lhs + -factor * program.rhs
    size, known = float(aim.sizes[0]) or 1.0, program.known
    face = Face.of_lengths(Forms.joined(aim, known[chosen]))
    for _ in range(4):
        forms = face.of(Forms.joined(1 / size * aim, -1.0 * known[chosen]))
        forms = Forms(np.pad(forms.matrices, [(0, 0), (0, 1), (0, 1)]), forms.rows)  # a matrix may not be empty
        trace = np.eye(len(face.rest) + 1)
        shifted = forms[:1] + Forms.of_matrix(trace - np.diag(trace[-1]), forms.rows.shape[1])
        bounded = Forms.joined(Forms.of_matrix(trace, forms.rows.shape[1]), forms[1:])
        found = _over(program, chosen, Forms.joined(shifted, bounded), 1e-12)
        room, multipliers = 1 - found.value, found.multipliers[1:] * size
        if room < -1e-7 or found.error > 1e-6:
            return
        if room > min(_ROOM + found.error, _ROOM / 1000 + 10 * found.error):
            is_used = np.abs(multipliers) * known.sizes[chosen] > room * size / 1e3
            is_used |= program.is_equation[program.active[chosen]]
            order = [k for k in _by_size(program, chosen, multipliers) if is_used[k]]
            yield _Inner(program, chosen[order], multipliers[order], face)
        if room > _ROOM + found.error:
            return
        chosen = chosen[-forms[1:].at(found.gram, found.numbers) < 1e-4 * np.maximum(forms[1:].sizes, 1e-9)]
        face = face.widened(found.gram[:-1, :-1])


def _solved(columns: Sequence[Form]) -> dict[int, dict[int, Fraction]]:
    """Returns the reduced row echelon form of the matrix with these columns, with each row under its pivot."""
    rows: dict[tuple[int, ...], dict[int, Fraction]] = {}
    for k, column in enumerate(columns):
        for key, value in column.items():
            if value:
                rows.setdefault(key, {})[k] = Fraction(value)
    solved: dict[int, dict[int, Fraction]] = {}
    for row in rows.values():
        for pivot in solved.keys() & row.keys():
            row = _without(row, pivot, solved[pivot])
        if row:
            row = {k: c / row[min(row)] for k, c in row.items()}
            solved = {pivot: _without(other, min(row), row) for pivot, other in solved.items()} | {min(row): row}
    return solved


def _without(row: dict[int, Fraction], pivot: int, unit: dict[int, Fraction]) -> dict[int, Fraction]:
    if pivot not in row:
        return row
    return {k: c for k, c in (row | {k: row.get(k, 0) - row[pivot] * c for k, c in unit.items()}).items() if c}


def _squares(matrix: Array) -> list[tuple[Fraction, Array]]:
    """Completes squares, the largest first, in floats or in fractions."""
    squares = list[tuple[Fraction, Array]]()
    while len(squares) < len(matrix) and (weight := matrix[(k := matrix.diagonal().argmax()), k]) > 0:
        squares.append((weight, row := matrix[k] / weight))
        matrix = matrix - weight * np.outer(row, row)
    return squares
