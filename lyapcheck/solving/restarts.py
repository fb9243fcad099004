"""Restarts a method again and again, each time in variables that suit the problem at the current point.

In those variables the Hessian of the Lagrange function, with a damping added, is the identity. So no unit matters, and
a projected step of length 1 is Newton's. The damping falls after a restart that gains, which also lengthens the steps
of a linear program, and rises after one that does not.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import EPSILON, ROUNDING
from lyapcheck.problems.constants import Constants, Modulus
from lyapcheck.problems.polyhedron import FacedPolyhedron
from lyapcheck.problems.statement import Statement, UserProgram, Variational
from lyapcheck.solving import paths
from lyapcheck.solving.local import LocalModel
from lyapcheck.solving.setups import SETUPS, Parameters
from lyapcheck.solving.survey import Survey
from methods.flows.method import Method

NOTE = (
    "The variables were changed on the way, to ones in which the problem's curvature is 1, and a step was shortened "
    "where it did not gain. The parameters are those in the last such variables."
)
_NEWTON = {
    "projection-step": 1,
    "barrier-inequality-step": 2,
}  # steps after a restart; the second corrects for curvature
_LENGTH, _MOST_POINTS = 20, 60  # of another method's restart, in steps or time; and in the integrator's steps
_PATIENCE = 12  # restarts without a gain
_FAILURES = (SolverError, np.linalg.LinAlgError)


@dataclass
class Restarts:
    method: Method
    survey: Survey
    given: Parameters
    parameters: Parameters = field(default_factory=dict)
    time: float = 0.0
    damping: float = 1.0
    outward: int = 0
    """This says how many of Newton's steps in a row have led away from the origin."""

    def run(self, x: Array) -> paths.Path:
        problem = self.survey.problem
        return self._descent(problem, x) if isinstance(problem, UserProgram) else self._equilibrium(problem, x)

    def _restart(
        self, problem: Statement, multipliers: float = 0.0, length: int = _LENGTH
    ) -> list[tuple[float, Array]]:
        """Runs the method from y = 0, as far as it gets, and returns the times and the points."""
        one, zero = Modulus(1.0, "exact"), Modulus(0.0, "exact")
        survey = Survey(problem, problem.start, Constants(one, zero, None, Modulus(0.9, "exact")), multipliers)
        setup, method = SETUPS[self.method.name], self.method
        form = setup.form(method, survey, problem.start, True)
        newton = {"alpha": 1.0, "tau": 1.0, "theta": "square"} if method.name in _NEWTON else None
        chosen = (newton or setup.defaults(survey, form, self.given)) | self.given
        self.parameters, states = {name: chosen[name] for name in method.keywords}, []
        path = paths.of(method, form, self.parameters, _NEWTON.get(method.name, length), rtol=1e-5)
        with suppress(*_FAILURES):
            for state in itertools.islice(path, max(length, _MOST_POINTS)):
                states.append(state)
        return states

    def _descent(self, program: UserProgram, x: Array) -> paths.Path:
        local, units, idle = self.survey.local(x), program.units, 0
        multipliers = penalties = np.zeros(len(program.low))
        energy = np.abs([local.gradient * units, local.f.hessians[0].diagonal() * units**2]).max() or 1.0
        weights = energy / units**2
        while idle < _PATIENCE:
            hessian = local.hessian(multipliers)
            weights = np.maximum(weights, np.abs(hessian.diagonal()))
            frame = _Frame.of(local, hessian, weights, self.damping, program.equal | (multipliers != 0))
            multipliers = frame.multipliers() if program.curved else multipliers
            penalties = np.maximum(frame.least_penalties + 2 * np.abs(multipliers), penalties / 2)
            scaled = frame.program()
            visited = self._restart(scaled, float(np.abs(multipliers) @ frame.row_units / frame.cost))
            merit, idle = _Merit(local, penalties), idle + 1
            for (t, y), fraction in self._candidates(visited):
                ahead = program.box.project(x + fraction * frame.axes @ y)
                with suppress(SolverError):
                    if (gain := merit.gain(ahead)) > -merit.noise * (fraction == 1):
                        is_outward = np.linalg.norm(ahead / units) >= np.linalg.norm(x / units)
                        self.outward = (self.outward + 1) * bool(is_outward and self.method.name in _NEWTON)
                        local, x, self.time = self.survey.local(paths.finite(ahead)), ahead, self.time + t
                        idle *= gain <= merit.noise
                        self._adapt(frame, y, fraction, gain)
                        yield self.time, x
                        break
            else:
                self.damping = 16 * max(self.damping, 1e-9)
        raise SolverError("the method has stopped gaining")

    def _candidates(self, visited: list[tuple[float, Array]]) -> Iterator[tuple[tuple[float, Array], float]]:
        """Yields the last point of a restart, and then ever smaller fractions of its first step."""
        if visited:
            yield visited[-1], 1.0
            first = visited[0 if self.method.discrete else -1]
            yield from ((first, 3.0**-k) for k in range(first is visited[-1], 35))

    def _adapt(self, frame: _Frame, y: Array, fraction: float, gain: float) -> None:
        if fraction < 1:
            move = frame.axes @ y
            felt = frame.cost * (y @ y) / (frame.weights @ move**2 or np.inf)
            self.damping = max(self.damping, felt * min(1 / fraction - 1, 1e3) / 3)
        elif gain > ROUNDING / 64 * frame.cost * (frame.target @ frame.target) or not len(frame.local.program.low):
            self.damping = max(self.damping / 8, 1e-200)
        else:  # a projection's rounding grows with its step
            self.damping = min(16 * self.damping, max(self.damping, 1))

    def _equilibrium(self, problem: Variational, x: Array) -> paths.Path:
        """Restarts on an equilibrium problem. Only the units change, and a restart fails if its residual doubles."""
        units, length = problem.units, 1
        while self.damping < 1e9:
            slopes = np.linalg.norm(problem.operator.differenced(x)[0] * np.outer(units, units), 2)
            force = np.linalg.norm(problem.operator.values(x) * units) / (1 + np.linalg.norm(x / units))
            scaled = problem.changed(x, units, self.damping * max(slopes, force / 4) or 1.0)
            survey, visited = Survey(scaled, scaled.start), self._restart(scaled, length=length)
            with suppress(SolverError):
                if visited and survey.step(visited[-1][1], 1) <= 2 * survey.step(scaled.start, 1) + ROUNDING:
                    yield from ((self.time + t, x + units * y) for t, y in visited)
                    x, self.time = paths.finite(x + units * visited[-1][1]), self.time + visited[-1][0]
                    self.damping, length = max(1, self.damping / 1.5), min(2 * length, 200)
                    continue
            self.damping, length = 2 * self.damping, 1
        raise SolverError("no step is short enough")


@dataclass(frozen=True)
class _Frame:
    """These are the variables y of a restart, with x = local.x + axes·y. f is measured in the unit `cost`."""

    local: LocalModel
    weights: Array
    axes: Array
    cost: float

    @staticmethod
    def of(local: LocalModel, hessian: Array, weights: Array, damping: float, held: Array) -> _Frame:
        """Builds the variables. Negative curvature counts as positive, but is first outweighed across `held` rows."""
        bends = np.abs(hessian.diagonal())
        roots = np.sqrt(np.maximum(bends, (hessian**2 / (bends + weights)).max(axis=1)) + damping * weights)
        values, turn = np.linalg.eigh(scaled := hessian / np.outer(roots, roots))
        if values[0] < -1e-6 and (normals := local.slopes[held & local.slopes.any(axis=1)] / roots).size:
            normals /= np.linalg.norm(normals, axis=1, keepdims=True)
            values, turn = np.linalg.eigh(scaled - 100 * values[0] * normals.T @ normals)
        metric = (turn * np.abs(values)) @ turn.T + np.diag(damping * weights / roots**2)
        values, turn = np.linalg.eigh(metric)
        is_free = not (len(local.rows) or np.isfinite([local.program.lower, local.program.upper]).any())
        axes = (turn / np.sqrt(np.maximum(values, 1e-15 if is_free else 1e-11))) @ turn.T / roots[:, None]
        program = local.program
        outside = np.maximum(np.maximum(program.low - local.rows, local.rows - program.high), 0)
        lengths = np.linalg.norm(local.slopes @ axes, axis=1)
        size = np.linalg.norm(local.gradient @ axes) + np.linalg.norm(roots * local.x) / 1000
        size = size + np.divide(outside, lengths, out=0 * lengths, where=lengths > 0).max(initial=0) or 1.0
        return _Frame(local, weights, size * axes, float(size**2))

    @property
    def target(self) -> Array:
        return np.asarray(-self.local.gradient @ self.axes / self.cost)

    @property
    def row_units(self) -> Array:
        """Returns units in which each row's slope is at most 1, and its curvature at most 0.9."""
        local, m = self.local, len(self.local.program.matrix)
        units = np.linalg.norm(local.slopes @ self.axes, axis=1)
        if local.g:
            units[m:] = np.maximum(
                units[m:], np.linalg.norm(self.axes.T @ local.g.hessians @ self.axes, 2, (1, 2)) / 0.9
            )
        return np.where(units > 0, units, 1)

    @property
    def least_penalties(self) -> Array:
        return np.asarray(self.cost * np.linalg.norm(self.target) / self.row_units / 1000)

    def program(self) -> UserProgram:
        """Returns the program in y. At y = 0 it has the derivatives that are known already."""
        local, units = self.local, self.row_units[len(self.local.program.matrix) :]
        program = local.program.changed(local.x, self.axes, self.cost, units)
        objective = program.objective.knowing(-self.target[None])
        curved = program.curved
        if curved and local.g:
            curved = curved.knowing(local.g.jacobian @ self.axes / units[:, None])
        return replace(program, objective=objective, curved=curved)

    def multipliers(self) -> Array:
        """Returns the rows' multipliers in the step to the linearised constraints, or 0 if those are inconsistent."""
        local, program, m = self.local, self.local.program, len(self.local.rows)
        rows, values = np.vstack([local.slopes @ self.axes, self.axes]), np.append(local.rows, local.x)
        low, high = np.append(program.low, program.lower) - values, np.append(program.high, program.upper) - values
        lengths = np.linalg.norm(rows, axis=1)
        with suppress(*_FAILURES):
            found = FacedPolyhedron(rows, low, high).multipliers(self.target)
            return np.asarray(self.cost * found[:m] / np.where(lengths[:m] > 0, lengths[:m], 1))
        return np.zeros(m)


@dataclass(frozen=True)
class _Merit:
    """This is the objective plus a penalty on each curved row's violation.

    A point that violates the linear rows less is always better.
    """

    local: LocalModel
    penalties: Array

    def _outside(self, rows: Array) -> Array:
        return np.asarray(np.maximum(self.local.program.low - rows, rows - self.local.program.high).clip(0))

    @property
    def noise(self) -> float:
        local, m = self.local, len(self.local.program.matrix)
        rows = self.penalties[m:] @ local.g.noise if local.g else 0
        return float(8 * (local.f.noise[0] + rows + EPSILON * np.abs(local.gradient) @ np.abs(local.x)))

    def gain(self, x: Array) -> float:
        local, program, m = self.local, self.local.program, len(self.local.program.matrix)
        before, after = self._outside(local.rows), self._outside(program.rows(x))
        fall = local.f.values[0] - program.value(x) + self.penalties[m:] @ (before - after)[m:]
        fractions = np.array([before[:m], after[:m]]) / (
            np.abs(program.matrix) @ (np.abs(local.x) + program.units) + 1e-300
        )
        was, is_now = fractions.max(axis=1, initial=0)
        return float(np.inf if is_now < 0.999 * was and was > ROUNDING else fall)
