"""Defines the tape of a statement about all values of its parameters, and every step of an iteration or time of a flow.

What a claim reads at other times becomes a function of the state. A first value is a formula in the start. A factor ρᵏ
or exp(λt), and a sum or an extreme so far, is one more part of the state.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from lyapcheck.kernel import runs
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.box import Interval, signs
from lyapcheck.kernel.expressions import names_in, substituted
from lyapcheck.kernel.scope import Json
from lyapcheck.symbolic.tape import F, Tape
from lyapcheck.symbolic.values import ATOM, SUM, Formal, Formula, Scalar, UntraceableError, Vector, fraction
from theorems.language.approx import Comparison
from theorems.language.inequality import Inequality, at_most

_SIMPLE = 10**6


class Signature(NamedTuple):
    """A signature holds what the proof search and the guard know of a function. The kernel reads none of it."""

    degree: int
    """This is the power of L with which the result scales."""
    real: Callable[..., Any]
    """This takes a real member and the arguments, and returns the result."""
    base: str | None = None
    """This is the formula that the result is measured from."""
    at: Sequence[int | None] | None = None
    """These are the degrees in L of the arguments, if they are not all 0. None stands for any degree."""
    follows: int | None = None
    """This is the index of an argument whose degree adds to the degree of the result."""


@dataclass
class RunTape(Tape):
    """A run tape records a statement whose parameters, step or time are symbols, with the method's state."""

    is_flow: bool = False
    clock: str | None = None
    parameters: set[str] = field(default_factory=set)
    declared: dict[str, Signature] = field(default_factory=dict)
    factors: dict[str, str] = field(default_factory=dict)
    """This maps each part of the state that is a factor ρᵏ or exp(λt) to its ρ or its λ."""
    linear: set[str] = field(default_factory=set)
    """These name the numbers that stand for values, such as a sum so far, and not for coefficients."""
    points: set[str] = field(default_factory=set)
    """These name the vectors that move with x* when all points are shifted."""
    unused: set[str] = field(default_factory=set)
    """These name the parts of the state that no formula reads."""
    rooted: set[str] = field(default_factory=set)
    """These name the parameters whose square roots are taken."""
    falling: dict[str, Formula] = field(default_factory=dict)
    """This maps the label of each `never_increases` to the quantity that must not increase."""
    selections: set[str] = field(default_factory=set)
    """These name the oracles that pick one of several subgradients.

    A point that another oracle gave has one already.
    """
    transposes: dict[str, tuple[str, str]] = field(default_factory=dict)
    """This maps each linear map to its transpose, and to the label of the axiom that relates the two."""
    _so_far: dict[tuple[str, str], Formula] = field(default_factory=dict)

    def function(self, name: str, gives: str, at: list[str], words: str, declared: Signature, **keys: Any) -> None:
        self.declared[name] = declared
        self.add({"function": name, "gives": gives, "at": at, "words": words, **keys})

    def argument(self, value: Any) -> str:
        """Returns the text of an oracle's argument. The points of a loop get names."""
        if isinstance(value, Vector) and not (self.clock or self.is_template):
            count = sum(next(iter(line)) == "let" and line["let"][0] == "x" for line in self.lines)
            return self.named(value, f"x{count + 1}").text
        return self.text(value)

    def begin(self, *, is_flow: bool) -> Scalar:
        self.clock = self.name("t" if is_flow else "k")
        self.add({"run": "flow" if is_flow else "iteration", "clock": self.clock})
        return Scalar(self, self.clock)

    def state(self, sort: type[F], wanted: str, start: str) -> F:
        self.add({"state": (name := self.name(wanted)), "starts": start})
        return sort(self, name)

    def following(self, text: str) -> str:
        """Returns a formula after a step. A part's next value has a name of its own, once a proof has given it one."""
        named = {name: f"{name}_next" for name in self.scope.nexts if f"{name}_next" in self.scope.names}
        return substituted(text, self.scope.nexts | named)

    def learn(self, line: Json) -> None:
        """Adds an invariant without checking its premises. The kernel checks them with the whole proof."""
        self.lines.append(line)
        self.scope.learn(line["invariant"], self.scope.stated(line["states"]))
        if "next" in line:
            self.scope.learn(line["next"], self.scope.stated(substituted(line["states"], self.scope.nexts)))

    def is_constant(self, text: str) -> bool:
        return not self.clock or names_in(text) <= self.scope.run["constants"]

    def change(self, text: str) -> str:
        """Returns the derivative of a function of the state, or by how much a step raises it."""
        try:
            return runs.change(self.scope, text)
        except RejectedError as fault:
            raise UntraceableError(str(fault)) from None

    def along(self, value: Formula, name: str) -> Any:
        if not self.clock:
            return value.copy()
        first = value.made(substituted(value.text, self.scope.starts), SUM)
        if name == "first":
            return first
        if name == "last":
            raise UntraceableError("it reads the last state, which depends on `until`")
        if self.is_flow or not isinstance(value, Scalar):
            raise UntraceableError(f"it takes the {name} so far of {'a flow' if self.is_flow else 'a vector'}")
        if (known := self._so_far.get((name, value.text))) is not None:
            return known.copy()
        before = self.state(Scalar, "total" if name == "sum" else "best", "0" if name == "sum" else first.text)
        so_far = before + value if name == "sum" else before.elementary(name, value)
        self.linear.add(before.text)
        self.add({"next": before.text, "is": so_far.text})
        self._so_far[name, value.text] = so_far.copy()
        return so_far

    def never_increases(self, label: str, value: Formula) -> Inequality:
        if not self.clock or not isinstance(value, Scalar):
            raise UntraceableError("never_increases needs a number along a run")
        self.falling[label] = value.copy()
        if not self.is_flow:
            return at_most(label, value.made(substituted(value.text, self.scope.nexts), SUM), value)
        self.assumes["a continuous function never increases if its derivative is at most 0"] = None
        return at_most(label, value.made(self.change(value.text), SUM), 0, where=Scalar(self, self.clock) > 0)

    def decide(self, compared: Comparison) -> bool:
        if not names_in(self.states(compared).replace("!=", "==")) <= self.parameters:
            raise UntraceableError("it branches on a value, or on the step")
        return super().decide(compared)

    def states(self, compared: Any) -> str:
        return super().states(compared) if compared.relation != "≠" else super().states(~compared).replace("==", "!=")

    def require_nonzero(self, divisor: Scalar) -> None:
        """Requires a constant divisor to be nonzero. The kernel checks a varying one where the proof uses it."""
        if self.is_constant(divisor.text):
            super().require_nonzero(divisor)

    def elementary(self, value: Scalar, name: str, other: Any = None) -> Any:
        is_coefficient = names_in(value.text) <= self.parameters
        if name == "exponential":
            return self._power(self.constant(Fraction(1)) * other, value)
        if name == "power" and isinstance(other, Formal):
            return self._power(value, other)
        if (
            name == "power"
            and (twice := 2 * fraction(other)).denominator == 1
            and not (type(other) is int and other > 0)
        ):
            base, n = (value, int(twice) // 2) if twice % 2 == 0 else (value.elementary("sqrt"), int(twice))
            return base**n if n > 0 else 1 / base**-n if n else self.constant(Fraction(1))
        if name == "exp":
            return self._exponential(value)
        if name == "sqrt" and not (value.is_square and value.of):
            return self._root(value) if is_coefficient else value.made(f"sqrt({value.text})", ATOM)
        if name in ("minimum", "maximum") and not (is_coefficient and names_in(self.text(other)) <= self.parameters):
            return self._lesser(value, other) if name == "minimum" else -self._lesser(-value, -other)
        return super().elementary(value, name, other)

    def _lesser(self, a: Scalar, b: Any) -> Scalar:
        if "min" not in self.declared:
            declared = Signature(0, lambda _, a, b: min(a, b), at=[None, None], follows=0)
            self.function("min", "number", ["a", "b"], "the lesser of a and b", declared)
            for one, which in (("a", "first"), ("b", "second")):
                at, states = dict.fromkeys("ab", "number"), f"min(a, b) <= {one}"
                self.add({"axiom": f"a minimum is at most its {which} number", "at": at, "states": states})
        return Scalar(self, f"min({a.text}, {self.text(b)})")

    def _line(self, value: Any) -> tuple[Scalar, Scalar]:
        """Returns a and b, for a value that is a times the clock plus b."""
        if not (self.clock and isinstance(value, Scalar) and names_in(value.text) <= {self.clock, *self.parameters}):
            raise UntraceableError("an exponent is not a multiple of the step or the time")
        b, one = (Scalar(self, substituted(value.text, {self.clock: k}), SUM) for k in "01")
        if not self.scope.same(value.exact, ((a := one - b) * Scalar(self, self.clock) + b).exact):
            raise UntraceableError("an exponent is not a multiple of the step or the time")
        return one if b.exact.is_zero else a, b

    def _factor(self, rate: str) -> Scalar:
        same = (name for name, known in self.factors.items() if self.scope.same(self.value(known), self.value(rate)))
        if not (name := next(same, None)):
            self.factors[name := self.state(Scalar, "p", "1").text] = rate
            self.add({"next": name, "is": f"({rate})*{name}"})
        return Scalar(self, name)

    def _power(self, base: Scalar, exponent: Any) -> Any:
        a, b = (_rational(one) for one in self._line(exponent))
        if self.is_flow or a is None or b is None or not names_in(base.text) <= self.parameters:
            raise UntraceableError("it has a power that is not a constant to a whole multiple of the step")
        return self._factor((base**a).text) * base**b

    def _exponential(self, exponent: Scalar) -> Any:
        a, b = self._line(exponent)
        if not b.exact.is_zero:
            raise UntraceableError("an exponent is not a multiple of the step or the time")
        if self.is_flow:
            return self._factor(a.text)
        if "exp" not in self.declared:
            self.function("exp", "number", ["a"], "the exponential function", Signature(0, lambda _, a: math.exp(a)))
        ratio = Scalar(self, f"exp({a.text})")
        self.assume("exp is positive", ratio > 0)
        self.assume("exp lies above its tangent", 1 + a <= ratio)
        return self._factor(ratio.text)

    def _root(self, radicand: Scalar) -> Any:
        """Returns a square root. A product of positive parameters is split into their roots, so equal roots agree."""
        exact = radicand.exact
        if exact.below or len(exact.above) != 1 or not exact.names <= self.parameters:
            return super().elementary(radicand, "sqrt")
        ((powers, c),) = exact.above.items()
        if c < 0 or any(signs(self.value(name), self.scope.box) != {1} for name, _ in powers):
            return super().elementary(radicand, "sqrt")
        if max(c.as_integer_ratio()) > _SIMPLE:
            root = self.constant(fraction(math.sqrt(c)))
        else:
            whole = c.numerator * c.denominator
            outside = max(k for k in range(1, math.isqrt(whole) + 1) if whole % k**2 == 0)
            root = self._bounded_root(str(whole // outside**2)) * Fraction(outside, c.denominator)
        for name, power in powers:
            factor = self._bounded_root(name) ** abs(power) if power % 2 else Scalar(self, name) ** (abs(power) // 2)
            root = root / factor if power < 0 else factor if root.text == "1" else root * factor
        return root

    def _bounded_root(self, name: str) -> Scalar:
        """Returns the root of a parameter or a whole number, and shows the kernel the interval that it lies in."""
        if name == "1":
            return self.constant(Fraction(1))
        if name not in self.rooted:
            self.rooted.add(name)
            ends = [one and one.at for one in self.scope.box.get(name, Interval())]
            for end, sign in zip([Fraction(name)] * 2 if name.isdigit() else ends, (1, -1), strict=True):
                if end:
                    near = Fraction(*map(math.isqrt, end.as_integer_ratio()))
                    near = near if near**2 == end else Fraction(math.isqrt(int(end * 10**4)) + (sign < 0), 100)
                    margin = f"{sign}*({name} - ({near})**2)"
                    relation = "<" if signs(self.value(margin), self.scope.box) == {1} else "<="
                    by = ["times", f"1/(sqrt({name}) + {near})", ["sign", margin]]
                    states = f"0 {relation} {sign}*(sqrt({name}) - {near})"
                    self.add({"show": self.label("a root's range", self.scope.facts), "states": states, "by": by})
        return Scalar(self, f"sqrt({name})")


def _rational(value: Scalar) -> Fraction | None:
    return None if value.exact.names else value.exact.above.get((), Fraction(0))
