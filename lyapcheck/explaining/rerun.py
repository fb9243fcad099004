"""Runs a claim's own statement and method once more, on traced numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any, cast

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.names import NAMER, named
from generators.numerics.precise import Array, Precise, is_precise, precise
from generators.problem import Instance, Problem
from generators.sets import Space
from lyapcheck.explaining.expressions import Builder
from lyapcheck.explaining.notation import Letters, above
from lyapcheck.explaining.oracles import RecordedOracles
from lyapcheck.explaining.traced import Step, StepTape, Symbol, Traced
from lyapcheck.explaining.variables import Variables
from lyapcheck.sampling.finding import Finding, Judgement
from lyapcheck.sampling.trial import Trial
from methods import interior
from methods.flows.process import Process
from methods.flows.trajectory import Trajectory
from theorems.language.approx import ON_EXTREME, Approx
from theorems.language.claim import Claim
from theorems.language.parts import Offers, Oracles
from theorems.language.real_oracles import PlainOracles
from theorems.language.samples import Samples
from theorems.short import Short

RUN = "running the method"
"""This is the origin that a calculation gives for a state whose computation is not traced."""

_ORACLES = {
    "value": ("f({})", "the objective"),
    "gradient": ("∇f({})", "the gradient"),
    "hessian": ("∇²f({})", "the Hessian"),
    "project": ("π({})", "the projection on the set"),
    "operator": ("F({})", "the operator"),
    "constraints": ("g({})", "the constraints"),
    "jacobian": ("∇g({})", "the constraints' gradients"),
    "goal": ("Φ({}, {})", "the goal"),
    "nonsmooth_value": ("h({})", "the second term of the objective"),
    "prox": ("prox({}, {})", "the proximal map: prox(a, t) minimises h(b) + |b − a|²/(2t) over b"),
    "resolvent": ("R({}, {})", "the resolvent: R(a, t) is the point b with b + tF(b) = a"),
    "nearest_solution": ("π_X*({})", "the projection on the set of solutions"),
    "linear_minimiser": ("lmo({})", "the linear minimisation oracle: lmo(a) minimises ⟨a, b⟩ over b in the set"),
}
_GIVE_POINTS = ("project", "prox", "resolvent", "nearest_solution", "linear_minimiser")
_CONSTANTS = {
    "lipschitz": ("L", "the Lipschitz constant"),
    "strong_convexity": ("ℓ", "the constant of strong convexity"),
    "growth": ("γ", "the constant of growth"),
    "sharpness": ("γ", "the constant of sharpness"),
    "diameter": ("D", "the diameter of the set"),
}
_INTERIOR = {
    **dict.fromkeys((interior.FLOW.name, interior.STEP.name), "the Lagrange multiplier of the projection π"),
    **dict.fromkeys(
        (interior.DUAL_FLOW.name, interior.DUAL_STEP.name),
        "the maximiser of Ψ(y) = ⟨y, g(x)⟩ − α|∇f(x) + ∇g(x)ᵀy|²/(2(1 + Σyᵢ)) over y ≥ 0",
    ),
}


@dataclass(eq=False)
class _RecordingProblem:
    """This stands in for a problem, and records its constants and the results of its oracles as steps."""

    inner: Any
    tape: StepTape
    letters: Letters
    variables: Variables | None = None
    """These are the variables of a user's loop, which are read whenever it calls one of the problem's functions."""

    def __getattr__(self, name: str) -> Any:
        found, letters = getattr(self.inner, name), self.letters
        if name == "solution":
            return self.tape.given(f"{letters.point}*", found, "a solution", is_point=True)
        if name == "multipliers" and len(found):
            return self.tape.given(letters.multiplier, found, f"the Lagrange multiplier at {letters.point}*")
        if name == "region" and not letters.terms:  # the papers' own solvers take a set apart
            return _RecordingProblem(found, self.tape, letters, self.variables) if found.bounded else found
        if name in _CONSTANTS:
            symbol, about = _CONSTANTS[name]
            return self.tape.given(symbol.replace("L", letters.lipschitz), found, about)
        return partial(self._called, name, found) if name in _ORACLES and callable(found) else found

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.inner)

    def _called(self, name: str, function: Callable[..., Any], *points: Any) -> Any:
        symbol, about = _ORACLES[name]
        symbol = symbol.replace("f(", f"{self.letters.objective}(").replace("π(", f"{self.letters.projection}(")
        symbol = symbol.replace("X*", "Ω*") if hasattr(self.inner, "goal") else symbol
        return self._recorded(Symbol(symbol, about, name in _GIVE_POINTS, name in _GIVE_POINTS), function, *points)

    def recording(self, offers: Offers) -> Oracles:
        """Returns oracles for the problem's parts that record their results as steps."""
        given, tape = cast(PlainOracles, offers.oracles), self.tape
        if not tape.assumed:  # a loop runs several times
            tape.assumed = offers.assumed
        return RecordedOracles(
            self.inner, given.name, given.parameters, given=given, classes=offers.classes, record=self._recorded
        )

    def _recorded(self, symbol: Symbol, function: Callable[..., Any], *points: Any) -> Any:
        if points and not is_precise(np.asarray(points[0])):
            return function(*points)
        if self.variables:
            self.variables.look()
        args = [self.tape.derived(point) for point in points]
        with self.tape.watching() as branches:
            result = function(*(a.values.reshape(np.shape(p))[()] for a, p in zip(args, points, strict=True)))
        step = Step("oracle", symbol.name, result, args, branches, symbol.about, symbol.is_point, symbol.is_defined)
        return self.tape.add(step).values.copy()[()] if np.size(result) else result


class _Samples(Samples):
    """These samples are never perturbed, and say how a rate follows from the eigenvalues of the method's Jacobian."""

    def perturbed(self, *runs: int) -> Samples:
        """Returns the unperturbed samples for every run of a loop, since a calculation needs no error bounds."""
        if any(runs) and not (tape := self.problem.tape).first_run:
            tape.first_run = len(tape.steps)
        return super().perturbed(*[0] * len(runs))

    @property
    def decay_rate(self) -> Approx:
        return -named("max Re λ", -super().decay_rate)

    @property
    def spectral_radius(self) -> Approx:
        return named("max |λ|", super().spectral_radius)


def _named(tape: StepTape, symbol: str, quantity: Any, meaning: str) -> Any:
    """Makes a step of a quantity, or one of each of its rows if it has a row for each sample."""
    if isinstance(quantity, Approx):
        rows = [_named(tape, symbol, row, meaning) for row in quantity.value]
        return type(quantity)._of(np.array(rows), quantity.error)
    if not np.size(quantity) or not is_precise(np.asarray(quantity)):  # floats serve only the error bounds
        return quantity
    return tape.add(Step("named", symbol, quantity, about=meaning)).values.copy()[()]


@contextmanager
def _set(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@dataclass
class _Process(Process):
    tape: StepTape = field(default_factory=StepTape)
    letters: Letters = field(default_factory=Letters)
    is_iterating: bool = False

    def __call__(self, t: Any, *state: Array) -> Any:
        method, args = self.method, [self.tape.derived(part) for part in state]
        with self.tape.watching() as branches:
            state = tuple(step.values.ravel().copy() for step in args)
            is_interior = method.name in _INTERIOR and not self.function and len(self._inner.multipliers)
            result = self._interior(t, *state) if is_interior else super().__call__(t, *state)
        about, parts = f"{'your function for' if self.function else 'the method'} {method.name}", list[Array]()
        for name, part in zip(method.state, result if method.begin else [result], strict=False):
            letter, at = self.letters.symbol(name), args[0].name.removeprefix(self.letters.point)
            if method.discrete:
                letter += above(f"({int(float(t)) + 1})") if self.is_iterating else "⁺"
            else:
                letter = self.letters.derivative(letter, 1 if method.begin else len(state))
            if self.is_iterating or (args[0].kind == "given" and not at):
                symbol, of = letter, []
            else:  # at a time of a flow, or at another point
                symbol, of = (
                    letter + "({})",
                    list(args[0].args if args[0].kind == "given" and args[0].args else args[:1]),
                )
            if self.is_iterating and method.begin and (step := _same_step(part, may_be_earlier=bool(parts))):
                step.label = symbol if step.kind == "oracle" else step.label
            else:
                step = self.tape.add(Step("method", symbol, part, of, branches, about, method.discrete))
            parts.append(step.values.copy())
        return parts if method.begin else parts[0]

    @property
    def _inner(self) -> Any:
        return cast(_RecordingProblem, self.problem).inner

    def _interior(self, t: Any, x: Array) -> Any:
        """Writes the step of an interior method through the multipliers p of its subproblem, as the paper's (2.15)."""
        problem, alpha = cast(ConvexProgram, self.problem), self.keywords(t)["alpha"]
        gradient, jacobian = problem.gradient(x), problem.jacobian(x)
        data = [self.tape.derived(part) for part in (x, gradient, jacobian, problem.constraints(x))]
        with self.tape.watching() as branches:
            found = interior.subproblem(problem, x, alpha)[1]
        symbol = "p" + above(f"({int(float(t))})") * self.is_iterating
        p = self.tape.add(Step("solved", symbol, found, data, branches, _INTERIOR[self.method.name])).values
        move = -(alpha * (gradient + p.dot(jacobian)) / (1 + p.sum()))
        if isinstance(problem.region, Space):
            return x + move if self.method.discrete else move
        return problem.project(x + move) if self.method.discrete else problem.project(x + move) - x


def _same_step(values: Array, *, may_be_earlier: bool) -> Step | None:
    """Returns the step that a new state merely copies: the unnamed result of an oracle, or perhaps an earlier state."""
    tree = Builder()([*precise(values).flat])
    if tree.op != "name" or not (step := tree.value[0]).is_point or tree.width != step.values.size:
        return None
    return cast(Step, step) if (not step.label if step.kind == "oracle" else may_be_earlier) else None


def _extreme(tape: StepTape, name: str, terms: Sequence[Any]) -> Approx | None:
    """Makes a step of a minimum or a maximum of numbers, so that all its terms are shown. Others give None."""
    if len(terms) < 2 or not all(isinstance(one, Approx) and one.value.size == 1 for one in terms):
        return None
    if not all(isinstance(number := one.value.item(), Traced) and not number.is_constant for one in terms):
        return None
    args = [tape.derived(one.value.ravel()) for one in terms]
    with tape.watching() as branches:
        chosen = reduce(getattr(np, name), (step.values.ravel() for step in args))
    step = tape.add(Step("oracle", f"{name[:3]}({', '.join(['{}'] * len(args))})", chosen, args, branches))
    first: Approx = terms[0]
    return first._of(step.values.reshape(1, 1), reduce(np.maximum, (one.error for one in terms)), first.marks)


def rerun(
    exact: Trial, judged: Trial, claim: Claim, found: Finding, most_steps: float
) -> tuple[StepTape, Trial, Finding]:
    """Traces the statement that gave `found`. A flow's states come from `judged`, as do those of a long iteration."""
    tape, letters, instance = StepTape(), Letters.of(exact.experiment.name), exact.instance
    parameters = {
        name: tape.given(letters.symbol(name), value) if isinstance(value, Precise) else value
        for name, value in instance.parameters.items()
    }
    vectors = {
        name: tape.given(letters.symbol(name), rows[0], is_point=name != "t" and not letters.order(name))[None]
        for name, rows in instance.vectors.items()
    }
    variables = Variables(tape, letters)
    problem = cast(
        Problem, _RecordingProblem(instance.problem, tape, letters, variables if found.times is None else None)
    )
    trial = replace(exact, instance=Instance(problem, parameters, vectors))
    settings = {name: value for name, value in vars(trial.process).items() if name[0] != "_"} if trial.process else {}
    vars(trial)["process"] = process = _Process(**settings, tape=tape, letters=letters) if settings else None
    vars(trial)["states"] = _Samples(**vars(Samples.at_states(trial.instance, process)))
    is_short = isinstance(claim.at_states, Short)
    with _set(NAMER, partial(_named, tape)), _set(ON_EXTREME, partial(_extreme, tape) if is_short else None):
        if found.times is None or process is None or claim.along is None:
            findings = trial.findings(claim, "states")
        else:
            samples = _along(judged.path.trajectory, found.times, trial, process, most_steps)
            findings = Judgement.of(claim.along(samples)).findings
    variables.label()
    if len(findings) == 1:
        tape.compared = [
            step for step in tape.steps[: tape.first_run] if step.kind == "oracle" and not step.source.shape
        ]
    return tape, trial, max((f for f in findings if f.label == found.label), key=lambda f: (f.violated, f.score))


def premises(exact: Trial, claim: Claim) -> list[Step]:
    """Returns the numbers that a reader needs in order to check the hypotheses of a paper's claim.

    They are the problem's constants that its words mention, and whatever the tests of its hypotheses have named.
    """
    tape, letters = StepTape(), Letters.of(exact.experiment.name)
    problem = _RecordingProblem(exact.instance.problem, tape, letters)
    words = " ".join(re.findall(r"\$(.*?)\$", " ".join([claim.statement, *(one.text for one in claim.hypotheses)])))
    for name, symbol in (("lipschitz", letters.lipschitz), ("strong_convexity", "ℓ")):
        if letters.terms and re.search(f"{symbol}(?![₀ᵢ])", words) and f"{symbol} is" not in letters.terms:
            getattr(problem, name, None)

    def noted(symbol: str, quantity: Any, meaning: str) -> Any:
        if isinstance(quantity, float | Precise):
            tape.given(symbol, quantity, meaning)
        return quantity

    with _set(NAMER, noted):
        for hypothesis in claim.hypotheses if letters.terms else ():
            hypothesis.test(exact.states)
    return tape.steps


def _along(path: Trajectory, times: Array, trial: Trial, process: _Process, most_steps: float) -> Samples:
    path = path.rows(path.times.searchsorted(times))
    method, tape, states, clock = process.method, process.tape, path.states.astype(object), times.astype(object)
    states[0], stepping = process.start(trial.instance), replace(process, is_iterating=True)
    for part, name in enumerate(method.state if method.begin and method.discrete else ()):
        if (start := tape.derived(states[0, part])).kind == "derived":
            start.label, states[0, part] = start.label or process.letters.symbol(name) + above("(0)"), start.values
    for row in range(1, len(times)):
        if method.discrete and len(times) <= most_steps:
            states[row] = stepping.advanced(int(times[row - 1]), tuple(states[row - 1]))
            continue
        when = [] if method.discrete else [tape.add(Step("given", "t", precise(times[row]), about="the time"))]
        clock[row] = when[0].values[()] if when else clock[row]
        for part, name in enumerate(method.state):
            symbol = process.letters.symbol(name) + ("({})" if when else above(f"({times[row]:.0f})"))
            states[row, part] = tape.add(Step("given", symbol, states[row, part], when, about=RUN)).values
    return Samples.along(trial.instance, process, replace(path, times=clock, states=states))
