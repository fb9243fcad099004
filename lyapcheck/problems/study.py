"""Prepares a user's problem for the claims: solves it, measures it, and puts it in each form that it can take."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from generators.equilibrium.goals import Equilibrium
from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from generators.problem import Instance
from lyapcheck.problems import constants, description, views
from lyapcheck.problems.constants import Constants
from lyapcheck.problems.differences import UndefinedError
from lyapcheck.problems.function import scattered
from lyapcheck.problems.statement import Statement, UserProgram, Variational
from lyapcheck.problems.views import View
from lyapcheck.sampling.trial import Trial
from lyapcheck.usercode import File
from reports.record import Part
from theorems.language.claim import Claim, Experiment
from theorems.language.samples import Samples


@dataclass(frozen=True, eq=False)
class Study:
    problem: Statement
    digest: str
    forms: dict[str, View]
    solution: Array
    description: list[str]
    unsure: list[str]
    """These are the keywords of what is only estimated. While there are any, a violation refutes no theorem."""
    noise: float
    """This is the error of the derivatives that are differences, as a fraction of their terms."""

    @staticmethod
    def of(problem: Statement, files: Sequence[File] = ()) -> Study:
        """Prepares a problem. Raises InputError if no solution can be found, or if a declared constant is wrong."""
        try:
            with np.errstate(all="ignore"):
                forms, x, found, residual = views.made(problem)
        except SolverError as error:
            raise InputError(f"the claims need a solution of {problem.name}, but {error}") from None
        unsure = description.unsure(problem, found)
        lines, noise = (
            description.lines(problem, found, x, residual, forms["equilibrium"], unsure),
            _noise(problem, found, x),
        )
        if noise:
            lines.append(f"Derivatives are differences, in error by up to {noise:.0e} of |∇f(x)| + L(1 + |x|).")
        return Study(problem, _digest(problem, files), forms, x, lines, unsure, noise)

    @property
    def is_code(self) -> bool:
        return not self.problem.file

    @property
    def instances(self) -> int:
        """Returns the default number of instances of each experiment. One problem needs fewer than a family."""
        return 12 if len(self.solution) <= 60 else 6 if len(self.solution) <= 120 else 4

    @property
    def top_ups(self) -> int:
        """Returns how often a claim that lacks evidence gets more instances. In many dimensions they cost too much."""
        return int(len(self.solution) <= 120)

    def unfollowed(self, index: int) -> str | None:
        """Says why this instance is checked only at states, if it is: a trajectory's cost grows as n³."""
        n = len(self.solution)
        most = math.inf if n <= 10 and not self.noise else 4 if n <= 60 else 2 if n <= 120 else 1
        return None if index < most else f"a trajectory decides it, and on this problem the limit on them is {most}"

    def doubt(self, claim: Claim) -> str | None:
        """Says why a violation of the claim would refute nothing, if so. A definition depends on no constant."""
        if not self.unsure or claim.kind == "definition":
            return None
        return f"a check fails, but estimates cannot refute it: give {' and '.join(self.unsure)}"

    def view(self, experiment: Experiment) -> View:
        return views.for_experiment(self.forms, experiment)

    def unmet(self, claim: Claim, experiment: Experiment) -> str | None:
        """Returns the first hypothesis that the problem fails, whatever the parameters and the start are."""
        if isinstance(view := self.view(experiment), str):
            return view
        bare = Samples.at_states(Instance(view, {}, {}), None)
        for condition in claim.hypotheses:
            with suppress(Exception):  # it reads a parameter or a state, so each instance will be asked
                if not np.all(condition.test(bare)):
                    return condition.marked
        return None

    def wrong_constant(self, trial: Trial, part: Part, row: int) -> str | None:
        """Tests the declared constants again, more closely, between the solution and where a claim has failed."""
        if not self.problem.declared:
            return None
        x, samples = self.solution, trial.states if part == "states" else trial.path.samples(trial.path.first)
        size = trial.instance.dimension  # which counts any slacks
        shown = [
            v.value[min(row, len(v.value) - 1), : len(x)] for v in samples.vectors.values() if v.value.shape[1] == size
        ]
        lines = [np.linspace(a, b, 4 + 400 // len(x)) for a, b in itertools.combinations([x, *shown], 2)]
        passed = [trial.path.trajectory.states[trial.path.fixed, 0, : len(x)]] if part == "trajectory" else []
        points = np.vstack([x, *lines, *passed])
        try:
            constants.at(self.problem, points)
            if isinstance(self.problem, Variational) and isinstance(view := self.forms["equilibrium"], Equilibrium):
                constants.check_gap(self.problem, view.operator, x, points)
        except InputError as error:
            return str(error)
        return None


@np.errstate(all="ignore")
def _noise(problem: Statement, found: Constants, x: Array) -> float:
    """Returns the relative error of differenced derivatives around the solution, where states are drawn."""
    if not isinstance(problem, UserProgram):
        return 0.0
    fractions, steepest = [0.0], [found.lipschitz.value, found.row_lipschitz.value if found.row_lipschitz else 0]
    for function, L in zip((problem.objective, problem.curved), steepest, strict=True):
        for point in constants.sample(x, views.RADIUS, 24) if function else ():
            with suppress(UndefinedError):
                if function and not (function.given_jacobian or function.quadratic):
                    slopes, errors = (np.linalg.norm(part, axis=1) for part in function.differenced(point))
                    fractions += np.nan_to_num(errors / (slopes + L * (1 + np.linalg.norm(point)))).tolist()
    return min(4 * max(fractions), 1e-2)


def _digest(problem: Statement, files: Sequence[File]) -> str:
    """Hashes a model's numbers or a file's text; and for code with no file, its values at a few points."""
    parts: list[object] = [problem.start, *(file.digest for file in files), *sorted(problem.declared.items())]
    parts += [part for part in vars(problem.file or problem).values() if isinstance(part, np.ndarray | float)]
    if isinstance(problem, Variational):
        parts += [part for part in vars(problem.region).values() if isinstance(part, np.ndarray)]
    for x in scattered(problem.start, 0.01, 3, 4):
        with suppress(UndefinedError):
            values = (
                [problem.value(x), *problem.rows(x)] if isinstance(problem, UserProgram) else problem.operator.values(x)
            )
            parts += [f"{value:.6g}" for value in values]
    pieces = (part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"".join(pieces)).hexdigest()[:16]
