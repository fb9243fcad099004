"""Expands a program to second order around a point, by the solver's own derivatives."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from generators.numerics.precise import Array, floats
from lyapcheck.problems import differences
from lyapcheck.problems.differences import UndefinedError
from lyapcheck.problems.function import Expansion
from lyapcheck.problems.statement import UserProgram

_WEAK = 1e-5  # a curvature that is this small beside the greatest may be the error of the differences


@dataclass(frozen=True, eq=False)
class LocalModel:
    program: UserProgram
    x: Array
    f: Expansion
    g: Expansion | None

    @staticmethod
    def of(program: UserProgram, x: Array, before: LocalModel | None = None) -> LocalModel:
        f = program.objective.expansion(x, before.f.steps if before else None)
        g = program.curved.expansion(x, before.g.steps if before and before.g else None) if program.curved else None
        if not all(np.isfinite(part).all() for one in (f, g) if one for part in (one.jacobian, one.hessians)):
            raise UndefinedError("the derivatives overflow")
        return LocalModel(program, x, f, g)

    @property
    def gradient(self) -> Array:
        return np.asarray(self.f.jacobian[0])

    @cached_property
    def rows(self) -> Array:
        return np.append(self.program.matrix @ self.x, self.g.values if self.g else [])

    @cached_property
    def slopes(self) -> Array:
        return np.vstack([self.program.matrix, self.g.jacobian]) if self.g else self.program.matrix

    def hessian(self, multipliers: Array) -> Array:
        """Returns the Hessian of the Lagrange function, given a multiplier for each row."""
        bends = np.tensordot(multipliers[len(self.program.matrix) :], self.g.hessians, 1) if self.g else 0
        return np.asarray(self._hessian + bends)

    @cached_property
    def _hessian(self) -> Array:
        """Returns the objective's Hessian. Along axes where differences cannot resolve it, they are taken again."""
        function, hessian, steps = self.program.objective, floats(self.f.hessians[0]).copy(), self.f.steps
        free = (steps > 0) & (self.program.lower < self.x - steps) & (self.x + steps < self.program.upper)
        if function.given_jacobian or function.given_hessians or free.sum() < 2:
            return hessian
        units, block = np.abs(hessian.diagonal()[free]) ** -0.5, np.ix_(free, free)
        if not np.isfinite(units).all():
            return hessian
        values, axes = np.linalg.eigh(hessian[block] * np.outer(units, units))
        weak = axes[:, is_weak := np.abs(values) < _WEAK * np.abs(values).max()]
        moves = np.eye(len(steps))[:, free] @ (units[:, None] * weak)

        def along(z: Array) -> Array:
            if not np.array_equal(x := self.x + moves @ z, self.program.box.project(x)):
                raise UndefinedError("it is outside the bounds")
            return function.values(x)

        with suppress(UndefinedError):
            if is_weak.any():
                zero, far = np.zeros(is_weak.sum()), np.full(is_weak.sum(), np.inf)
                seen = differences.along_axes(along, zero, -far, far, zero + np.median(steps[free] / units))
                change = differences.hessians(along, zero, -far, far, seen)[0] - np.diag(values[is_weak])
                hessian[block] += weak @ change @ weak.T / np.outer(units, units)
        return hessian
