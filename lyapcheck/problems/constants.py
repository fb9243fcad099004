"""Finds the constants of a user's functions: exact for quadratics, and otherwise declared and tested, or estimated.

An estimate is a curvature that some point attains, less the error of its differences, so it can only be too
optimistic. The same points prove a declared constant wrong.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from lyapcheck.problems.differences import Map, UndefinedError
from lyapcheck.problems.function import UserFunction, scattered, show
from lyapcheck.problems.statement import Declared, Statement, UserProgram, Variational

Basis = Literal["exact", "declared", "estimated"]

MARGIN = 1.1
"""An estimate is moved by this factor, to the safe side."""


@dataclass(frozen=True)
class Extremes:
    """This holds, for each of some maps F, the least and the greatest ⟨ΔF, Δx⟩/|Δx|², and the greatest |ΔF|/|Δx|."""

    least: Array
    greatest: Array
    steepest: Array
    is_exact: bool
    doubt: Array
    """This bounds the rounding error of the measured ratios."""
    undefined: str | None = None
    """This says why a point could not be tried, if one could not."""


@dataclass(frozen=True)
class Modulus:
    value: Any
    """This is the constant: a float, or an array with an entry for each constraint."""
    basis: Basis


def sample(centre: Array, radius: float, most: int = 120) -> Array:
    """Returns points around the centre: fewer in many dimensions, where each costs a matrix of differences."""
    return np.vstack([centre, scattered(centre, radius / 1000, radius, int(np.clip(600 // len(centre), 4, most)))])


def inside(problem: Statement, points: Array) -> Array:
    """Projects points on the problem's simple set."""
    return np.array([(problem.region if isinstance(problem, Variational) else problem.box).project(x) for x in points])


def at(problem: Statement, points: Array) -> Constants:
    """Measures the constants at these points. Raises InputError if a declared one is wrong there."""
    return _of_program(problem, points) if isinstance(problem, UserProgram) else _of_operator(problem, points)


def around(problem: Statement, centre: Array, most: int) -> Constants:
    """Measures the constants at points of the simple set near the centre, in the function's own units."""
    function = problem.objective if isinstance(problem, UserProgram) else problem.operator
    if problem.file:
        return at(problem, centre[None])
    points = function.near(0.01, 3, int(np.clip(60 // len(centre), 1, most)), centre)
    return at(problem, inside(problem, np.vstack([function.centre, centre, points])))


def _of_matrices(matrices: Array) -> Extremes:
    values = np.linalg.eigvalsh(matrices + matrices.swapaxes(1, 2)) / 2
    is_symmetric = (matrices == matrices.swapaxes(1, 2)).all()
    steepest = np.abs(values).max(axis=1) if is_symmetric else np.linalg.norm(matrices, 2, axis=(1, 2))
    least, greatest = np.where(np.abs(values) > ROUNDING * steepest[:, None], values, 0.0).T[[0, -1]]
    return Extremes(least, greatest, steepest, True, ROUNDING * steepest)


def _of_points(ratios: Callable[[Array], Iterable[Array]], points: Array) -> Extremes:
    """Gathers the bounds that `ratios` gives at each point: upper ones on the least ratio, lower ones on the rest."""
    found, undefined = list[Array](), None
    for x in points:
        try:
            found += [one for one in ratios(x) if np.isfinite(one).all()]
        except UndefinedError as failure:
            undefined = undefined or str(failure)
    if not found:
        raise InputError(f"no constant can be estimated: {undefined or 'the function overflows'}")
    least, (_, greatest, steepest) = np.min(found, axis=0)[0], np.max(found, axis=0)
    return Extremes(least, greatest, np.maximum(steepest, 0), False, ROUNDING**0.5 * np.abs(steepest), undefined)


def curvature(function: UserFunction, points: Array) -> Extremes:
    """Measures each entry's curvature, by differences of values along directions that the Hessian proposes."""
    if quadratic := function.quadratic:
        return _of_matrices(quadratic.hessians)

    def ratios(x: Array) -> Iterator[Array]:
        there = function.expansion(x, function.steps)
        if not (there.steps.any() and np.isfinite(there.hessians * np.outer(there.steps, there.steps)).all()):
            yield np.zeros((3, len(there.values)))
            return
        directions = {
            tuple(axis / np.linalg.norm(axis))
            for hessian, units in itertools.product(there.hessians, (np.ones(len(x)), there.steps))
            for axis in np.linalg.eigh(hessian * np.outer(units, units))[1].T[[0, -1]] * units
            if axis.any()
        }
        for direction in sorted(directions):
            if (along := function.line(x, np.array(direction)).derivatives()).step.any():
                doubt = 4 * along.bend_error
                yield np.array([along.bend + doubt, along.bend - doubt, np.abs(along.bend) - doubt])

    return _of_points(ratios, points)


def _slopes(operator: UserFunction, x: Array) -> Iterator[Array]:
    jacobian, error = operator.differenced(x)
    values, doubt = np.linalg.eigvalsh(jacobian + jacobian.T) / 2, 4 * np.linalg.norm(error)
    yield np.array([[values[0] + doubt], [values[-1] - doubt], [np.linalg.norm(jacobian, 2) - doubt]])


def _upper(seen: Extremes, declared: Declared, name: str, of: str) -> Modulus:
    if name not in declared:
        return Modulus(seen.steepest, "exact") if seen.is_exact else Modulus(MARGIN * seen.steepest, "estimated")
    given = np.broadcast_to(declared[name], seen.steepest.shape)
    for i in np.flatnonzero(given < seen.steepest - seen.doubt)[:1]:
        raise InputError(
            f"the declared {name}={given[i]:.10g} is wrong: the Lipschitz constant of {of} is "
            f"{'' if seen.is_exact else 'at least '}{seen.steepest[i]:.10g}"
        )
    return Modulus(np.maximum(given, seen.steepest), "declared")


def _modulus(seen: Extremes) -> Modulus:
    """Returns the modulus of convexity or monotonicity. An estimate that is small beside the steepest becomes 0."""
    least = float(seen.least[0])
    if seen.is_exact:
        return Modulus(least, "exact")
    is_unclear = 0 <= least <= 1e-3 * seen.steepest[0]
    return Modulus(0.0 if is_unclear else least / MARGIN if least > 0 else least, "estimated")


@dataclass(frozen=True)
class Constants:
    """This holds a problem's constants. For an equilibrium problem, `convexity` is the modulus of monotonicity."""

    lipschitz: Modulus
    convexity: Modulus
    rows: Extremes | None = None
    row_lipschitz: Modulus | None = None
    undefined: str | None = None

    @property
    def estimated(self) -> list[str]:
        """Returns the keywords by which the user could declare the constants that are only estimated."""
        named = {"lipschitz": self.lipschitz, "constraint_lipschitz": self.row_lipschitz}
        return [name for name, constant in named.items() if constant and constant.basis == "estimated"]


def _of_program(program: UserProgram, points: Array) -> Constants:
    seen, declared = curvature(program.objective, points), program.declared
    upper, convexity = _upper(seen, declared, "lipschitz", "the gradient"), _modulus(seen)
    lipschitz = Modulus(float(upper.value[0]), upper.basis)
    if (given := declared.get("strong_convexity")) is not None:
        if given > seen.least[0] + seen.doubt[0]:
            raise InputError(
                f"the declared strong_convexity={given:.10g} is wrong: the least curvature of fun is "
                f"{'' if seen.is_exact else 'at most '}{seen.least[0]:.10g}"
            )
        convexity = Modulus(min(given, max(float(seen.least[0]), 0)), "declared")
    if not program.curved:
        return Constants(lipschitz, convexity, undefined=seen.undefined)
    rows = curvature(program.curved, points)
    row_lipschitz = _upper(rows, declared, "constraint_lipschitz", "a constraint's gradient")
    return Constants(lipschitz, convexity, rows, row_lipschitz, seen.undefined or rows.undefined)


def has_convex_objective(program: UserProgram, constants: Constants) -> bool:
    from lyapcheck.problems.files.reference import is_convex

    return is_convex(program.model) if program.model else bool(constants.convexity.value >= 0)


def has_convex_rows(program: UserProgram, constants: Constants) -> bool:
    """Tells whether each curved row is convex if it has an upper limit, and concave if it has a lower one."""
    if not (rows := constants.rows):
        return True
    low, high = program.low[len(program.matrix) :], program.high[len(program.matrix) :]
    wrong = (np.isfinite(high) & (rows.least < 0)) | (np.isfinite(low) & (rows.greatest > 0))
    return not wrong.any()


def _of_operator(problem: Variational, points: Array) -> Constants:
    operator = problem.operator
    if problem.file:
        return Constants(Modulus(float(np.linalg.norm(problem.file.payoffs, 2)), "exact"), Modulus(0.0, "exact"))
    if operator.affine.all():
        seen = _of_matrices(operator.tangent[1][None])
    else:
        seen = _of_points(lambda v: _slopes(operator, v), points)
    upper = _upper(seen, problem.declared, "lipschitz", "the operator")
    return Constants(Modulus(float(upper.value[0]), upper.basis), _modulus(seen), undefined=seen.undefined)


def check_gap(problem: Variational, operator: Map, solution: Array, points: Array) -> None:
    """Raises InputError if the declared sharpness or growth is wrong at the projection of one of these points."""
    for w in map(problem.region.project, points):
        e, force = w - solution, operator(w)
        r, doubt = np.linalg.norm(e), ROUNDING * np.linalg.norm(force) * (1 + np.linalg.norm(w))
        for name, power in (("sharpness", 1), ("growth", 2)):
            given = problem.declared.get(name)
            if given and given * r**power * (1 - ROUNDING**0.5) > force @ e + doubt and r > ROUNDING**0.5:
                raise InputError(
                    f"the declared {name}={given:.10g} is wrong: at w = {show(w)}, "
                    f"⟨F(w), w − v*⟩/|w − v*|{'²' * (power - 1)} is {force @ e / r**power:.10g}"
                )
