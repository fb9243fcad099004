"""Gathers what `solve` knows of a problem. Each fact is found only when something asks for it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from lyapcheck.problems import constants, solutions
from lyapcheck.problems.constants import Constants
from lyapcheck.problems.polyhedron import polyhedron
from lyapcheck.problems.solutions import KktPoint
from lyapcheck.problems.statement import Statement, UserProgram, Variational
from lyapcheck.solving.local import LocalModel


@dataclass(frozen=True)
class Survey:
    problem: Statement
    start: Array
    known: Constants | None = None
    """These constants are given for a restart, whose problem has passed every test already."""
    known_multipliers: float | None = None
    _latest: list[LocalModel] = field(default_factory=list)

    def require_solution(self) -> None:
        """Raises InputError for a problem that has none, and for a wrong declared constant."""
        problem = self.problem
        if problem.declared:
            _ = self.constants
        with suppress(SolverError):
            if isinstance(problem, Variational) or not (self.optimum or problem.model):
                solutions.require_points(problem, is_convex=isinstance(problem, UserProgram) and self.convex_rows)

    @cached_property
    def constants(self) -> Constants:
        return self.known or constants.around(self.problem, self.start, 30)

    @cached_property
    def optimum(self) -> KktPoint | None:
        """Returns the solution of a convex linear or quadratic program, and None for any other problem."""
        with suppress(SolverError):
            return solutions.of_model(self.problem) if isinstance(self.problem, UserProgram) else None
        return None

    @cached_property
    def convex_objective(self) -> bool:
        is_open = isinstance(self.problem, UserProgram) and not self.known
        return not is_open or constants.has_convex_objective(self.problem, self.constants)  # type: ignore[arg-type]

    @cached_property
    def convex_rows(self) -> bool:
        problem = self.problem
        return not (isinstance(problem, UserProgram) and problem.curved) or constants.has_convex_rows(
            problem, self.constants
        )

    @property
    def lipschitz(self) -> float:
        return float(self.constants.lipschitz.value)

    @property
    def row_lipschitz(self) -> float:
        return float(np.max(self.constants.row_lipschitz.value)) if self.constants.row_lipschitz else 0.0

    @cached_property
    def multipliers(self) -> float:
        """Returns the sum of the rows' multipliers, by an independent solver; or 0 if that finds no solution."""
        program = self.problem
        assert isinstance(program, UserProgram)
        with suppress(SolverError):
            if self.known_multipliers is None:
                found = (self.optimum or solutions.near(program, self.start)).multipliers
                return float(found[program.sides(bounds=True).index < len(program.low)].sum())
        return self.known_multipliers or 0.0

    def local(self, x: Array) -> LocalModel:
        """Expands the program around x. The last expansion is kept, for its steps and for a restart from that point."""
        assert isinstance(self.problem, UserProgram)
        if not (self._latest and np.array_equal(self._latest[0].x, x)):
            self._latest[:] = [LocalModel.of(self.problem, x, *self._latest)]
        return self._latest[0]

    def force(self, x: Array) -> Array:
        problem = self.problem
        return problem.gradient(x) if isinstance(problem, UserProgram) else problem.operator.values(x)

    def scale(self, x: Array) -> float:
        """Returns L; or, where the gradient or operator is all but constant, what makes a step as long as x."""
        return self.lipschitz or float(np.abs(self.force(x)).max() / (1 + np.abs(x).max())) or 1.0

    def objective(self, x: Array) -> float | None:
        problem = self.problem
        if isinstance(problem, UserProgram):
            return problem.file.objective(x) if problem.file else problem.value(x)
        return float(x[: len(a)] @ a @ x[len(a) :]) if problem.file and (a := problem.file.payoffs).size else None

    def step(self, x: Array, alpha: float) -> float:
        """Returns the length of a projected step, on the linearised constraints."""
        problem, region = self.problem, self.problem.region
        if isinstance(problem, UserProgram) and problem.curved:
            offsets = (rows := problem.slopes(x)) @ x - problem.rows(x)
            region = polyhedron(rows, problem.low + offsets, problem.high + offsets, problem.lower, problem.upper)
        return float(np.abs(region.project(x - alpha * self.force(x)) - x).max())

    def residual(self, x: Array) -> float:
        """Returns the length of a step of 1/L, or the violation, over 1 + |x|. It has units, so it decides nothing."""
        reach, outside = (
            1 + np.abs(x).max(),
            self.problem.violation(x) if isinstance(self.problem, UserProgram) else 0.0,
        )
        try:
            return float(
                max(outside, self.step(x, 1 / max(self.scale(x), np.abs(self.force(x)).max() / reach))) / reach
            )
        except SolverError:  # the linearised constraints are inconsistent
            return float(outside / reach or 1)

    def solution_near(self, x: Array) -> Array:
        """Finds a solution near x by an independent solver. Raises SolverError if it finds none."""
        problem = self.problem
        if isinstance(problem, UserProgram):
            return (self.optimum or solutions.near(problem, x)).x
        if problem.file:
            from lyapcheck.problems.files.reference import equilibrium

            found = equilibrium(problem.file)
            return np.append(found.row_strategy, found.column_strategy)
        units, slopes = problem.units, problem.operator.differenced(x)[0]
        cost = max(np.linalg.norm(slopes * np.outer(units, units), 2), np.linalg.norm(self.force(x) * units) / 100)
        scaled = problem.changed(0 * x, units, float(cost) or 1.0)
        return np.asarray(units * solutions.equilibrium_near(scaled, x / units, 0.5, patience=10))
