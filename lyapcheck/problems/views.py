"""Builds the forms that a user's problem can take, and picks the one that an experiment needs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.equilibrium.games import MatrixGame
from generators.equilibrium.goals import Equilibrium
from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.minimisation import Minimisation
from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from generators.problem import Problem
from generators.sets import Space
from generators.source import Source
from lyapcheck.problems import constants, solutions
from lyapcheck.problems.adapters import OwnAffine, OwnEquilibrium, OwnSlacks, Planted
from lyapcheck.problems.constants import Constants
from lyapcheck.problems.function import scattered
from lyapcheck.problems.statement import Statement, UserProgram, Variational
from lyapcheck.selection import experiments_of
from theorems import catalogue
from theorems.barrier.common import REGULAR, is_regular
from theorems.language.claim import Experiment

RADIUS = 32.0
"""Constants are sampled up to this distance from the solution, which is a little further than states are drawn."""

_MOST_WITH_SLACKS = 30  # the most variables

View = Problem | str
"""This is the problem in one form, or the hypothesis that keeps it from having that form."""

_FORMS = dict.fromkeys(
    ("simple", "convex", "dual", "equalities", "inequalities"), "the problem is to minimise a function"
)
_FORMS["equilibrium"] = "the problem is an equilibrium problem or a game"


_TRAITS: dict[str, Callable[[Problem], bool]] = {
    "the simple set is all of $ℝⁿ$": lambda problem: isinstance(problem.region, Space),
    "$f$ is convex": lambda problem: getattr(problem, "strong_convexity", -1) >= 0,
    "$f$ is strongly convex": lambda problem: getattr(problem, "strong_convexity", 0) > 0,
    "$L > 0$": lambda problem: problem.lipschitz > 0,
}

Made = tuple[dict[str, View], Array, Constants, float]
"""This holds the problem's forms, its solution, its constants, and the solution's residual."""


def made(problem: Statement) -> Made:
    return _of_program(problem) if isinstance(problem, UserProgram) else _of_equilibrium(problem)


def for_experiment(views: dict[str, View], experiment: Experiment) -> View:
    (takes, traits), method = _wants(experiment), experiment.method
    if takes is None:
        return "the problem is one of the family that was built for this claim"
    if issubclass(takes, KuhnTuckerProblem):
        view = views["inequalities" if _is_about_inequalities(experiment) else "equalities"]
    elif issubclass(takes, ConvexProgram):
        view = views["dual" if method and "-dual-" in method.name else "convex"]
    else:
        view = views["equilibrium" if issubclass(takes, Equilibrium) else "simple"]
    if isinstance(view, str):
        return view
    if not isinstance(view, takes):
        return f"the problem has this form: {experiment.about}"
    return next((trait for trait in traits if not _TRAITS[trait](view)), view)


@cache
def _wants(experiment: Experiment) -> tuple[type[Problem] | None, list[str]]:
    """Returns the kind of problem that an experiment takes. For a user's, it adds the traits that all draws share."""
    if not (experiment.takes or experiment in experiments_of(catalogue.claims())):
        with suppress(Exception):  # a user's family may raise anything
            drawn = [experiment.family(Source.seeded(k, size=2)) for k in range(32)]
            kinds = (Minimisation, ConvexProgram, KuhnTuckerProblem, Equilibrium)
            shared = [trait for trait, test in _TRAITS.items() if all(map(test, drawn))]
            return next(kind for kind in kinds if isinstance(drawn[0], kind)), shared
    return experiment.takes, []


@cache
def _is_about_inequalities(experiment: Experiment) -> bool:
    return bool(getattr(experiment.family(Source.seeded(0, size=2)), "inequalities", False))


def _measured(problem: Statement, x: Array) -> Constants:
    """Measures the constants, within the simple set first, to tell of one that is wrong only outside it."""
    points = np.vstack([constants.sample(x, RADIUS), problem.start])
    within = constants.inside(problem, points)
    if problem.file or np.array_equal(within, points):
        return constants.at(problem, points)
    constants.at(problem, within)
    try:
        return constants.at(problem, np.vstack([within, points]))
    except InputError as error:
        raise InputError(f"{error} outside the feasible set, and the theorems need it there too") from None


def _of_program(program: UserProgram) -> Made:
    nearby = constants.around(program, program.objective.centre, 12)
    if not (solution := solutions.of_model(program)):
        solutions.require_points(program, is_convex=constants.has_convex_rows(program, nearby))
        solution = solutions.near(program, program.objective.centre)
    program.confirm(solution.x)
    found = _measured(program, solution.x)
    planted, views = Planted(program, solution, found), dict[str, View](_FORMS)
    if found.undefined:
        views |= dict.fromkeys(("simple", "convex", "dual"), _everywhere(found.undefined))
    else:
        views["simple"] = (
            "the constraints are linear, so that $Q$ is simple" if program.curved else planted.minimisation()
        )
        views |= {"convex": _convex(planted, is_dual=False), "dual": _convex(planted, is_dual=True)}
    views["equalities"] = _kuhn_tucker(planted, inequalities=False)
    views["inequalities"] = _kuhn_tucker(planted, inequalities=True)
    if isinstance(simple := views["simple"], Minimisation) and _hides_concavity(planted, simple):
        views["simple"] = "$f$ is convex, or its curvature is large enough to tell from rounding"
    return views, planted.x, found, solution.residual


def _everywhere(undefined: str, subject: str = "the functions are") -> str:
    return f"{subject} defined on all of $ℝⁿ$, but {undefined.replace('$', '')}"


def _hides_concavity(planted: Planted, view: Minimisation) -> bool:
    return view.strong_convexity >= 0 and not constants.has_convex_objective(planted.program, planted.constants)


def _convex(planted: Planted, *, is_dual: bool) -> View:
    """Builds a convex program. Its simple set is the bounds, unless the method needs ℝⁿ or nothing else constrains."""
    program, found = planted.program, planted.constants
    in_box = not is_dual and len(program.sides().index) > 0
    sides = program.sides(bounds=not in_box)
    if not (constants.has_convex_objective(program, found) and constants.has_convex_rows(program, found)):
        return "$f$ and $g$ are convex"
    if sides.equal.any():
        return "Slater's condition holds, which an equality constraint rules out"
    if not len(sides.index):
        return "there is an inequality constraint"
    if (slater := solutions.strictly_feasible(sides, planted.x, in_box=in_box)) is None:
        return "Slater's condition holds: some point is strictly feasible"
    return planted.convex_program(sides, program.box if in_box else Space(), slater)


def _kuhn_tucker(planted: Planted, *, inequalities: bool) -> View:
    program, equal = planted.program, planted.program.sides().equal
    is_mixed = equal.any() and not equal.all()
    gets_slacks = is_mixed and not inequalities and len(planted.x) + (~equal).sum() <= _MOST_WITH_SLACKS
    if not gets_slacks and ((equal == inequalities).any() or (inequalities and not len(equal))):
        return f"the constraints, other than bounds, are {'inequalities' if inequalities else 'equalities'}"
    if (program.lower == program.upper).any():
        return "every lower bound is below its upper bound"
    if planted.constants.undefined:
        return _everywhere(planted.constants.undefined)
    view = planted.kuhn_tucker(inequalities=inequalities)
    view = OwnSlacks(view, np.eye(len(equal))[:, ~equal]) if gets_slacks else view
    return view if is_regular(view, view.solution) else REGULAR.text


def _of_equilibrium(problem: Variational) -> Made:
    views = dict[str, View](_FORMS)
    found = constants.around(problem, problem.operator.centre, 12)
    if problem.file:
        from lyapcheck.problems.files.reference import equilibrium

        best = equilibrium(problem.file)
        x = np.append(best.row_strategy, best.column_strategy)
        views["equilibrium"] = game = MatrixGame(problem.file.payoffs, x)
        return views, x, found, float(game.defect())
    solutions.require_points(problem)
    operator, step = problem.operator, 0.5 / (found.lipschitz.value or 1)
    rough = solutions.equilibrium_near(problem, problem.start, step)
    x = problem.region.project(ahead := rough - step * operator.values(rough))
    slope, found = (x - ahead) / step, _measured(problem, x)
    residual = step * np.linalg.norm(operator.values(x) - slope) / (1 + np.linalg.norm(x))
    slope *= np.abs(x - ahead) > 1e-14 * (1 + np.abs(x).max())
    if operator.affine.all() and operator.strays(x):
        raise SolverError("the operator is affine wherever it was tried, except near its solution: set x0 near there")
    view: Equilibrium = OwnEquilibrium(operator.values, x, slope, problem.region, found, problem.declared)
    if operator.affine.all():
        view = OwnAffine(x, slope, problem.region, operator.tangent[1], None, problem.declared)
    axes = np.vstack([x + length * np.eye(len(x)) for length in (1e-3, -1e-3, RADIUS, -RADIUS)])
    constants.check_gap(problem, view.operator, x, np.vstack([axes, scattered(x, 1e-3, RADIUS, 2000)]))
    views["equilibrium"] = _everywhere(found.undefined, "$F$ is") if found.undefined else view
    return views, x, found, float(residual)
