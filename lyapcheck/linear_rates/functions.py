"""Defines the terms of a Lyapunov function V, and the statement that it certifies a rate.

V is a function of the state: a quadratic form in some vectors, plus multiples of some values. For an iteration they
include the answers that the oracles give in the step from that state (Taylor, Van Scoy and Lessard, 2018).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, cast

from lyapcheck.linear_rates.state_space import Evaluation, OracleCall, StateSpace, combined, times
from lyapcheck.proving.written import combination
from lyapcheck.sdp import signs
from lyapcheck.symbolic.functions import FunctionProblem
from lyapcheck.symbolic.general import GeneralGoal, GeneralTrace
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.tracer import Setting, Symbols
from lyapcheck.symbolic.values import Vector
from methods.prediction import implicit_step
from theorems.classes.monotone import Monotone
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.approx import exp, square
from theorems.language.claim import Statement
from theorems.language.inequality import Inequalities, at_most, under_envelope
from theorems.language.oracles import ORACLES
from theorems.language.samples import Samples

Rated = SmoothConvex | Monotone

LEVELS = (0, 1, 2, 3)
"""Each level adds terms to V: 0 has the state alone, 1 has D where the gradient is taken, 2 has the oracles'
answers, and 3 has values at further points.
"""


class LyapunovTerm(NamedTuple):
    level: int
    now: Any
    then: Any = None
    """This is the term's value after a step, or its derivative along a flow."""


@dataclass(frozen=True)
class System:
    """This pairs a method in state-space form with a class of problems."""

    space: StateSpace
    problems: Rated

    @property
    def names(self) -> list[str]:
        """Returns the names that the state's parts have in `s`."""
        taken = {
            "x",
            "t",
            "k",
            "L",
            "ell",
            "until",
            "method",
            "parameters",
            *ORACLES,
            *dir(Samples),
            *Samples.__annotations__,
        }
        parts = enumerate(self.space.parts[1:], start=1)
        return ["x", *(f"part_{k}" if name in taken or name.startswith(("_", "part_")) else name for k, name in parts)]

    @property
    def on_functions(self) -> bool:
        return isinstance(self.problems, SmoothConvex)

    @property
    def equations(self) -> list[str]:
        return self.space.equations("∇f" if self.on_functions else "F")

    @property
    def words(self) -> str:
        return f"{self.problems.text}, with L = 1" + ", on any closed convex set" * self.problems.on_set

    def setting(self, statement: Statement) -> Setting:
        mask = zip(self.names, self.space.equilibrium_mask, strict=True)
        return Setting(
            self.problems, statement, {}, {name: "point" if is_point else "offset" for name, is_point in mask}
        )

    def traced(self) -> tuple[RunTape, Samples]:
        """Returns the run on a tape, with every part of its state starting anywhere, and `s` at any of its states."""
        tape = RunTape(signs.derivation, is_flow=not self.space.discrete)
        problem = FunctionProblem(tape, self.problems, 1)
        starts = [
            problem.point(f"z{k}_0" if k else "x", inside=False) if is_point else tape.declare(Vector, f"z{k}_0")
            for k, is_point in enumerate(self.space.equilibrium_mask)
        ]
        clock = tape.begin(is_flow=tape.is_flow)
        state = [tape.state(Vector, f"z{k}" if k else "x", start.text) for k, start in enumerate(starts)]
        for part in itertools.compress(state, self.space.equilibrium_mask):
            part.weight = Fraction(1)
            tape.points.add(part.text)
        oracles = {name: getattr(problem, name) for name in self.problems.offered if name in ORACLES}
        s = cast(
            Samples, Symbols(tape, {"problem": problem, **oracles}, dict(zip(self.names, state, strict=True)), clock)
        )
        results = self._step(s, self.state(s)).results
        for part, result in zip(state, results, strict=True):
            is_shifted = self.space.discrete and part.text in tape.points
            tape.add({"next": part.text, "is": (s.solution + result if is_shifted else result).text})
        return tape, s

    def state(self, s: Samples) -> list[Any]:
        return [
            getattr(s, name) - is_point * s.solution
            for name, is_point in zip(self.names, self.space.equilibrium_mask, strict=True)
        ]

    def operator(self, s: Samples, e: Any) -> Any:
        return (s.gradient if self.on_functions else s.operator)(s.solution + e)

    def _step(self, s: Samples, state: Sequence[Any]) -> Evaluation:
        def ask(call: OracleCall, e: Any) -> Any:
            if call.oracle == "operator":
                return self.operator(s, e)
            x, step = s.solution + e, float(call.step) if isinstance(s, Samples) else call.step
            if call.oracle != "implicit":
                return (s.project(x) if call.oracle == "project" else getattr(s, call.oracle)(x, step)) - s.solution
            if not isinstance(s, Samples):
                return s.problem.implicit(x, step) - s.solution
            return s.apply(lambda y: implicit_step(s.problem, y, alpha=step), x, steepness=1) - s.solution

        return self.space.run(ask, state)

    def _bregman(self, s: Samples, e: Any) -> Any:
        return s.value(s.solution + e) - s.value(s.solution) - s.gradient(s.solution) @ e

    def _vectors(self, state: Sequence[Any]) -> dict[str, LyapunovTerm]:
        parts = zip(self.space.parts, self.space.equilibrium_mask, state, strict=True)
        return {f"{name} − x*" if is_point else name: LyapunovTerm(0, vector) for name, is_point, vector in parts}

    def _at(self, s: Samples, state: Sequence[Any], step: Evaluation) -> dict[str, LyapunovTerm]:
        """Returns an iteration's terms at one state."""
        space, slope, vectors = self.space, self.operator(s, 0 * state[0]), self._vectors(state)
        values: dict[str, LyapunovTerm] = {}
        for index, (call, point, answer) in enumerate(zip(space.calls, step.points, step.answers, strict=True)):
            y, p = space.point(index), space.symbols[len(state) + index]
            if call.oracle == "operator":
                vectors[f"Δ({y})"] = LyapunovTerm(2, answer - slope)
                values |= {f"D({y})": LyapunovTerm(1, self._bregman(s, point))} if self.on_functions else {}
            else:
                vectors[f"{p} − x*"] = LyapunovTerm(2, answer)
                values |= {f"D({p})": LyapunovTerm(3, self._bregman(s, answer))} if self.on_functions else {}
            if call.oracle == "prox":
                gap = s.objective(s.solution + answer) - s.objective(s.solution)
                values[f"((f + h)({p}) − (f + h)(x*))"] = LyapunovTerm(3, gap)
            elif call.oracle in ("project", "implicit"):
                values[f"⟨{'∇f' if self.on_functions else 'F'}(x*), {p} − x*⟩"] = LyapunovTerm(2, slope @ answer)
        if self.on_functions:
            values.setdefault(f"D({space.parts[0]})", LyapunovTerm(3, self._bregman(s, state[0])))
        pairs = itertools.combinations_with_replacement(vectors.items(), 2)
        return {_product(a, b): LyapunovTerm(max(u.level, v.level), u.now @ v.now) for (a, u), (b, v) in pairs} | values

    def terms(self, s: Samples) -> dict[str, LyapunovTerm]:
        space, step = self.space, self._step(s, state := self.state(s))
        if space.discrete:
            now, then = self._at(s, state, step), self._at(s, step.results, self._step(s, step.results))
            return {name: term._replace(then=then[name].now) for name, term in now.items()}
        moving = zip(self._vectors(state), state, step.results, strict=True)
        pairs = itertools.combinations_with_replacement(moving, 2)
        terms = {_product(a, b): LyapunovTerm(0, u @ v, u @ dv + du @ v) for (a, u, du), (b, v, dv) in pairs}
        # Only a combination of the state has a derivative that we know.
        points = {space.point(k): c.at for k, c in enumerate(space.calls) if c.oracle == "operator"}
        for name, row in {space.parts[0]: (Fraction(1),), **points}.items():
            if self.on_functions and len(row) <= len(state):
                change = self.operator(s, e := combined(row, state)) - s.gradient(s.solution)
                terms[f"D({name})"] = LyapunovTerm(1, self._bregman(s, e), change @ combined(row, step.results))
        return terms


def _product(a: str, b: str) -> str:
    return f"|{a}|²" if a == b else f"⟨{a}, {b}⟩"


def _decimal(number: Fraction) -> str:
    return f"{float(number):.15g}" if Fraction(f"{float(number):.15g}") == number else str(number)


def exponent_of(rate: Fraction, *, discrete: bool) -> float:
    return -math.log(rate) if discrete else float(rate)


@dataclass(frozen=True)
class Lyapunov:
    system: System
    rate: Fraction
    """This is the ρ of dV/dt ≤ −ρV, or the q of V⁺ ≤ qV."""
    coefficients: Mapping[str, Fraction]

    @property
    def exponent(self) -> float:
        return exponent_of(self.rate, discrete=self.system.space.discrete)

    @property
    def formula(self) -> str:
        return combination(((c, name) for name, c in self.coefficients.items()), _decimal)

    @property
    def legend(self) -> str:
        operator = "∇f" if self.system.on_functions else "F"
        meanings = {"D(": "D(z) = f(z) − f(x*) − ⟨∇f(x*), z − x*⟩", "Δ(": f"Δ(z) = {operator}(z) − {operator}(x*)"}
        return " and ".join(words for mark, words in meanings.items() if mark in self.formula)

    @property
    def falls(self) -> str:
        return f"V⁺ ≤ {_decimal(self.rate)} V" if self.system.space.discrete else f"dV/dt ≤ −{_decimal(self.rate)} V"

    @property
    def envelope(self) -> str:
        rate = _decimal(self.rate)
        return f"V ≤ V₀·{rate}ᵏ for every k" if self.system.space.discrete else f"V ≤ V₀·exp(−{rate} t) for every t"

    def lines(self, conclusion: str) -> list[str]:
        """Returns the lines of the statement that a proof of this Lyapunov function must have."""
        V = f"V = {self.formula}" + f", where {self.legend}" * bool(self.legend)
        return [*self.system.equations, f"{self.system.words}.", V, f"V ≥ r², and {conclusion}."]

    def traced(self) -> GeneralTrace:
        """Returns the run with its two goals, which hold for every step or time."""
        tape, s = self.system.traced()
        V, rate = self._values(s)[0], tape.constant(self.rate)
        factor = tape.elementary(-rate * s.time, "exp") if tape.is_flow else tape.elementary(rate, "power", s.time)
        goals = [
            GeneralGoal("r² ≤ V", tape.text(square(s.x - s.solution)), V.text),
            GeneralGoal("V keeps to its rate", V.text, (factor * V.first).text),
        ]
        for goal in goals:
            tape.add(goal.line)
        return GeneralTrace(tape, goals=goals, potential=V.text)

    def _values(self, s: Samples) -> tuple[Any, Any]:
        terms, row = self.system.terms(s), tuple(self.coefficients.values())
        chosen = [terms[name] for name in self.coefficients]
        return combined(row, [term.now for term in chosen]), combined(row, [term.then for term in chosen])

    def at_states(self, s: Samples) -> Inequalities:
        V, then = self._values(s)
        yield at_most("r² ≤ V", square(s.x - s.solution), V)
        yield at_most("V falls", then, times(V, self.rate if self.system.space.discrete else -self.rate))

    def along(self, s: Samples) -> Inequalities:
        V, _ = self._values(s)
        yield under_envelope("V keeps to its rate", V, V.first * exp(-self.exponent * s.time))
