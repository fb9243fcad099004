"""Puts a user's problem in the form that a method needs, with a start that it can use; or says why it cannot."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from generators.sets import Region, Space
from lyapcheck.problems.differences import Map
from lyapcheck.problems.polyhedron import simple_set
from lyapcheck.problems.solutions import strictly_feasible
from lyapcheck.problems.statement import Sides, UserProgram
from lyapcheck.solving.survey import Survey
from methods.flows.method import Method


def _same(x: Array) -> Array:
    return x


@dataclass(frozen=True)
class Form:
    """This is what a method's function takes as its `problem`."""

    region: Region
    gradient: Map
    start: Array
    constraints: Map = _same
    jacobian: Map = _same
    outward: Map = _same
    """This maps the method's variables to the user's."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def project(self, x: Array) -> Array:
        return self.region.project(x)

    def operator(self, x: Array) -> Array:
        return self.gradient(x)


Former = Callable[[Method, Survey, Array, bool], Form]
"""This is a function that builds a `Form`. Its last argument says that the start may not be changed."""


def _program(method: Method, survey: Survey, *, convex: bool) -> UserProgram:
    if not isinstance(survey.problem, UserProgram):
        raise InputError(f"{method.name} minimises a function: for an equilibrium or a game, use prediction-step")
    if convex and not (survey.convex_objective and survey.convex_rows):
        part = "objective is" if survey.convex_rows else "constraints are"
        others = "barrier-flow" if survey.problem.curved else "projection-flow or barrier-flow"
        raise InputError(
            f"{method.name} needs a convex problem, and this one's {part} not convex: "
            f"a nonconvex problem takes --method {others}, which finds a local minimum"
        )
    return survey.problem


def projected(method: Method, survey: Survey, start: Array, is_fixed: bool) -> Form:
    is_local = method.name == "projection-flow" or (method.name == "projection-step" and not survey.problem.file)
    program = _program(method, survey, convex=not is_local)
    if program.curved:
        raise InputError(
            f"{method.name} projects on the feasible set, so it needs linear constraints: use interior-flow or "
            "barrier-flow"
        )
    form = Form(program.region, program.gradient, start)
    if is_fixed and not survey.convex_objective and not (program.region.bounded and program.region.contains(start)):
        form = replace(form, warnings=("for a nonconvex function, Theorem 1 needs a bounded set and a start in it",))
    return form


def predicted(method: Method, survey: Survey, start: Array, is_fixed: bool) -> Form:
    """Builds the form for a prediction method. A convex program is the equilibrium problem of its gradient."""
    if isinstance(survey.problem, UserProgram):
        return projected(method, survey, start, is_fixed)
    unstable = ("the operator is not monotone, so (1.4), which convergence rests on, may fail",)
    warnings = unstable if survey.constants.convexity.value < 0 else ()
    return Form(survey.problem.region, survey.force, start, warnings=warnings)


def _inequalities(method: Method, survey: Survey, start: Array, *, bounds: bool) -> tuple[Form, Sides]:
    program = _program(method, survey, convex=True)
    sides = program.sides(bounds=bounds)
    if sides.equal.any():
        raise InputError(
            f"{method.name} needs a strictly feasible point (Slater's condition), which an equality constraint "
            f"rules out: use {'barrier-flow' if program.curved else 'projection-step'}"
        )
    return Form(Space() if bounds else program.box, program.gradient, start, sides.values, sides.jacobian), sides


def linearised(method: Method, survey: Survey, start: Array, is_fixed: bool) -> Form:
    return _inequalities(method, survey, start, bounds=False)[0]


def interior(method: Method, survey: Survey, start: Array, is_fixed: bool) -> Form:
    """Builds the form for an interior method. The dual ones need Q = ℝⁿ, so for them bounds are constraints too."""
    is_dual = "dual" in method.name
    form, sides = _inequalities(method, survey, start, bounds=is_dual)
    if form.region.contains(start) and (sides.values(start) < 0).all():
        return form
    if is_fixed:
        return replace(form, warnings=("the start is not strictly feasible, which the theorems need",))
    if (found := strictly_feasible(sides, start, in_box=not is_dual)) is None:
        raise InputError(f"{method.name} needs a strictly feasible point (Slater's condition), and none was found")
    return replace(form, start=found, notes=("The start was not strictly feasible, so it was moved to one that is.",))


def barrier(method: Method, survey: Survey, start: Array, is_fixed: bool) -> Form:
    program = _program(method, survey, convex=False)
    sides, lower, upper, n = program.sides(), program.lower, program.upper, len(start)
    if (lower == upper).any():
        raise InputError(f"{method.name} needs every lower bound to be below its upper bound: a variable is fixed")
    form = Form(program.box, program.gradient, start, sides.values, sides.jacobian)
    if not (inside := (lower < start) & (start < upper)).all():
        margin = np.minimum((upper - lower) / 4, program.units)
        moved = np.where(inside, start, np.clip(start, lower + margin, upper - margin))
        note = "The start was moved off its bounds, since the method never leaves a side that it is on."
        warning = "the start is not strictly within its bounds, and the method never leaves a side that it is on"
        form = replace(form, warnings=(warning,)) if is_fixed else replace(form, start=moved, notes=(note,))
    if method.name == "barrier-inequality-step":
        index, signs = np.append(np.arange(len(sides.equal)), np.flatnonzero(sides.equal)), 1.0 - 2 * sides.equal
        signs = np.append(np.ones(len(signs)), signs[sides.equal])  # an equality is two inequalities
        values, rows = (lambda x: signs * sides.values(x)[index]), (lambda x: signs[:, None] * sides.jacobian(x)[index])
        return replace(form, constraints=values, jacobian=rows)
    if sides.equal.all():
        return form
    columns, g = np.eye(len(sides.equal))[:, ~sides.equal], sides.values(form.start)[~sides.equal]
    return Form(
        simple_set(np.append(lower, np.zeros(len(g))), np.append(upper, np.full(len(g), np.inf))),
        lambda z: np.append(program.gradient(z[:n]), np.zeros(len(g))),
        np.append(form.start, np.where(g < 0, -g, g + 1e-8 if survey.known else 1)),
        lambda z: sides.values(z[:n]) + columns @ z[n:],
        lambda z: np.hstack([sides.jacobian(z[:n]), columns]),
        lambda z: z[:n],
        (*form.notes, "Slack variables turn the inequalities into equalities, as in §4 of the paper."),
        form.warnings,
    )
