"""Describes a user's problem in plain lines, for the terminal and the report."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from generators.equilibrium.goals import Equilibrium
from generators.numerics.precise import Array
from lyapcheck.problems.constants import Constants, Modulus
from lyapcheck.problems.function import show
from lyapcheck.problems.statement import Statement, UserProgram, Variational

_BASES = {"exact": "exact", "declared": "declared, and tested", "estimated": "estimated from samples"}


def unsure(problem: Statement, found: Constants) -> list[str]:
    """Returns the keywords by which the user could replace an estimated constant or a differenced derivative."""
    if isinstance(problem, Variational):
        return found.estimated or (["growth"] if _has_estimated_growth(problem, found) else [])
    return found.estimated + ["strong_convexity"] * (found.convexity.basis == "estimated") + differenced(problem)


def differenced(problem: Statement) -> list[str]:
    """Returns the derivatives that the user did not give, and that are differenced. A quadratic needs none."""
    functions = (
        {"jac": problem.objective, "the constraints' jac": problem.curved} if isinstance(problem, UserProgram) else {}
    )
    return [name for name, f in functions.items() if f and not (f.given_jacobian or f.quadratic)]


def _has_estimated_growth(problem: Variational, found: Constants) -> bool:
    return found.convexity.basis == "estimated" and "growth" not in problem.declared


def lines(
    problem: Statement, found: Constants, x: Array, residual: float, view: object, guessed: list[str]
) -> list[str]:
    told = _program(problem, found, x) if isinstance(problem, UserProgram) else _equilibrium(problem, found, x, view)
    accuracy = f"The reference solution meets the optimality conditions to {max(residual, 1e-16):.0e}, relatively."
    if isinstance(problem, UserProgram) or not problem.file:
        accuracy += " The claims are checked on the problem that it solves exactly, whose data differ by that much."
    caution = f"What is estimated cannot refute a theorem. To let it, give {' and '.join(guessed)}."
    return [*told, accuracy, *([caution] if guessed else []), *problem.notes]


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number} {one if number == 1 else many or one + 's'}"


def _constant(name: str, constant: Modulus) -> str:
    return f"{name} is {np.max(constant.value):.6g} ({_BASES[constant.basis]})."


def _program(program: UserProgram, found: Constants, x: Array) -> Iterator[str]:
    quadratic, equal, m = program.objective.quadratic, program.equal, len(program.matrix)
    kind = "smooth" if not quadratic else "quadratic" if quadratic.hessians.any() else "linear"
    sense, sign = (program.file.sense, program.file.sign) if program.file else ("minimise", 1)
    parts = [
        _count(int(equal[:m].sum()), "linear equation"),
        _count(int(equal[m:].sum()), "nonlinear equation"),
        _count(int((~equal[:m]).sum()), "linear inequality", "linear inequalities"),
        _count(int((~equal[m:]).sum()), "nonlinear inequality", "nonlinear inequalities"),
        _count(int(np.isfinite([program.lower, program.upper]).sum()), "bound"),
    ]
    listed = ", ".join(part for part in parts if part[0] != "0") or "no constraints"
    yield f"{sense.capitalize()} a {kind} function of {_count(len(x), 'variable')}, with {listed}."
    if quadratic and not program.file:
        yield f"The function equals a {kind} one wherever it was tried, and is taken to be that."
    yield _constant("L, the Lipschitz constant of the gradient,", found.lipschitz)
    yield _constant("ℓ, the least curvature,", found.convexity)
    if found.row_lipschitz:
        yield _constant("The greatest Lipschitz constant of a constraint's gradient", found.row_lipschitz)
    yield f"The reference solution is {show(x)}, where the objective is {sign * program.value(x) + 0:.10g}."


def _equilibrium(problem: Variational, found: Constants, x: Array, view: object) -> Iterator[str]:
    if problem.file:
        m, n = problem.file.payoffs.shape
        value = x[:m] @ problem.file.payoffs @ x[m:]
        yield f"A zero-sum game with {_count(m, 'row')} and {_count(n, 'column')}, whose value is {value + 0:.10g}."
    else:
        yield f"An equilibrium problem in {_count(len(x), 'variable')}."
        if problem.operator.affine.all():
            yield "The operator equals an affine one wherever it was tried, and is taken to be that."
    yield _constant("L, the Lipschitz constant of the operator,", found.lipschitz)
    for name in ("sharpness", "growth") if isinstance(view, Equilibrium) else ():
        if (value := getattr(view, name)) > 0:
            basis = "declared" if name in problem.declared else found.convexity.basis
            yield _constant(f"The {name}", Modulus(value, basis))
    yield f"The reference solution is {show(x)}."
