"""Poses one traced inequality as a semidefinite program, and adds constraints as they turn out to be needed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.sdp.batches import Numbers, repeated, wide
from lyapcheck.sdp.linear import Face, Forms, Solution
from lyapcheck.sdp.posed import Constraint, Posed, PosedGoal
from lyapcheck.sdp.solver import greatest
from lyapcheck.symbolic.tape import UNIT

ACCURACY = 1e-6
"""A worst ratio is given only if its error is below this share of it, or of 1/100."""

_ALL_AT_ONCE, _NEGLIGIBLE = 80, 1e-13
_NEARLY_VIOLATED = 30  # this many constraints of least slack are activated with the violated ones, which saves rounds
BOX = 100.0
"""This bounds the size of an unknown number in `gap`, where the number has no other bound."""


class Program:
    """A program is the performance estimation problem of one goal, in a Gram matrix and function values."""

    def __init__(self, posed: Posed, goal: PosedGoal, *, substituting: bool = False) -> None:
        """Poses the goal. `substituting` eliminates each vector that a hypothesis forces to 0, to leave an interior."""
        self.posed, self.goal, self.needed = posed, goal, posed.needed(goal.lhs, goal.rhs)
        self.unknowns = max(self.needed) + 1
        groups = [
            (label, pairs) for label in (*posed.axioms, *posed.given) if (pairs := posed.pairs(label, self.needed))
        ]
        self.facts = [Constraint(label, pair) for label, pairs in groups for pair in pairs]
        self._batches = [posed.facts(label, pairs) for label, pairs in groups]
        # A random point tells which facts are empty or repeated, as those of a symmetric rule are.
        rng, n = np.random.default_rng(0), self.unknowns
        self.face: Face | None = None
        """This is the face on which `ratio` was found."""
        self._substitution = self.eliminated() if substituting else None
        root = rng.normal(size=(n, n))
        root = root if self._substitution is None else self._substitution @ root
        probe = self._slacks(root @ root.T / n, rng.normal(size=n))
        self.is_equation = np.array([fact.label in posed.equations for fact in self.facts], dtype=bool)
        keys = np.where(self.is_equation, np.abs(probe), probe).round(11)
        distinct = np.unique(keys + 1j * self.is_equation, return_index=True)[1]
        self._is_open = np.isin(np.arange(len(probe)), distinct) & (np.abs(probe) > _NEGLIGIBLE)
        indices = {keys[k]: k for k in np.flatnonzero(self._is_open & ~self.is_equation).tolist()}
        self.opposites = {k: indices[-key] for key, k in indices.items() if k < indices.get(-key, -1)}
        """This maps a constraint to its opposite. Such a pair leaves no interior, so the first becomes an equation."""
        self.is_equation[list(self.opposites)], self._is_open[list(self.opposites.values())] = True, False
        is_first = self.is_equation | np.array([fact.is_near for fact in self.facts], dtype=bool)
        self.active = np.flatnonzero(self._is_open & (is_first | (self._is_open.sum() <= _ALL_AT_ONCE)))
        self._latest: tuple[Array, Forms] | None = None
        sides = Forms.joined(self._whole(goal.lhs), self._whole(goal.rhs))
        used = Forms.joined(*(1 / float(sides.sizes[k] or 1) * sides[k : k + 1] for k in (0, 1)), self._chosen())
        self.vectors = np.flatnonzero(np.abs(used.matrices).max(axis=(0, 1)) > _NEGLIGIBLE)
        self.numbers = np.flatnonzero(used.rows.any(axis=0))
        """`vectors` and `numbers` are the indices of the unknowns that the goal or an active constraint uses."""
        self.lhs, self.rhs = self._cut(sides[:1]), self._cut(sides[1:])

    def eliminated(self) -> Array:
        """Returns the matrix that gives all unknown vectors in terms of those that the hypotheses leave free."""
        matrix = np.eye(self.unknowns)
        for vector in self._vanishing:
            if np.abs(row := (wide(vector, self.unknowns) @ matrix)[0]).max() > _NEGLIGIBLE:
                pivot = np.abs(row).argmax()
                matrix = matrix - np.outer(matrix[:, pivot], row / row[pivot])
        return matrix

    @property
    def _vanishing(self) -> list[Array]:
        """Returns the vectors v that a hypothesis |v|² + … ≤ 0 forces to be 0."""
        found = []
        for fact in (fact for fact in self.posed.given.values() if not fact.linear.any()):
            pairs = [(wide(a, self.unknowns), wide(b, self.unknowns)) for a, b in fact.products if a.any() and b.any()]
            if all(np.allclose(a / np.linalg.norm(a), -b / np.linalg.norm(b)) for a, b in pairs):
                found += [b for _, b in pairs]
        return found

    def slacks(self, gram: Array, numbers: Array) -> Array:
        """Returns the slack of every constraint that is neither trivial nor repeated, whether active or not."""
        slacks = self._slacks(*self.whole(Solution(gram, numbers, np.zeros(0), 0, 0)))
        return np.asarray(np.where(self.is_equation, -np.abs(slacks), slacks)[self._is_open])

    def _slacks(self, gram: Array, numbers: Array) -> Array:
        return np.concatenate([np.zeros(0), *(batch.at(gram, numbers) for batch in self._batches)])

    def _whole(self, number: Numbers) -> Forms:
        n, count = self.unknowns, len(number.linear)
        if not number.products:
            return Forms(np.zeros((count, n, n)), wide(number.linear, n))
        a, b = (
            np.stack([repeated(wide(product[side], n), count) for product in number.products], axis=1)
            for side in (0, 1)
        )
        a, b = (a, b) if self._substitution is None else (a @ self._substitution, b @ self._substitution)
        half = a.swapaxes(1, 2) @ b / 2
        return Forms(half + half.swapaxes(1, 2), wide(number.linear, n))

    def _chosen(self) -> Forms:
        """Returns the active constraints as forms in all the unknowns. They are computed once for each active set."""
        if self._latest is None or self._latest[0] is not self.active:
            self._latest = self.active, self._active_forms()
        return self._latest[1]

    def _active_forms(self) -> Forms:
        n, ends = self.unknowns, np.cumsum([0, *(len(batch.linear) for batch in self._batches)])
        parts = [Forms(np.zeros((0, n, n)), np.zeros((0, n)))]
        for batch, first, end in zip(self._batches, ends, ends[1:], strict=False):
            if len(rows := self.active[(first <= self.active) & (self.active < end)] - first):
                parts.append(self._whole(batch.rows(rows)))
        return Forms.joined(*parts)

    def _cut(self, forms: Forms) -> Forms:
        return Forms(forms.matrices[:, self.vectors[:, None], self.vectors], forms.rows[:, self.numbers])

    def forms(self, number: Numbers) -> Forms:
        return self._cut(self._whole(number))

    @property
    def known(self) -> Forms:
        """Returns the active constraints, as forms that are at least 0."""
        return self._cut(self._chosen())

    @property
    def trace(self) -> Forms:
        return Forms.of_matrix(np.eye(len(self.vectors)), len(self.numbers))

    @property
    def boxed(self) -> Forms:
        """Returns each unknown number and its negative, as forms to be bounded.

        Some numbers have no other bound, such as the value of h at a point that no proximal step gave.
        """
        units = np.eye(len(self.numbers))
        return Forms(np.zeros((2 * len(units), len(self.vectors), len(self.vectors))), np.vstack([units, -units]))

    @property
    def has_levels(self) -> bool:
        """Tells whether a side of the goal changes when a constant is added to a function."""
        levels = np.isin(self.numbers, self.posed.levels)
        return bool(self.lhs.rows[:, levels].any() or self.rhs.rows[:, levels].any())

    def whole(self, solution: Solution) -> tuple[Array, Array]:
        """Returns a solution's Gram matrix and numbers, with an entry for every unknown."""
        gram, numbers = np.zeros((self.unknowns, self.unknowns)), np.zeros(self.unknowns)
        gram[self.vectors[:, None], self.vectors], numbers[self.numbers] = solution.gram, solution.numbers
        return gram if self._substitution is None else self._substitution @ gram @ self._substitution.T, numbers

    def activate_all(self) -> None:
        self.active = np.flatnonzero(self._is_open)

    def greatest(
        self,
        aim: Forms,
        bounded: Forms,
        limits: list[float],
        accuracy: float = 1e-9,
        face: Face | None = None,
        *,
        is_exact: bool = False,
    ) -> Solution:
        """Maximises `aim` over the class, with `bounded` ≤ `limits`.

        With `is_exact`, the first bound is an equation.
        """
        face = face or Face.of_axes(len(self.vectors), np.arange(0))
        while True:
            known, is_equation = -1.0 * self.known, self.is_equation[self.active]
            forms = face.of(Forms.joined(aim, known[is_equation], bounded, known[~is_equation]))
            limited = np.concatenate([np.zeros(is_equation.sum()), limits, np.zeros((~is_equation).sum())])
            solution = face.lifted(greatest(forms[:1], forms[1:], limited, accuracy, is_equation.sum() + is_exact))
            slacks = np.where(self._is_open, self._slacks(*self.whole(solution)), 0)
            noise = max(-slacks[self.active].min(initial=0), accuracy * abs(solution.value) / (aim.sizes[0] or 1))
            others = np.setdiff1d(np.flatnonzero(self._is_open), self.active)
            if not (violated := int((slacks[others] < -10 * noise).sum())):
                return solution
            count = min(violated + _NEARLY_VIOLATED, max(len(self.active), 100))
            self.active = np.union1d(self.active, others[np.argsort(slacks[others])[:count]])

    @property
    def has_constants(self) -> bool:
        """Tells whether a constraint or the left side has a constant term."""
        forms = Forms.joined(self.lhs, self.known)
        return bool(forms.matrices[:, self.vectors == UNIT].any())

    @cached_property
    def ratio(self) -> Solution | None:
        """Returns the solution that maximises lhs/rhs, or None if that is unbounded, meaningless or uncertain.

        The ratio of a bound is at least 0, and the ratio of a `worst` may be negative.
        """
        if not ((size := float(self.rhs.sizes[0])) and len(self.vectors)) or self.has_levels:
            return None
        if self.goal.rhs.unknowns == {UNIT} and not self.has_constants:  # any multiple of a run is one too
            return self._of_a_cone()
        lhs, rhs = 1 / size * self.lhs, 1 / size * self.rhs
        for face in self._faces(lhs, rhs):
            found = self.greatest(lhs, rhs, [1], face=face)
            if self.goal.is_worst and self.goal.power == 1 and found.value <= 10 * max(found.error, 1e-9):
                found = self.greatest(lhs, rhs, [1], face=face, is_exact=True)
            if found.error <= ACCURACY * max(abs(found.value), 0.01):
                self.face = face
                return found
            if found.error > max(found.value, 1) or found.value > 1 / ACCURACY:
                break
        if self._substitution is not None or not self._vanishing:
            return None
        reduced = Program(self.posed, self.goal, substituting=True)
        if not reduced.ratio:
            return None
        gram, numbers = reduced.whole(reduced.ratio)
        return replace(reduced.ratio, gram=gram[self.vectors[:, None], self.vectors], numbers=numbers[self.numbers])

    def _of_a_cone(self) -> Solution | None:
        """Returns the worst case of a homogeneous lhs over a constant rhs. That is 0, or None if it is unbounded."""
        zero = Program(self.posed, PosedGoal(self.goal.lhs, 0 * self.goal.rhs))
        if zero.excess().sizes[0] and not zero.gap.value + zero.gap.error < ACCURACY / 10:
            return None
        return Solution(np.diag(1.0 * (self.vectors == UNIT)), np.zeros(len(self.numbers)), np.zeros(0), 0.0, 0.0)

    def _faces(self, lhs: Forms, rhs: Forms) -> Iterator[Face]:
        """Yields faces without the vectors that can be infinitely long at no cost, since those stall a solver.

        An example is ∇f(x*) on a set. The first face removes the vectors whose norm appears nowhere, and the second
        removes any direction along which both sides stay 0.
        """
        yield Face.of_lengths(Forms.joined(lhs, rhs, self.known))
        ray = self.greatest(self.trace + -1.0 * rhs, self.trace, [1], 1e-11)
        face = Face.of_axes(len(self.vectors), np.arange(0)).widened(ray.gram)
        if len(face.rest) and max(abs(side.at(ray.gram, ray.numbers)[0]) for side in (lhs, rhs)) < ACCURACY / 10:
            yield face

    @property
    def worst(self) -> float | None:
        """Returns the worst ratio of the statement's own sides, which may be norms, or None.

        The square root of a ratio near 0 is too uncertain, and also gives None.
        """
        if not self.ratio or (self.goal.power > 1 and self.ratio.error > ACCURACY * self.ratio.value):
            return None
        is_signed = self.goal.is_worst and self.goal.power == 1
        return self.ratio.value if is_signed else float(max(self.ratio.value, 0) ** (1 / self.goal.power))

    def excess(self, factor: float = 1.0) -> Forms:
        """Returns the form lhs − factor·rhs, scaled to a norm of 1."""
        difference = self.lhs + -factor * self.rhs
        is_zero = difference.sizes[0] <= _NEGLIGIBLE * self.lhs.sizes[0]
        return (0.0 if is_zero else 1 / float(difference.sizes[0])) * difference

    @cached_property
    def gap(self) -> Solution:
        """Maximises `excess` over the Gram matrices of trace 1. A maximum below −1 is reported as −1."""
        if not len(self.vectors):
            return Solution(np.zeros((0, 0)), np.zeros(len(self.numbers)), np.zeros(0), 0.0, 0.0)
        found = self.greatest(self.excess() + self.trace, self.trace, [1], 1e-10)
        if not found.error < 1:  # a number may have no bound
            limited = Forms.joined(self.trace, self.boxed)
            boxed = self.greatest(self.excess() + self.trace, limited, [1, *[BOX] * len(self.boxed.rows)], 1e-10)
            found = boxed if boxed.value > 1 + boxed.error else found
        return replace(found, value=found.value - 1)
