"""Proves a claim's inequality at every state of a run, from a potential V.

The three goals are these. The step: V⁺ ≤ ρV, or dV/dt ≤ ρV along a flow. The conclusion: lhs ≤ wV. The start:
w·p·V₀ ≤ rhs. Here p is the claim's factor ρᵏ or exp(ρt), or 1, and the weight w takes up its other factors.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lyapcheck.kernel import runs
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import names_in, substituted
from lyapcheck.kernel.runs import Premise
from lyapcheck.kernel.scope import Json
from lyapcheck.lyapunov.failures import A_FEW, MANY, SOME, Failure, failure
from lyapcheck.lyapunov.inequalities import LADDER, ProvedInequality, shown
from lyapcheck.lyapunov.reader import Reader
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp.cones import Degrees
from lyapcheck.sdp.ratios import ATOMS, ONE, Ratio, has_atoms, lcm, variables
from lyapcheck.sdp.signs import derived
from lyapcheck.sdp.sos import Budget, ExhaustedError
from lyapcheck.symbolic.general import GeneralGoal
from lyapcheck.symbolic.run_tape import RunTape

STEP, CONCLUSION, START = "the step", "the conclusion", "the start"


class ProofStep(NamedTuple):
    """This is one inequality of a proof. Its sides are for a reader, and may speak of V, V⁺, V₀, lhs and rhs."""

    name: str
    lhs: str
    rhs: str
    shown: ProvedInequality


@dataclass
class GoalProof:
    """This is the proof of one goal."""

    goal: GeneralGoal
    potential: str | None = None
    steps: list[ProofStep] = field(default_factory=list)
    is_ahead: bool = False
    is_squared: bool = False


class FailedError(Exception):
    """A goal was not proved. There may be a state at which it is false."""

    def __init__(
        self, name: str | None = None, states: tuple[str, str] = ("", ""), found: Failure | None = None
    ) -> None:
        self.name, self.states, self.found = name, states, found


@dataclass
class Split:
    """This is an inequality of the claim, with the factors that turn it into the three goals."""

    tape: RunTape
    scaling: Scaling
    goal: GeneralGoal
    is_ahead: bool = False
    """This says whether the inequality is proved at the start, and then after a step from any state."""

    def __post_init__(self) -> None:
        tape, goal = self.tape, self.goal
        texts: list[Any] = [goal.line["states"], goal.where]
        moved = [text and substituted(text, tape.scope.nexts) for text in texts] if self.is_ahead else texts
        self.premise = Premise("after a step" if self.is_ahead else "at any state", *moved)
        self.is_squared = "norm(" in goal.lhs + goal.rhs and self._has_norms()
        self.sides = [tape.following(one) if self.is_ahead else one for one in (goal.lhs, goal.rhs)]
        self.lhs, self.rhs = (f"({one})**2" if self.is_squared else one for one in self.sides)
        self.reader = reader = Reader(self.inner(), self.scaling)
        lhs, rhs = reader.form(self.lhs), reader.form(self.rhs)
        factors = {name: min(reader[name].variables) for name in tape.factors}
        powers = [{name: _power(side, k) for name, k in factors.items()} for side in (lhs, rhs)]
        self.powers = {name: n for name in factors if (n := powers[1][name] - powers[0][name])}
        constant = {k for k, text in reader.texts.items() if tape.is_constant(text)}
        weight = math.prod((reader[name] ** n for name, n in powers[0].items()), start=Ratio(ONE))
        for factor, n in rhs.factors()[1]:
            if (
                not has_atoms(factor)
                and not variables(factor) <= constant
                and not variables(factor) & {*factors.values()}
            ):
                weight *= Ratio(reader.domain.oriented(factor)) ** n
        self.natural = weight
        """This is the weight that leaves the right side as it is, but for its dependence on the clock."""
        plain = {
            k for k in constant if "kappa" not in reader.texts[k]
        }  # a potential's coefficients have powers of 1/kappa
        divisors = (factor**n for factor, n in lcm([lhs.below, rhs.below]).factor()[1] if variables(factor) <= plain)
        self.weight = weight / Ratio(reader.domain.oriented(math.prod(divisors, start=ONE)))
        moving = names_in(goal.rhs) & (tape.scope.starts.keys() - {tape.clock, *tape.factors})
        levels = {k for k, text in reader.texts.items() if text.endswith(f"({tape.solution.text})") and " " not in text}
        self.is_apart = (
            bool(rhs)
            and reader.is_coefficient("+".join([*moving, "0"]))
            and not (levels - reader.vectors) & rhs.variables
        )
        """This says whether the right side reads only the start, so that conclusion and start are two goals."""

    def _has_norms(self) -> bool:
        reader = Reader(self.tape.within(Premise("", self.goal.line["states"], self.goal.where)), self.scaling)
        used = reader.form(self.goal.line["states"]).variables
        return any(has_atoms(radicand) for k, radicand in reader.domain.radicands.items() if k in used)

    def inner(self) -> RunTape:
        """Returns a new tape on which the claim's inequality is to be proved."""
        return self.tape.within(self.premise)

    @property
    def factor(self) -> str:
        return "*".join(["1", *(f"{name}**{n}" if n > 0 else f"(1/{name}**{-n})" for name, n in self.powers.items())])

    @property
    def rate(self) -> str:
        """Returns ρ, the factor of a step or the exponent of a flow, as a formula."""
        rates, is_flow = self.tape.factors, self.tape.is_flow
        if is_flow:
            return " + ".join([f"{n}*({rates[name]})" for name, n in self.powers.items()] or ["0"])
        return substituted(self.factor, rates)

    def step(self, V: str) -> tuple[str, str]:
        return self.tape.change(V) if self.tape.is_flow else self.tape.following(V), f"({self.rate})*({V})"

    def along(self, V: str) -> tuple[Json, Premise]:
        """Returns the invariant V ≤ p·V₀, and the inequality from which it follows along the run."""
        label = self.tape.label("V keeps its bound", self.tape.scope.facts)
        line = {"invariant": label, "states": f"{V} <= {self.first(V)}"}
        line |= {"exponent": self.rate} if self.tape.is_flow else {"next": f"{label}, next"}
        return line, list(runs.invariant(self.tape.scope, line))[1]

    def text(self, weight: Ratio, V: str) -> str:
        """Returns a weight w of the potential, as a formula."""
        return self.reader.text(weight, self.reader.degree(f"{self.lhs} <= {self.rhs}") - self.reader.degree(V))

    def first(self, V: str, *, is_next: bool = False) -> str:
        """Returns p·V₀, with the factor p of this state or of the next."""
        factor = substituted(self.factor, self.tape.scope.nexts) if is_next else self.factor
        return f"{factor}*({substituted(V, self.tape.scope.starts)})"

    def tight_weights(self, V: str, *, is_next: bool) -> Iterator[Ratio]:
        """Yields each w with which a square or a value has one coefficient in w·p·V₀ and in the right side."""
        forms = [self.reader.form(text) for text in (self.rhs, self.first(V, is_next=is_next))]
        for k in sorted(forms[0].variables.intersection(ATOMS)):
            a, b = (form.above.derivative(k) for form in forms)
            a, b = (a.derivative(k), b.derivative(k)) if k in self.reader.vectors else (a, b)
            if not (a.is_zero() or b.is_zero()):
                yield Ratio(a, forms[0].below) / Ratio(b, forms[1].below)


def _power(form: Ratio, index: int) -> int:
    """Returns the power of a variable that divides all of a form."""
    return sum(n for factor, n in form.factors()[1] if len(factor) == 1 and variables(factor) == {index}) if form else 0


@dataclass
class Prover:
    """This adds the proofs of a claim's goals to the claim's tape."""

    tape: RunTape
    scaling: Scaling
    budget: Budget

    def _shown(
        self,
        inner: RunTape,
        name: str,
        lhs: str,
        rhs: str,
        invariants: Sequence[str] = (),
        ladder: Sequence[Degrees] = LADDER,
    ) -> ProvedInequality:
        for samples, rungs in ((A_FEW, ladder[:1]), (SOME, ladder[1:])):
            if not rungs or failure(inner, lhs, rhs, self.scaling, samples, invariants):
                raise FailedError
            if found := shown(inner, f"{lhs} <= {rhs}", self.scaling, self.budget, invariants, rungs):
                break
        else:
            raise FailedError
        inner.lines.append({"show": name, "states": found.states, "by": found.term})
        inner.scope.learn(name, inner.scope.stated(found.states))
        return found

    def _closed(self, split: Split, inner: RunTape, term: Json) -> list[Json]:
        """Returns the lines that prove the claim's inequality, from a term that gives it or its squares."""
        if split.is_squared:
            term = ["by squares", split.sides[0], self._sign(inner, split.sides[1]), term]
        return [*inner.own, {"prove": split.premise.label, "by": term}]

    def _sign(self, inner: RunTape, text: str) -> Json:
        if not (found := derived(inner, text)):
            raise FailedError
        return found.term

    def directly(self, split: Split, ladder: Sequence[Degrees] = LADDER) -> GoalProof:
        """Proves a goal that holds at any state, from the class's conditions alone."""
        found = self._shown(inner := split.inner(), STEP, split.lhs, split.rhs, ladder=ladder)
        self.tape.lines.append(
            {"prove": split.goal.label, "premises": {split.premise.label: self._closed(split, inner, STEP)}}
        )
        return GoalProof(split.goal, steps=[ProofStep("the inequality", "lhs", "rhs", found)])

    def invariant(self, split: Split, V: str) -> tuple[Json, ProofStep]:
        """Proves the step, and so that V ≤ p·V₀ at every state."""
        line, premise = split.along(V)
        found = self._shown(inner := self.tape.within(premise), STEP, *split.step(V))
        term = STEP if self.tape.is_flow else ["sum", STEP, ["product", self._sign(inner, split.rate), "given"]]
        premises = {"at the start": [{"prove": "at the start", "by": ["sum"]}]}
        self.tape.learn(
            line := line | {"premises": premises | {premise.label: [*inner.own, {"prove": premise.label, "by": term}]}}
        )
        return line, ProofStep(STEP, *step_in_words(split), found)

    def concluded(
        self, split: Split, V: str, invariant: Json, weight: Ratio | None, *, is_next: bool = False
    ) -> list[ProofStep]:
        """Proves the claim's inequality from the invariant, at this state or the next. A missing weight is sought."""
        inner, steps, premises = split.inner(), [], {}
        fact, first = invariant["next" if is_next else "invariant"], split.first(V, is_next=is_next)
        now = self.tape.following(V) if is_next else V
        if split.is_ahead:
            starts = self.tape.scope.starts
            where = split.goal.where and substituted(split.goal.where, starts)
            premises["at the start"], more = self._at_first(
                split, Premise("at the start", substituted(split.goal.line["states"], starts), where)
            )
            steps += more
        if weight is None:
            steps.append(
                ProofStep(CONCLUSION, "lhs", "rhs", self._shown(inner, CONCLUSION, split.lhs, split.rhs, [fact]))
            )
            term: Json = CONCLUSION
        else:
            w = split.text(weight, V)
            term = ["sum", CONCLUSION, START, ["product", self._sign(inner, w), fact]]
            p = split.factor + f"*({split.rate})" * is_next
            steps.append(
                ProofStep(START, f"{w}*{p}*V0", "rhs", self._shown(inner, START, f"({w})*({first})", split.rhs))
            )
            steps.append(
                ProofStep(
                    CONCLUSION,
                    "lhs",
                    f"{w}*V{'_next' * is_next}",
                    self._shown(inner, CONCLUSION, split.lhs, f"({w})*({now})"),
                )
            )
        premises[split.premise.label] = self._closed(split, inner, term)
        self.tape.lines.append({"prove": split.goal.label, "premises": premises})
        return steps

    def _at_first(self, split: Split, premise: Premise) -> tuple[list[Json], list[ProofStep]]:
        if not (inner := self.tape.within(premise)).scope.goals:
            return [], []
        first = replace(split, is_ahead=False)
        first.premise, first.sides = premise, [substituted(one, self.tape.scope.starts) for one in first.sides]
        lhs, rhs = (substituted(one, self.tape.scope.starts) for one in (first.lhs, first.rhs))
        found = self._shown(inner, STEP, lhs, rhs)
        return self._closed(first, inner, STEP), [ProofStep("the first state", "lhs0", "rhs0", found)]

    def given(self, goal: GeneralGoal, potential: str) -> GoalProof:
        """Proves a goal from the user's potential, or raises FailedError for the first of its goals that fails."""
        split = Split(self.tape, self.scaling, goal)
        V, ahead = _without_factors(split, potential), None if self.tape.is_flow else replace(split, is_ahead=True)
        try:
            invariant, step = self.invariant(split, V)
        except (FailedError, ExhaustedError):
            if ahead:  # it may fall from the second state on
                with suppress(FailedError, RejectedError, ExhaustedError):
                    invariant, step = self.invariant(ahead, later := substituted(V, self.tape.scope.nexts))
                    return GoalProof(goal, later, [step, *self._by_any_weight(ahead, later, invariant)], is_ahead=True)
            found = failure(self.tape.within(split.along(V)[1]), *split.step(V), self.scaling, MANY)
            raise FailedError(STEP, step_in_words(split), found) from None
        for one in filter(None, (split, ahead)):
            with suppress(FailedError, RejectedError, ExhaustedError):
                return GoalProof(
                    goal, V, [step, *self._by_any_weight(one, V, invariant, is_next=one.is_ahead)], one.is_ahead
                )
        raise self._fault(split, V, invariant)

    def _by_any_weight(self, split: Split, V: str, invariant: Json, *, is_next: bool = False) -> list[ProofStep]:
        weights = [split.natural, *split.tight_weights(V, is_next=is_next)] if split.is_apart else []
        for weight in {split.text(one, V): one for one in weights}.values():
            with suppress(FailedError):
                return self.concluded(split, V, invariant, weight, is_next=is_next)
        return self.concluded(split, V, invariant, None, is_next=is_next)

    def _fault(self, split: Split, V: str, invariant: Json) -> FailedError:
        """Returns which of the other goals fails, for V at its own scale or at the largest that the start allows."""
        inner, factors = split.inner(), {min(split.reader[name].variables) for name in self.tape.factors}
        found = failure(inner, split.lhs, split.rhs, self.scaling, MANY, [invariant["invariant"]])
        if not (split.is_apart and found):
            return FailedError(CONCLUSION, ("lhs", "rhs"), found)
        for power in range(4, -5, -1) if split.natural.variables - factors else [0]:
            w = split.text(split.natural * Ratio(2 * ONE) ** power, V)
            if not (
                found := failure(
                    inner, f"({w})*({split.first(V)})", split.rhs, self.scaling, MANY if not power else A_FEW
                )
            ):
                found = failure(inner, split.lhs, f"({w})*({V})", self.scaling, MANY)
                return FailedError(CONCLUSION, ("lhs", f"{w}*V"), found)
        return FailedError(START, (f"{w}*{split.factor}*V0", "rhs"), found)


def step_in_words(split: Split) -> tuple[str, str]:
    return "dV" if split.tape.is_flow else "V_next", f"({split.rate})*V"


def _without_factors(split: Split, potential: str) -> str:
    """Returns a potential such as exp(ρt)·E without its factor, which the invariant then has."""
    form = split.reader.form(potential)
    whole = [
        name
        for name in split.tape.factors
        if (k := min(split.reader[name].variables)) not in (form / split.reader[name] ** _power(form, k)).variables
    ]
    return substituted(potential, dict.fromkeys(whole, "1"))
