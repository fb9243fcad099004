"""Tells whether a point is a solution. No test here depends on the unit of a variable, of the objective or of a row.

A short step proves nothing, since a slow method takes short steps anywhere. A game has its duality gap, and a convex
model or an equilibrium has what an independent solver finds. Any other program is judged by its values alone: the
solver's derivatives only propose the directions to look in.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import EPSILON
from lyapcheck.problems.differences import UndefinedError
from lyapcheck.problems.solutions import fitted_multipliers
from lyapcheck.problems.statement import UserProgram, Variational
from lyapcheck.solving.local import LocalModel
from lyapcheck.solving.survey import Survey

TOLERANCE = 1e-9
"""A gap or a violation passes if it is below this fraction of its terms."""

_ACTIVE, _NOISY, _FAR = 1e-6, 1e-3, 1e6


class Assessment(NamedTuple):
    error: float | None
    """This is the error of the objective, or else of x, if it is known. It is relative, and absolute below 1."""
    doubt: str | None = None
    """This says why the point does not pass as a solution."""


def judged(survey: Survey, x: Array) -> Assessment:
    problem = survey.problem
    try:
        if isinstance(problem, Variational):
            return _of_game(problem, x) if problem.file else _of_equilibrium(survey, problem, x)
        reach = np.abs(x) + problem.units / 1000
        found = (
            _of_model(survey, problem, x, reach)
            if survey.optimum
            else _Probe(survey.local(problem.box.project(x)), survey.start).judged()
        )
        sides = problem.sides(bounds=True)
        outside = np.where(sides.equal, np.abs(values := sides.values(x)), values)
        if (
            not found.doubt
            and (outside > TOLERANCE * (np.abs(sides.jacobian(x)) @ reach) + _row_noise(survey, x)).any()
        ):
            return Assessment(found.error, "the point is not feasible")
        if not found.doubt:
            problem.confirm(x)
    except (SolverError, np.linalg.LinAlgError) as failure:
        return Assessment(None, str(failure))
    return found


def _row_noise(survey: Survey, x: Array) -> Array | float:
    program = survey.problem
    assert isinstance(program, UserProgram)
    g = program.curved and survey.local(program.box.project(x)).g
    return 8 * program.sides(bounds=True).spread(g.noise) if g else 0.0


def _of_game(problem: Variational, x: Array) -> Assessment:
    assert problem.file
    a, v = problem.file.payoffs, problem.region.project(x)
    values = [(v[: len(a)] @ a).min(), (a @ v[len(a) :]).max(), x[: len(a)] @ a @ x[len(a) :]]
    is_small = (
        np.ptp(values) <= TOLERANCE * np.ptp(a) + 16 * EPSILON * np.abs(a).max() and np.abs(v - x).max() <= TOLERANCE
    )
    return Assessment(
        float(np.ptp(values) / max(1, abs(values[0]))), None if is_small else "the duality gap is not 0 yet"
    )


def _of_equilibrium(survey: Survey, problem: Variational, x: Array) -> Assessment:
    best = survey.solution_near(x)
    is_near = (np.abs(x - best) <= TOLERANCE * (np.abs(best) + problem.units)).all()
    error = float(np.abs(x - best).max() / max(1, np.abs(best).max()))
    return Assessment(error, None if is_near else "the point is not yet at the equilibrium that Newton's method finds")


def _of_model(survey: Survey, program: UserProgram, x: Array, reach: Array) -> Assessment:
    assert survey.optimum
    assert program.objective.quadratic
    best, hessian = survey.optimum.x, program.objective.quadratic.hessians[0]
    slope, e = program.gradient(best), x - best
    linear, bend = abs(slope @ e), abs(e @ hessian @ e / 2)  # these are free of the cancellation in f
    terms = np.abs(hessian) @ reach
    is_near = (
        linear <= (TOLERANCE / 10 * np.abs(slope) + 64 * EPSILON * terms) @ reach + bend
        and bend <= (1e-16 * terms + EPSILON * np.abs(slope)) @ reach  # no value of f could show less
    )
    error = (linear + bend + EPSILON * abs(program.value(best))) / max(1, abs(program.value(best)))
    return Assessment(float(error), None if is_near else f"the objective is {linear + bend:.2g} from its optimum")


class _Side(NamedTuple):
    """This is what the objective's values show along a ray."""

    dip: float
    """This says how far the values go below the point's own."""
    ending: str
    """This says whether they rose, fell, met a constraint, or stayed flat."""
    is_straight: bool = False


@dataclass
class _Probe:
    """This tests that the Lagrange function rises both ways along the active constraints, and off each of them."""

    local: LocalModel
    start: Array

    def __post_init__(self) -> None:
        local, self.program = self.local, self.local.program
        self.x, self.sides = local.x, self.program.sides(bounds=True)
        self.reach = np.abs(self.x) + self.program.units / 1000
        self.values = self.sides.values(self.x)
        self.normals = self.sides.signs[:, None] * np.vstack([local.slopes, np.eye(len(self.x))])[self.sides.index]
        self.sizes = np.abs(self.normals) @ self.reach
        close, equal = self.sides.equal | (self.values >= -_ACTIVE * self.sizes), self.sides.equal
        self.multipliers, rows = 0 * self.values, self.normals * self.reach / np.maximum(self.sizes, 1e-300)[:, None]
        if close.any() and (force := np.abs(local.gradient * self.reach).max()):
            self.multipliers = fitted_multipliers(local.gradient * self.reach / force, rows, close, equal)
            self.multipliers *= force / np.maximum(self.sizes, 1e-300)
        self.held = equal | (self.multipliers > 0)
        of_rows = np.bincount(self.sides.index, self.multipliers * self.sides.signs, len(local.rows) + len(self.x))
        self.hessian, self.bent = (
            local.hessian(of_rows[: len(local.rows)]),
            of_rows[len(self.program.matrix) : len(local.rows)],
        )

    @cached_property
    def noise(self) -> float:
        local, terms = self.local, np.abs(self.multipliers) @ self.sizes
        return float(local.f.noise[0] + (np.abs(self.bent) @ local.g.noise if local.g else 0) + EPSILON * terms)

    @cached_property
    def tolerance(self) -> float:
        """Returns the least decrease of the objective that counts as an improvement."""
        energy = np.abs(self.hessian.diagonal()) @ (np.abs(self.x) + np.abs(self.x - self.start)) ** 2
        return float(max(16 * self.noise, 1e-14 * abs(self.local.f.values[0]), 1e-22 * energy, 1e-300))

    def judged(self) -> Assessment:
        level, tolerance = float(self.local.f.values[0]), self.tolerance
        gap, kinks, flats, rises = 0.0, list[Array](), list[tuple[Array, bool]](), False
        for axis in self._axes():
            ahead, back = self._side(axis), self._side(-axis)
            gap, rises = gap + max(ahead.dip, back.dip), rises or {ahead.ending, back.ending} != {"flat"}
            kinks += [axis] * (ahead.is_straight and back.is_straight)
            flats += [(axis, ahead.ending == back.ending)] * ("flat" in (ahead.ending, back.ending))
            if gap > 1e4 * tolerance and not kinks:
                break
        gap += sum(self._side(axis, index).dip for index, axis in self._exits()) if gap <= tolerance else 0
        slack = float(np.abs(self.multipliers * self.values).sum())
        bends = np.abs(self.hessian.diagonal())
        unsure = np.divide(self.local.f.error[0] ** 2, bends, out=0 * bends, where=bends > 0).sum()
        error = float((gap + slack + min(unsure, tolerance) + max(self.noise, tolerance / 4)) / max(1, abs(level)))
        for axis in kinks[:1]:
            return Assessment(
                None, f"the objective has a kink here, along {self._name(axis)}, and the methods need a smooth one"
            )
        if gap > 4 * tolerance or slack > tolerance + TOLERANCE / 10 * np.abs(self.multipliers) @ self.sizes:
            pulls, curvature = self.local.gradient @ self._tangent, self._tangent.T @ self.hessian @ self._tangent
            is_stationary = pulls @ pulls <= tolerance * -np.linalg.eigvalsh(curvature).min(initial=0) != 0
            saddle = "the point is stationary, but is not shown to be a minimum: try another --start"
            return Assessment(None, saddle if is_stationary else "the objective is lower nearby")
        for axis, _ in [flat for flat in flats if not (flat[1] and rises)][:1]:
            why = f"the objective is flat along {self._name(axis)}, so no minimum can be told here"
            return Assessment(None, f"{why}: it may have none, or need another --start")
        if tolerance > _NOISY * (abs(level) + abs(self.program.value(self.program.objective.centre) - level)) > 0:
            return Assessment(error, "the objective's values are too noisy to tell")
        return Assessment(error)

    def _name(self, axis: Array) -> str:
        fractions = np.abs(axis / self._units)
        return " and ".join(f"x[{j}]" for j in np.flatnonzero(fractions > fractions.max() / 4)[:3])

    @cached_property
    def _units(self) -> Array:
        """Returns units in which each variable's curvature is alike, where it has any."""
        bends = np.abs(self.hessian.diagonal())
        energy = (bends * self.reach**2).max()
        return np.where(bends > 0, np.sqrt(energy / np.where(bends > 0, bends, 1)), self.reach)

    @cached_property
    def _tangent(self) -> Array:
        from scipy.linalg import null_space

        rows = self.normals[self.held] * self._units
        rows = rows[rows.any(axis=1)]
        basis = (
            null_space(rows / np.linalg.norm(rows, axis=1, keepdims=True), 1e-10) if len(rows) else np.eye(len(self.x))
        )
        return np.asarray(self._free(basis * self._units[:, None], self.held))

    def _free(self, axes: Array, held: Array) -> Array:
        """Makes these directions run exactly along the active bounds."""
        indices = self.sides.index[held] - len(self.local.rows)
        axes[indices[indices >= 0]] = 0
        return axes

    def _axes(self) -> Iterator[Array]:
        """Yields Newton's direction, the Hessian's eigenvectors, whose gaps add up, and each free variable's axis."""
        values, turn = np.linalg.eigh(self._tangent.T @ self.hessian @ self._tangent)
        axes, pulls = self._tangent @ turn, self.local.gradient @ self._tangent @ turn
        if (
            len(values) > 1
            and (newton := axes @ (pulls / np.maximum(np.abs(values), 1e-16 * np.abs(values).max() + 1e-300))).any()
        ):
            yield newton / np.abs(newton / self._units).max()
        yield from axes.T
        yield from np.diag(self._units)[~self.normals[self.held].any(axis=0)] if len(values) > 1 else ()

    def _exits(self) -> Iterator[tuple[int, Array]]:
        """Yields, for each active inequality, the direction that leaves it and keeps the other constraints active."""
        indices, rows = np.flatnonzero(self.held), self.normals[self.held] * self._units
        ways = -np.linalg.pinv(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300), 1e-10).T
        for index, way in zip(indices, ways, strict=True):
            if not self.sides.equal[index] and way.any():
                others = self.held & (np.arange(len(self.held)) != index)
                yield int(index), self._free(way / np.abs(way).max() * self._units, others)

    def _side(self, axis: Array, without: int | None = None) -> _Side:
        """Walks out along a ray until the values rise or fall by well over the tolerance."""
        weights, clear = self.multipliers * (np.arange(len(self.held)) != without), 64 * self.tolerance
        slope, bend = abs((self.local.gradient + weights @ self.normals) @ axis), abs(axis @ self.hessian @ axis)
        least = 64 * EPSILON * np.abs(self.x[axis != 0] / axis[axis != 0]).min(initial=np.inf) if axis.any() else np.inf
        t, rises = max(min(clear / (slope + np.sqrt(bend * clear) + 1e-300) / 4, 1e-3), least), list[float]()
        lines = np.flatnonzero(~self.held & (self.normals @ axis > 0))
        margin = ((TOLERANCE * self.sizes - self.values)[lines] / (self.normals @ axis)[lines]).min(initial=np.inf)

        def rise(t: float) -> float:
            x = self.program.box.project(self.x + t * axis)
            moved = weights @ (self.sides.values(x) - self.values) if weights.any() else 0
            return float(self.program.value(x) - self.local.f.values[0] + moved)

        with suppress(UndefinedError):
            while t <= min(margin, _FAR):
                rises.append(rise(t))
                if rises[-1] < -clear:
                    return _Side(-rises[-1], "fell")
                if rises[-1] > clear and len(rises) > 1:
                    near, far = rises[-2:]  # at t/2 and t
                    a, b = 2 * (far - 2 * near), 4 * near - far
                    rises += [rise(-t * b / (2 * a))] if b < 0 < a else []  # the parabola's lowest point
                    return _Side(-min(0.0, *rises), "rose", 0 < far < 2.4 * near)
                t *= 2 if abs(rises[-1]) > clear / 1024 else 8
        return _Side(-min([0.0, *rises]), "flat" if t > _FAR else "blocked")
