"""A user's problem, made ready for the claims: solved, measured, and put in each form that it can take."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from generators.equilibrium import Equilibrium, MatrixGame
from generators.errors import InputError, SolverError
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.minimisation import Minimisation
from generators.own import constants, solutions
from generators.own.constants import Constants
from generators.own.function import NOISE, UndefinedError, scattered
from generators.own.statement import Program, Statement, Variational
from generators.own.views import OwnAffine, OwnEquilibrium, Planted
from generators.precise import Array
from generators.problem import Instance, Problem
from generators.program import ConvexProgram
from generators.sets import Space
from generators.source import Source
from lyapcheck.problems import description
from lyapcheck.trial import Part, Trial
from lyapcheck.usercode import File
from theorems.barrier.common import REGULAR, is_regular
from theorems.claim import Claim, Experiment
from theorems.samples import Samples

RADIUS = 32.0
"""Constants are sampled up to this distance from the solution, which is a little further than states are drawn."""

View = Problem | str
"""The problem in one form; or the hypothesis that keeps it from having that form."""

_OF_A_FUNCTION = "the problem is to minimise a function"
_FORMS = {
    "simple": _OF_A_FUNCTION,
    "convex": _OF_A_FUNCTION,
    "dual": _OF_A_FUNCTION,
    "equalities": _OF_A_FUNCTION,
    "inequalities": _OF_A_FUNCTION,
    "equilibrium": "the problem is an equilibrium problem or a game",
}


@dataclass(frozen=True, eq=False)
class Study:
    problem: Statement
    digest: str
    views: dict[str, View]
    solution: Array
    description: list[str]
    unsure: list[str]
    """The keywords for what is only estimated. While there are any, a violation refutes no theorem."""

    @staticmethod
    def of(problem: Statement, files: Sequence[File] = ()) -> Study:
        """Raises InputError if it has no solution that can be found, or if a declared constant is wrong."""
        try:
            with np.errstate(all="ignore"):
                made = _of_program(problem) if isinstance(problem, Program) else _of_equilibrium(problem)
        except SolverError as error:
            raise InputError(f"the claims need a solution of {problem.name}, but {error}") from None
        views, x, found, residual = made
        unsure = description.unsure(problem, found)
        lines = description.lines(problem, found, x, residual, views["equilibrium"], unsure)
        return Study(problem, _digest(problem, files), views, x, lines, unsure)

    @property
    def is_code(self) -> bool:
        return not self.problem.file

    @property
    def instances(self) -> int:
        """For each experiment, by default. One problem needs fewer than a family."""
        return 12 if len(self.solution) <= 60 else 6 if len(self.solution) <= 120 else 4

    @property
    def noise(self) -> float:
        return 4 * NOISE if description.differenced(self.problem) else 0.0

    def unfollowed(self, index: int) -> str | None:
        """Why this instance is checked only at states, if it is: a trajectory's cost grows as the dimension's cube."""
        n = len(self.solution)
        most = math.inf if n <= 10 else 4 if n <= 60 else 2 if n <= 120 else 1
        return None if index < most else f"a trajectory decides it, and in {n} dimensions the limit on them is {most}"

    def doubt(self, claim: Claim) -> str | None:
        """Why a violation of the claim would refute nothing. A definition rests on no constant."""
        if not self.unsure or claim.kind == "definition":
            return None
        return f"a check fails, but estimates cannot refute it: give {' and '.join(self.unsure)}"

    def view(self, experiment: Experiment) -> View:
        takes, method = experiment.takes, experiment.method
        if takes is None:
            return "the problem is one of the family that was built for this claim"
        if issubclass(takes, KuhnTuckerProblem):
            view = self.views["inequalities" if _is_about_inequalities(experiment) else "equalities"]
        elif issubclass(takes, ConvexProgram):
            view = self.views["dual" if method and "-dual-" in method.name else "convex"]
        else:
            view = self.views["equilibrium" if issubclass(takes, Equilibrium) else "simple"]
        return view if isinstance(view, str | takes) else f"the problem has this form: {experiment.about}"

    def unmet(self, claim: Claim, experiment: Experiment) -> str | None:
        """The first hypothesis that the problem fails, whatever the parameters and the start are."""
        if isinstance(view := self.view(experiment), str):
            return view
        bare = Samples.at_states(Instance(view, {}, {}), None)
        for condition in claim.hypotheses:
            with suppress(Exception):  # it reads a parameter or a state, so each instance will be asked
                if not np.all(condition.test(bare)):
                    return condition.text
        return None

    def wrong_constant(self, trial: Trial, part: Part, row: int) -> str | None:
        """Tests the declared constants again, more closely, between the solution and where a claim has failed."""
        if not self.problem.declared:
            return None
        x, samples = self.solution, trial.states if part == "states" else trial.path
        shown = [v.value[min(row, len(v.value) - 1)] for v in samples.vectors.values() if v.value.shape[1] == len(x)]
        lines = [np.linspace(a, b, 4 + 400 // len(x)) for a, b in itertools.combinations([x, *shown], 2)]
        points = np.vstack([x, *lines, *([samples.state[0].value] if part == "trajectory" else [])])
        try:
            constants.at(self.problem, points)
            if isinstance(self.problem, Variational) and isinstance(view := self.views["equilibrium"], Equilibrium):
                constants.check_gap(self.problem, view.operator, x, points)
        except InputError as error:
            return str(error)
        return None


@cache
def _is_about_inequalities(experiment: Experiment) -> bool:
    return bool(getattr(experiment.family(Source.seeded(0, size=2)), "inequalities", False))


Made = tuple[dict[str, View], Array, Constants, float]


def _digest(problem: Statement, files: Sequence[File]) -> str:
    """Of a model's numbers or a file's text; for code with no file, of its values at a few points."""
    parts: list[Any] = [problem.start, *(file.digest for file in files), *sorted(problem.declared.items())]
    parts += [part for part in vars(problem.file or problem).values() if isinstance(part, np.ndarray | float)]
    if isinstance(problem, Variational):
        parts += [part for part in vars(problem.region).values() if isinstance(part, np.ndarray)]
    for x in scattered(problem.start, 0.01, 3, 4):
        with suppress(UndefinedError):
            values = (
                [problem.value(x), *problem.rows(x)] if isinstance(problem, Program) else problem.operator.values(x)
            )
            parts += [f"{value:.6g}" for value in values]
    pieces = (part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"".join(pieces)).hexdigest()[:16]


def _measured(problem: Statement, x: Array) -> Constants:
    """Within the simple set first, so that a constant which is wrong only outside it is said to be."""
    points = np.vstack([constants.sample(x, RADIUS), problem.start])
    within = constants.inside(problem, points)
    if problem.file or np.array_equal(within, points):
        return constants.at(problem, points)
    constants.at(problem, within)
    try:
        return constants.at(problem, np.vstack([within, points]))
    except InputError as error:
        raise InputError(f"{error} outside the feasible set, and the theorems need it there too") from None


def _of_program(program: Program) -> Made:
    nearby = constants.at(program, constants.inside(program, constants.sample(program.start, 2, 12)))
    if not (solution := solutions.of_model(program)):
        solutions.require_points(program, is_convex=constants.has_convex_rows(program, nearby))
        solution = solutions.near(program, program.start)
    program.confirm(solution.x)
    found = _measured(program, solution.x)
    planted, views = Planted(program, solution, found), dict[str, View](_FORMS)
    if found.undefined:
        everywhere = f"the functions are defined on all of $ℝⁿ$, but {found.undefined.replace('$', '')}"
        views |= dict.fromkeys(("simple", "convex", "dual"), everywhere)
    else:
        views["simple"] = (
            "the constraints are linear, so that $Q$ is simple" if program.curved else planted.minimisation()
        )
        views |= {"convex": _convex(planted, is_dual=False), "dual": _convex(planted, is_dual=True)}
    views |= {"equalities": _kuhn_tucker(planted, False), "inequalities": _kuhn_tucker(planted, True)}
    if isinstance(simple := views["simple"], Minimisation) and _hides_concavity(planted, simple):
        views["simple"] = "$f$ is convex, or its curvature is large enough to tell from rounding"
    return views, planted.x, found, solution.residual


def _hides_concavity(planted: Planted, view: Minimisation) -> bool:
    return view.strong_convexity >= 0 and not constants.has_convex_objective(planted.program, planted.constants)


def _convex(planted: Planted, *, is_dual: bool) -> View:
    """The bounds are the simple set, unless the method needs ℝⁿ or there is no other constraint."""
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


def _kuhn_tucker(planted: Planted, inequalities: bool) -> View:
    program, equal = planted.program, planted.program.sides().equal
    if (equal == inequalities).any() or (inequalities and not len(equal)):
        return f"the constraints, other than bounds, are {'inequalities' if inequalities else 'equalities'}"
    if (program.lower == program.upper).any():
        return "every lower bound is below its upper bound"
    if planted.constants.undefined:
        return f"the functions are defined on all of $ℝⁿ$, but {planted.constants.undefined.replace('$', '')}"
    view = planted.kuhn_tucker(inequalities=inequalities)
    return view if is_regular(view, view.solution) else REGULAR.text


def _of_equilibrium(problem: Variational) -> Made:
    views = dict[str, View](_FORMS)
    found = constants.at(problem, constants.inside(problem, constants.sample(problem.start, 2, 12)))
    if problem.file:
        from generators.files.reference import equilibrium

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
        view = OwnAffine(x, slope, problem.region, operator.jacobian(problem.start, 1), None, problem.declared)
    axes = np.vstack([x + length * np.eye(len(x)) for length in (1e-3, -1e-3, RADIUS, -RADIUS)])
    constants.check_gap(problem, view.operator, x, np.vstack([axes, scattered(x, 1e-3, RADIUS, 2000)]))
    undefined = found.undefined and f"$F$ is defined on all of $ℝⁿ$, but {found.undefined.replace('$', '')}"
    views["equilibrium"] = undefined or view
    return views, x, found, float(residual)
