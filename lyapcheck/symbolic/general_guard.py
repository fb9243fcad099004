"""Checks that a trace for all steps and parameters says what the claim's code does, before anything is called proved.

The code runs on plain arrays, on real members with several values of L and of the parameters. The start, the step, each
side of each inequality, each `where` and each hypothesis must then have the value that its formula has.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from generators import planting
from generators.numerics.errors import SolverError, UnmetError
from generators.source import Source
from lyapcheck.kernel.expressions import evaluate, sides
from lyapcheck.symbolic import guard
from lyapcheck.symbolic.arrays import ConcreteCase, rows
from lyapcheck.symbolic.general import GeneralGoal, GeneralTrace
from lyapcheck.symbolic.guard import MismatchError
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.tracer import Setting
from lyapcheck.symbolic.values import UntraceableError
from lyapcheck.usercode import explain
from methods.flows.process import Process
from theorems.language.claim import Claim
from theorems.language.inequality import Inequality
from theorems.language.ranges import Between
from theorems.language.real_oracles import ERRORS
from theorems.short import Short

_MOST_DRAWS, _STATES, _LATE = 200, 5, 1009
_NOISE = 1e-10  # by which each number is moved, relative to its size, to see how far rounding can move a formula


class Numeric:
    """Evaluates a tape's formulas in floats, on a real member. With a generator, it perturbs each oracle's result."""

    whole = np.float64

    def __init__(self, tape: RunTape, member: ConcreteCase | None, noise: np.random.Generator | None = None) -> None:
        self.tape, self.member, self.noise = tape, member, noise

    def __call__(self, text: Any, names: Mapping[str, Any]) -> Any:
        return evaluate(text, {name: self._moved(one) for name, one in names.items()}, self)

    def _moved(self, value: Any) -> Any:
        if self.noise is None:
            return value
        return value + _NOISE * np.linalg.norm(value) * self.noise.choice([-1, -0.5, 0.7, 1], np.shape(value))

    def divisor(self, value: Any) -> Any:
        return value

    def call(self, function: str, arguments: list[Any]) -> Any:
        if function in ("sqrt", "norm"):
            return np.sqrt(arguments[0]) if function == "sqrt" else np.linalg.norm(arguments[0])
        return self._moved(self.tape.declared[function].real(self.member, *(np.copy(one)[()] for one in arguments)))

    def holds(self, text: str, names: Mapping[str, Any]) -> bool:
        left, relation, right = sides(text)
        return bool((margin := self(right, names) - self(left, names)) > 0 or (margin == 0 and relation != ">"))


def confirm(claim: Claim, listed: Mapping[str, float], cases: Sequence[GeneralTrace]) -> None:
    """Raises UntraceableError unless the claim's code agrees with its trace."""
    short, compared = claim.at_states or claim.along, 0
    assert isinstance(short, Short)
    for index, wanted in enumerate(guard.CONSTANTS):
        for draw in range(_MOST_DRAWS if any(case.goals for case in cases) else 1):
            source, L = Source.seeded("guard", index, draw, size=2 + draw % 3, samples=1), short.problems.fixed_constant
            values = {name: one.draw(source) for name, one in short.ranges.items() if isinstance(one, Between)}
            setting = Setting.of(claim, {**listed, **values})
            problem = setting.problems.draw(source, L or wanted)
            points = {name: planting.points(source, problem, inside=name == "x")[0] for name in short.points}
            with np.errstate(all="ignore"):
                if _Comparison(ConcreteCase(setting, problem, L or wanted, points), cases).is_made():
                    compared += 1
                    break
    if compared < len(guard.CONSTANTS) / 2 and any(case.goals for case in cases):
        raise UntraceableError("on plain arrays, its hypotheses were seldom met, or its sides were seldom finite")


class _Comparison:
    """Compares the code with its trace on one member."""

    def __init__(self, member: ConcreteCase, cases: Sequence[GeneralTrace]) -> None:
        self.member, self.rng, self.count = member, np.random.default_rng(0), 0
        for self.case in cases:
            self.tape, given = self.case.tape, {**member.setting.parameters, "L": member.L, **member.points}
            self.exact = Numeric(self.tape, member)
            self.names = {self.case.names[k]: np.copy(one)[()] for k, one in given.items() if k in self.case.names}
            self.names[self.tape.solution.text] = member.problem.solution
            branches = [line for line in self.tape.lines if "if" in line]
            if all(self.exact.holds(line["states"], self.names) for line in branches):
                break

    def is_made(self) -> bool:
        """Compares the code with its trace, and tells whether the hypotheses were met and the values were finite."""
        try:
            for line in self.tape.lines:
                if "let" in line:
                    self.names[line["let"]] = self.exact(line["be"], self.names)
                elif line.get("numbers") in self.tape.linear:
                    self.names[line["numbers"]] = self.member.oracles.diameter**2
            if self._hypotheses():
                self._statement(
                    *(self._run() if self.tape.clock else (self.member.at_start(by_rows=True), [self.names]))
                )
        except (SolverError, UnmetError):
            return False
        except UntraceableError:
            raise
        except Exception as error:
            raise MismatchError(f"it raised {explain(error)}", self.member) from None
        return self.count > 0

    def _same(self, what: str, found: Any, text: Any, names: Mapping[str, Any]) -> bool:
        """Returns whether the code's value is finite, and raises MismatchError if it is not the formula's."""
        value = self.exact(text, names)
        if not (np.isfinite(found).all() or np.isfinite(value).all()):
            return False
        moves = [np.abs(Numeric(self.tape, self.member, self.rng)(text, names) - value).max() for _ in range(3)]
        allowed = 10 * max((one for one in moves if np.isfinite(one)), default=0) + 10 * _NOISE * np.abs(value).max()
        if not np.abs(found - value).max() <= allowed:
            shown = [
                f"{np.ravel(one)[np.abs(found - value).argmax()]:.6g}" for one in np.broadcast_arrays(found, value)
            ]
            raise MismatchError(f"{what} has {shown[0]}, where its trace gives {shown[1]}", self.member)
        return True

    def _hypotheses(self) -> bool:
        start = self.member.at_start(by_rows=True)
        traced = [*self.case.hypotheses, ""]  # the last stands for one that fails in this case
        for condition, text in zip(self.member.short.given, traced, strict=False):
            one = guard.stated(condition.test(start), condition.text)  # type: ignore[arg-type]
            if text and one.lhs is not None:
                for side, formula in zip((one.lhs, one.rhs), sides(text)[::2], strict=True):
                    self._same(f"the hypothesis “{one.label}”", side, formula, self.names)
            elif one.holds != (self.exact.holds(text, self.names) if text else text is None):
                raise MismatchError(f"the hypothesis “{one.label}” differs from its trace", self.member)
        if not self.case.goals and self.case.supposed and not self.tape.clock:
            guard.all_stated(self.member.setting, start)
            if all(np.all(one.lhs <= one.rhs) for one in start._offers.assumed if not np.ndim(one.lhs)):
                raise MismatchError("its hypotheses are met, though not in its trace", self.member)
        return bool(self.case.goals)

    def _run(self) -> tuple[Any, list[dict[str, Any]]]:
        """Returns `s` at some states, and the names at each. Those of a flow need not lie on one trajectory."""
        member, tape, method = self.member, self.tape, self.member.setting.method
        assert method
        assert method.begin
        parameters = {**member.setting.parameters, "L": member.L, ERRORS: None}
        process, parts = (
            Process(method, member.problem, parameters),
            [self.case.names[f"{k} now"] for k in method.state],
        )
        is_number = [name in member.short.sequences for name in method.state]

        def at(time: float, state: Sequence[Any]) -> dict[str, Any]:
            rates = {name: self.exact(text, self.names) for name, text in tape.factors.items()}
            factors = {name: np.exp(rate * time) if tape.is_flow else rate**time for name, rate in rates.items()}
            values = {name: v[0] if one else v for name, v, one in zip(parts, state, is_number, strict=True)}
            return {**self.names, str(tape.clock): np.float64(time), **factors, **values}

        def advanced(time: float, state: Sequence[Any]) -> list[Any]:
            result = process(np.float64(time) if tape.is_flow else int(time), *state)
            for name, part, value in zip(method.state, parts, result, strict=True):
                self._same(
                    f"the {'derivative' if tape.is_flow else 'next value'} of {name}",
                    value,
                    tape.scope.nexts[part],
                    at(time, state),
                )
            return list(result)

        states = [method.begin(member.problem, member.points, parameters)]
        for name, part, value in zip(method.state, parts, states[0], strict=True):
            self._same(f"the start of {name}", value, tape.scope.starts[part], self.names)
        times = np.arange(_STATES) * (0.3 / math.sqrt(member.L + 1) if tape.is_flow else 1.0)
        for time in times[1:]:
            result = advanced(time if tape.is_flow else time - 1, states[-1])
            moved = (v + r / (1 + np.linalg.norm(r)) for v, r in zip(states[-1], result, strict=True))
            states.append(list(moved) if tape.is_flow else result)
        advanced(_LATE, states[-1])
        named = [at(time, state) for time, state in zip(times, states, strict=True)]
        for name in (name for name in tape.scope.starts if name in tape.linear):
            for now, before in zip(named, [None, *named], strict=False):
                now[name] = (
                    self.exact(tape.scope.nexts[name], before) if before else self.exact(tape.scope.starts[name], now)
                )
        vectors: dict[str, Any] = {name: [x] for name, x in member.points.items()}
        vectors |= {name: [one[part] for one in named] for name, part in zip(method.state, parts, strict=True)}
        s, derivatives = member.by_rows(vectors, method.state, times), iter(self.case.derivatives)

        def derivative(quantity: Any) -> Any:
            found = quantity(s)
            text, rate = next(derivatives)
            for value, names in zip(np.broadcast_to(found, (_STATES, found.shape[1])), named, strict=True):
                self._same("what it differentiates", value, text, names)
            return rows([self.exact(rate, names) for names in named])

        vars(s).update(derivative=derivative)
        return s, named

    def _statement(self, s: Any, named: Sequence[Mapping[str, Any]]) -> None:
        stated = [one for one in guard.all_stated(self.member.setting, s) if not one.is_worst]
        if len(s._offers.assumed) != len(self.case.supposed):
            raise MismatchError("it assumes other hypotheses than its trace has", self.member)
        for found, traced in zip(s._offers.assumed, self.case.supposed, strict=True):
            self._supposed(guard.supposed(found), traced, named)
        if len(stated) != len(self.case.inequalities):
            raise MismatchError("it yields other inequalities than its trace has", self.member)
        for index, (one, traced) in enumerate(zip(stated, self.case.inequalities, strict=True)):
            if one.lhs is None or one.relation != traced.relation:
                raise MismatchError(f"“{one.label}” has another relation than in its trace", self.member)
            self._inequality(one, next(goal for goal in self.case.goals if goal.origin == index), named)

    def _supposed(self, one: guard.Stated, traced: Inequality, named: Sequence[Mapping[str, Any]]) -> None:
        if one.lhs is None or one.relation != traced.relation:
            if not one.holds or not self.exact.holds(self.tape.states(traced), named[0]):
                raise MismatchError(f"{one.label} differs from its trace", self.member)
            return
        for side, formula in ((one.lhs, traced.lhs), (one.rhs, traced.rhs)):
            for value, names in zip(np.broadcast_to(side, (len(named), np.shape(side)[1])), named, strict=True):  # type: ignore[arg-type]
                self._same(one.label, value, self.tape.text(formula), names)

    def _inequality(self, one: guard.Stated, goal: GeneralGoal, named: Sequence[Mapping[str, Any]]) -> None:
        lhs, rhs, where = np.broadcast_arrays(np.asarray(one.lhs), np.asarray(one.rhs), one.where[:, None])
        if lhs.shape[1] > 1:
            lhs, rhs = ((lhs - rhs) ** 2).sum(axis=1, keepdims=True), 0 * rhs[:, :1]
        if (falling := self.tape.falling.get(one.label)) is not None:
            for value, names in zip([rhs[0], *lhs], named, strict=True):
                self.count += self._same(f"“{one.label}”", value, falling.text, names)
            return
        lhs, rhs, where = (np.broadcast_to(side[:, 0], len(named)) for side in (lhs, rhs, where))
        for a, b, is_asserted, names in zip(lhs, rhs, where, named, strict=True):
            if not goal.where or self.exact.holds(goal.where, names):
                self.count += self._same(f"“{one.label}”", a, goal.lhs, names) & self._same(
                    f"“{one.label}”", b, goal.rhs, names
                )
            elif is_asserted and (np.isfinite([a, b]).all() or a > b):
                raise MismatchError(f"“{one.label}” is asserted at other steps than in its trace", self.member)
