"""Runs a method on a problem: with fixed parameters in the user's own variables, or else with restarts."""

from __future__ import annotations

import itertools
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from lyapcheck.problems.statement import UserProgram, Variational
from lyapcheck.solving import paths, restarts
from lyapcheck.solving.forms import Form
from lyapcheck.solving.setups import SETUPS, Parameters
from lyapcheck.solving.survey import Survey
from methods.flows.method import Method

_PLAIN_STEPS = 300


@dataclass
class Course:
    """This is one run. `parameters` are those in use, and `notes` tell of every change to them or the variables."""

    method: Method
    survey: Survey
    form: Form
    given: Parameters
    is_exact: bool
    """This says whether the user has fixed the run, by giving a parameter or a final time."""
    is_named: bool
    parameters: Parameters = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    steady_until: float = 0.0
    """This is the time at which the parameters or the variables first changed."""
    outward: int = 0

    def __post_init__(self) -> None:
        if self.is_exact or self._is_game or self._has_theorem:
            chosen = SETUPS[self.method.name].defaults(self.survey, self.form, self.given) | self.given
            self.parameters, self.steady_until = {name: chosen[name] for name in self.method.keywords}, np.inf
        for name in (name for name, value in self.parameters.items() if name != "theta" and not np.isfinite(value)):
            raise InputError(f"the problem's constants give no usable {name}: choose one with --set")

    @property
    def _is_game(self) -> bool:
        return isinstance(self.survey.problem, Variational) and bool(self.survey.problem.file)

    @property
    def _has_theorem(self) -> bool:
        """Tells whether a method that the user named has known constants, and so a step that its theorem allows."""
        is_local = self.method.name.startswith("barrier")
        return self.is_named and not is_local and not self.survey.constants.estimated and self.survey.lipschitz > 0

    def exactly(self, end: float) -> paths.Path:
        return paths.of(self.method, self.form, self.parameters, end)

    def freely(self) -> paths.Path:
        """Runs without end. Unless the user has fixed the run, it turns to restarts after a few plain steps."""
        problem, t, x = self.survey.problem, 0.0, self.form.outward(self.form.start)
        if isinstance(problem, Variational) and problem.file and not self.is_exact:
            self._centre(problem.file.payoffs)
        if self.is_exact or self._is_game:
            yield from self.exactly(paths.FOREVER)
            return
        with suppress(SolverError):
            for t, x in itertools.islice(self.exactly(paths.FOREVER), _PLAIN_STEPS * bool(self.parameters)):
                yield t, x
        self.steady_until, self.notes = t, [restarts.NOTE]
        run = restarts.Restarts(self.method, self.survey, self.given, time=t)
        for state in run.run(problem.box.project(x) if isinstance(problem, UserProgram) else x):
            self.parameters, self.outward = run.parameters, run.outward
            yield state

    def _centre(self, payoffs: Array) -> None:
        centred = float(np.linalg.norm(payoffs - payoffs.mean(), 2))
        if 0 < 2 * centred < self.survey.lipschitz:
            m, a = len(payoffs), payoffs - payoffs.mean()
            self.form = replace(self.form, gradient=lambda v: np.append(-(a @ v[m:]), v[:m] @ a))
            self.parameters["alpha"] *= self.survey.lipschitz / centred
            self.steady_until = 0
            self.notes = ["The mean was taken from the payoffs, which keeps the equilibria and lowers L."]

    def warnings(self) -> list[str]:
        """Returns the ways in which the start and the first parameters lie outside the theorems' hypotheses."""
        objections = SETUPS[self.method.name].objections(self.survey, self.form, self.parameters)
        return [*self.form.warnings, *objections] if self.parameters else []
