"""Holds a problem as its user stated it, in one form whether it came from Python or from a file."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.sets import Box, Product, Region, Simplex
from lyapcheck.problems.files.model import Game, QPModel
from lyapcheck.problems.function import QuadraticMap, UserFunction, show
from lyapcheck.problems.polyhedron import as_rows, polyhedron, simple_set
from lyapcheck.problems.units import balancing

Declared = dict[str, Any]
"""This holds declared constants, by their keywords. `constraint_lipschitz` has an entry for each curved row."""


@dataclass(frozen=True, eq=False)
class UserProgram:
    """This minimises the objective over low ≤ rows(x) ≤ high and lower ≤ x ≤ upper. The linear rows come first."""

    objective: UserFunction
    start: Array
    lower: Array
    upper: Array
    matrix: Array
    curved: UserFunction | None
    low: Array
    high: Array
    declared: Declared = field(default_factory=dict)
    file: QPModel | None = None
    name: str = "the program"
    notes: tuple[str, ...] = ()
    sources: tuple[UserFunction, ...] = ()
    """This holds the constraints as the user wrote them, before affine entries joined the matrix."""

    @staticmethod
    def of(model: QPModel) -> UserProgram:
        parts = (np.array([model.constant]), model.linear[None], model.hessian[None])
        objective = UserFunction.of(QuadraticMap(*(model.sign * part for part in parts)))
        start = np.minimum(np.maximum(0.0, model.lower), model.upper)
        limits = (model.lower, model.upper, model.matrix, None, model.row_lower, model.row_upper)
        return UserProgram(objective, start, *limits, file=model, name=model.name, notes=model.notes)

    def value(self, x: Array) -> float:
        return float(self.objective.values(x)[0])

    def gradient(self, x: Array) -> Array:
        return np.asarray(self.objective.jacobian(x)[0])

    def rows(self, x: Array) -> Array:
        return np.append(self.matrix @ x, self.curved.values(x)) if self.curved else self.matrix @ x

    def slopes(self, x: Array) -> Array:
        return np.vstack([self.matrix, self.curved.jacobian(x)]) if self.curved else self.matrix

    def confirm(self, x: Array) -> None:
        """Raises SolverError if a function that was taken to be affine or quadratic is not so around x."""
        if any(function.strays(x) for function in (self.objective, self.curved, *self.sources) if function):
            raise SolverError(
                f"a function that is affine or quadratic wherever it was tried is not so near {show(x)}: "
                "set x0 near there"
            )

    def violation(self, x: Array) -> float:
        """Returns how far x is outside its worst constraint: a distance, to first order."""
        values, lengths = self.rows(x), np.linalg.norm(self.slopes(x), axis=1)
        outside = np.maximum(self.low - values, values - self.high) / np.where(lengths > 0, lengths, 1)
        return float(np.concatenate([outside, self.lower - x, x - self.upper]).max(initial=0))

    @cached_property
    def equal(self) -> Array:
        return np.asarray(self.low == self.high)

    @cached_property
    def box(self) -> Region:
        return simple_set(self.lower, self.upper)

    @cached_property
    def region(self) -> Region:
        """Returns the set of the bounds and the linear rows."""
        m = len(self.matrix)
        return polyhedron(self.matrix, self.low[:m], self.high[:m], self.lower, self.upper)

    @cached_property
    def model(self) -> QPModel | None:
        """Returns the same problem as numbers, if it is a linear or a quadratic program."""
        if self.file or self.curved or not (q := self.objective.quadratic):
            return self.file
        limits = (self.matrix, self.low, self.high, self.lower, self.upper)
        return QPModel(self.name, "minimise", q.hessians[0], q.slopes[0], float(q.levels[0]), *limits)

    @cached_property
    def units(self) -> Array:
        """Returns units for the variables in which the data are alike in size."""
        if self.file:
            return self.file.units
        x, f = self.objective.centre, self.objective.expansion(self.objective.centre)
        slopes, lengths = self.slopes(x), [one.lengths for one in (self.objective, self.curved) if one]
        matrix = np.vstack(
            [slopes, f.jacobian * (np.abs(f.jacobian) > f.error), np.abs(f.hessians[0].diagonal()) ** 0.5]
        )
        gaps = np.array([self.low, self.high]) - self.rows(x) + slopes @ x
        return balancing(matrix, gaps, [x, self.lower, self.upper, *lengths])

    def changed(self, origin: Array, axes: Array, cost: float, row_units: Array | None = None) -> UserProgram:
        """Returns the program in y, with x = origin + axes·y and f/cost. Bounds become rows, of length 1."""
        bounded, m = np.isfinite([self.lower, self.upper]).any(axis=0), len(self.matrix)
        matrix, free = np.vstack([self.matrix, np.eye(len(origin))[bounded]]), np.full(len(origin), np.inf)
        lengths = np.linalg.norm(matrix @ axes, axis=1)
        lengths = np.where(lengths > 0, lengths, 1)
        units = np.ones(len(self.low) - m) if row_units is None else row_units
        low, high = (
            np.append((np.append(rows[:m], bounds[bounded]) - matrix @ origin) / lengths, rows[m:] / units)
            for rows, bounds in ((self.low, self.lower), (self.high, self.upper))
        )
        objective = self.objective.changed(origin, axes, np.array([cost]))
        curved = self.curved and self.curved.changed(origin, axes, units)
        return UserProgram(objective, 0 * origin, -free, free, matrix @ axes / lengths[:, None], curved, low, high)

    def sides(self, *, bounds: bool = False) -> Sides:
        """Writes each finite limit of a row as g ≤ 0, and each equation as g = 0. With `bounds`, it adds those too."""
        low, high = np.append(self.low, self.lower), np.append(self.high, self.upper)
        wanted = np.append(np.ones(len(self.low), dtype=bool), np.full(len(self.lower), bounds))
        wanted[: len(self.matrix)] = self.matrix.any(axis=1)
        above, below = wanted & np.isfinite(high), wanted & np.isfinite(low) & (low < high)
        index = np.append(np.flatnonzero(above), np.flatnonzero(below))
        signs = np.append(np.ones(above.sum()), -np.ones(below.sum()))
        return Sides(self, index, signs, np.append(high[above], low[below]), (low == high)[index])


@dataclass(frozen=True, eq=False)
class Sides:
    """These are the constraints g = signs·(entries − limits), for some entries of the rows followed by x."""

    program: UserProgram
    index: Array
    signs: Array
    limits: Array
    equal: Array

    def values(self, x: Array) -> Array:
        return np.asarray(self.signs * (np.append(self.program.rows(x), x)[self.index] - self.limits))

    def jacobian(self, x: Array) -> Array:
        curved = self.program.curved
        return self._straight + self.signs[:, None] * self.spread(curved.jacobian(x)) if curved else self._straight

    @cached_property
    def _straight(self) -> Array:
        """Returns the Jacobian, with 0 for the curved rows."""
        p, n = self.program, len(self.program.lower)
        rows = np.vstack([p.matrix, np.zeros((len(p.low) - len(p.matrix), n)), np.eye(n)])
        return np.asarray(self.signs[:, None] * rows[self.index])

    def spread(self, of_curved: Array) -> Array:
        """Spreads a value for each curved row over that row's sides, with 0 for a linear row."""
        p = self.program
        table = np.zeros((len(p.low) + len(p.lower), *of_curved.shape[1:]))
        table[len(p.matrix) : len(p.low)] = of_curved
        return np.asarray(table[self.index])


@dataclass(frozen=True, eq=False)
class Variational:
    """This is the problem of finding v* in the region with ⟨F(v*), w − v*⟩ ≥ 0 for every w in it."""

    operator: UserFunction
    start: Array
    region: Region
    declared: Declared = field(default_factory=dict)
    file: Game | None = None
    name: str = "the equilibrium problem"
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(game: Game) -> Variational:
        a, (m, n) = game.payoffs, game.payoffs.shape
        start = np.append(np.full(m, 1 / m), np.full(n, 1 / n))
        operator = UserFunction(lambda v: np.concatenate([-(a @ v[m:]), v[:m] @ a]), start)
        region = Product(Simplex(np.zeros(m)), Simplex(np.zeros(n)), m)
        return Variational(operator, start, region, file=game, name=game.name, notes=game.notes)

    @cached_property
    def units(self) -> Array:
        """Returns units for the variables. Changing x to c·x changes F to F/c, so F′ is balanced as a Hessian is."""
        x, (rows, low, high) = self.operator.centre, as_rows(self.region, len(self.start))
        units = balancing(rows, np.array([low, high]), [x, self.operator.lengths])
        jacobian, sizes = np.abs(self.operator.jacobian(x)), units
        for _ in range(8):
            largest = ((jacobian + jacobian.T) * np.outer(units, units)).max(axis=1)
            units = units / np.sqrt(np.where(largest > 0, largest / largest.max(initial=1e-300), 1))
        return np.asarray(np.exp2(np.round(np.log2(units * np.median(sizes / units)))))

    def changed(self, origin: Array, units: Array, cost: float) -> Variational:
        """Returns the problem in the variables y with x = origin + units·y."""
        (rows, low, high), free = as_rows(self.region, len(origin)), np.full(len(origin), np.inf)
        if isinstance(self.region, Box):
            region: Region = Box((self.region.lower - origin) / units, (self.region.upper - origin) / units)
        else:
            region = polyhedron(rows * units, low - rows @ origin, high - rows @ origin, -free, free)
        operator = UserFunction(lambda y: units * self.operator.values(origin + units * y) / cost, 0 * origin)
        return Variational(operator, 0 * origin, region)


Statement = UserProgram | Variational
