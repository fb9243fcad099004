"""Defines the tape, which records the lines of one statement as they are traced."""

from __future__ import annotations

import copy
import keyword
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeVar

from lyapcheck.kernel.algebra import INDEX, RejectedError
from lyapcheck.kernel.box import signs
from lyapcheck.kernel.lines import apply, premise_scope
from lyapcheck.kernel.runs import Premise
from lyapcheck.kernel.scope import Fact, Json, Scope
from lyapcheck.symbolic.values import ATOM, PRODUCT, Formula, Scalar, UntraceableError, Vector, fraction, opaque
from theorems.language.approx import Comparison

F = TypeVar("F", bound=Formula)
T = TypeVar("T")
Prover = Callable[["Tape", str, bool], Json]
"""A prover returns a term which derives that a formula is at least 0, or above 0 if the flag says so; or None."""

_LONGEST = 240  # characters; a longer formula gets a name
_SIGNS = {"≤": "<=", "<": "<", "=": "=="}


UNIT = 1
"""This is the index of an unknown that stands for 1. The search takes a constant for a multiple of its square."""


class Unknown(NamedTuple):
    """An unknown is a vector, a number or both, declared together. The search measures each from its base."""

    title: str
    vector: str | None
    number: str | None
    bases: tuple[str, str]
    real: Callable[[Any], tuple[Any, Any]] | None
    """This returns the vector and the number on a real problem, given a `Valuation`."""


@dataclass
class Tape:
    """A tape holds the lines of one traced statement. The kernel reads each line as soon as it is written."""

    prover: Prover | None = None
    """With a prover, the statement may be any algebra, and may branch. Without, it must be a semidefinite program."""
    answers: list[bool] = field(default_factory=list)
    """These are the outcomes of the comparisons that divide the statement into cases, in the order of asking."""
    lines: list[Json] = field(default_factory=list)
    scope: Scope = field(default_factory=Scope)
    unknowns: list[Unknown] = field(default_factory=list)
    radicands: list[tuple[str, Scalar]] = field(default_factory=list)
    """These are the radicands that are not plainly squares, each with the line of code that took the root."""
    assumes: dict[str, None] = field(default_factory=dict)
    """The keys say in words what the statement assumes without proof."""
    is_proof: bool = False
    is_template: bool = False
    """This says whether an axiom is being traced, whose variables have no values."""
    is_hypothesis: bool = False
    is_at_any_state: bool = False
    """This says whether the tape follows a flow at one state, which need not be the start."""
    memory: dict[object, Any] = field(default_factory=dict)
    """This is the prover's cache, which lasts from one question to the next."""
    written: list[Any] = field(default_factory=list)
    """These are the steps of the proof, as they are set out for a reader."""
    inherited: int = 0
    _values: dict[str, Any] = field(default_factory=dict)
    _asked: int = 0

    def __post_init__(self) -> None:
        self.solution: Vector = self.unknown("x*", "x_star", None, real=lambda on: (on.origin, 0))[0]
        self.solution.weight = Fraction(1)
        self.unknowns.append(Unknown("1", "1", None, ("0", "0"), lambda _: (0, 0)))

    @property
    def is_general(self) -> bool:
        return self.prover is not None

    def add(self, line: Json) -> None:
        try:
            apply(self.scope, line, is_proof=self.is_proof)
        except RejectedError as fault:
            raise UntraceableError(f"at “{next(iter(line.values()))}”, {fault}") from None
        self.lines.append(line)

    def value(self, text: str) -> Any:
        if text not in self._values:
            self._values[text] = self.scope.value(text)
        return self._values[text]

    def name(self, wanted: str) -> str:
        """Returns a name that is not in use, and is as near to the wanted one as the kernel allows."""
        index = INDEX * (self.is_general and wanted.endswith(INDEX))
        stem = re.sub(r"[^A-Za-z0-9_]", "_", wanted.removesuffix(index)).replace(INDEX, "_I")
        name = stem + "_" * (stem in ("a", "b") or keyword.iskeyword(stem))
        while name + index in self.scope.names:
            name += "_"
        return name + index

    def label(self, wanted: str, taken: Any) -> str:
        return next(one for one in (wanted, *(f"{wanted} ({k})" for k in range(2, len(taken) + 3))) if one not in taken)

    def declare(self, sort: type[F], wanted: str) -> F:
        self.add({"vectors" if sort is Vector else "numbers": (name := self.name(wanted))})
        return sort(self, name, is_indexed=name.endswith(INDEX))

    def unknown(
        self,
        title: str,
        vector: str | None,
        number: str | None,
        bases: Callable[[Any], tuple[str, str]] = lambda _: ("0", "0"),
        real: Callable[[Any], tuple[Any, Any]] | None = None,
    ) -> tuple[Any, Any]:
        """Declares an unknown, and returns its vector and its number. `bases` gets the vector."""
        v = self.declare(Vector, vector) if vector else None
        n = self.declare(Scalar, number) if number else None
        self.unknowns.append(
            Unknown(title, None if v is None else v.text, None if n is None else n.text, bases(v), real)
        )
        return v, n

    def constant(self, number: Fraction) -> Scalar:
        binding = ATOM if number >= 0 and number.denominator == 1 else PRODUCT
        return Scalar(self, str(number), binding, is_zero=not number, is_square=number >= 0)

    def named(self, value: F, wanted: str) -> F:
        """Gives a formula a name, unless it is one."""
        if not value.text.isidentifier():
            self.add({"let": (name := self.name(wanted)), "be": value.text})
            value.text, value.binding = name, ATOM
        return value

    def shortened(self, value: F) -> F:
        is_long = len(value.text) > _LONGEST and not self.is_general and not self.is_template
        return self.named(value, f"{'v' if isinstance(value, Vector) else 'c'}{len(self.lines)}") if is_long else value

    def least(self, a: Scalar, b: Scalar) -> Scalar:
        self.add({"least": (name := self.name("least")), "of": [a.text, b.text]})
        title = "minimum" if all(one.title != "minimum" for one in self.unknowns) else f"minimum#{len(self.unknowns)}"
        self.unknowns.append(Unknown(title, None, name, ("0", a.text), lambda on: (0, min(on.at(a)[0], on.at(b)[0]))))
        return Scalar(self, name, degree=(a + b).degree)

    def falls_with_a_minimum(self, slack: Scalar) -> bool:
        """Tells whether a number falls as some minimum does. The tape bounds a minimum only from above."""
        names = [line["least"] for line in self.lines if "least" in line]
        return any(slack.exact.above.get(((name, 1),), 0) > 0 for name in names)

    def text(self, side: Any) -> str:
        return str(side.text if isinstance(side, Formula) or hasattr(side, "elementary") else fraction(side))

    def states(self, compared: Any) -> str:
        """Returns the text of an inequality or a comparison."""
        return f"{self.text(compared.lhs)} {_SIGNS[compared.relation]} {self.text(compared.rhs)}"

    def assume(self, label: str, compared: Any) -> None:
        """Adds a hypothesis, unless it is known."""
        if not self.is_template and self.known(self.scope.stated(text := self.states(compared))) is None:
            self.add({"assume": self.label(label, self.scope.facts), "states": text})

    def known(self, wanted: Fact) -> str | None:
        """Returns the name of a known fact that implies the wanted one, or None."""
        facts = (pair for pair in self.scope.facts.items() if wanted.relation in (pair[1].relation, "≥"))
        return next((name for name, fact in facts if self.scope.same(fact.value, wanted.value)), None)

    def point(self, part: str, **fields: Formula) -> str:
        """Supposes that these values belong to a part together, and returns the name of that point."""
        self.add(
            {
                "point": (name := self.name(f"P{len(self.lines)}")),
                "of": part,
                "fields": {k: v.text for k, v in fields.items()},
            }
        )
        return name

    def axiom(self, label: str, at: dict[str, str], compared: Any) -> None:
        self.add({"axiom": label, "at": at, "states": self.states(compared)})

    @contextmanager
    def template(self) -> Iterator[None]:
        before, self.is_template = self.is_template, True
        try:
            yield
        finally:
            self.is_template = before

    def along(self, value: Formula, name: str) -> Any:
        """Returns a value's first or last row, or an extreme or sum so far. In a loop, that is the value itself."""
        if self.is_general or self.is_at_any_state:
            raise UntraceableError("it reads other states than its own")
        return value.copy()

    # The rest serves a statement that may be any algebra.

    def elementary(self, value: Scalar, name: str, other: Any = None) -> Any:
        """Returns a function of a number, such as its root. A minimum or a modulus divides the statement into cases."""
        if name == "sqrt" and value.is_square and value.of:
            return value.made(f"norm({value.of})", ATOM)
        if name == "sqrt":
            self.require_root(value)
            return value.made(f"sqrt({value.text})", ATOM)
        if name == "power" and isinstance(other, int) and other > 0:
            return value.made(f"{value.within(ATOM)}**{other}", PRODUCT)
        if name in ("minimum", "maximum", "modulus"):
            other = -value if name == "modulus" else 0 * value + other
            return value if (value <= other if name == "minimum" else other <= value) else other
        return opaque(f"it takes the {name} of a value")

    def within(self, premise: Premise) -> Self:
        """Returns a tape for the proof of a premise. It has this one's lines first, and `own` gives the rest."""
        inner = copy.copy(self)
        inner.scope, inner.memory, inner._values, inner.is_proof = premise_scope(self.scope, premise), {}, {}, True
        inner.lines = [*self.lines, *[{"assume": "given", "states": premise.given}] * bool(premise.given)]
        inner.inherited = len(inner.lines)
        return inner

    @property
    def own(self) -> list[Json]:
        return self.lines[self.inherited :]

    def shows(self, value: Scalar, *, strictly: bool) -> bool:
        """Returns whether a value is found to be positive, or not negative. The kernel has then been shown that."""
        assert self.prover
        if signs(value.exact, self.scope.box) <= ({1} if strictly else {0, 1}):
            return True
        if self.known(Fact(value.exact, ">" if strictly else "≥")):
            return True
        if not self.is_hypothesis and (term := self.prover(self, value.text, strictly)):
            states = f"0 {'<' if strictly else '<='} {value.text}"
            self.add({"show": self.label("a sign", self.scope.facts), "states": states, "by": term})
            return True
        return False

    def decide(self, compared: Comparison) -> bool:
        """Returns whether a comparison holds. If it may go either way, this tape takes one of the two cases."""
        if not self.is_general or self.is_template:
            raise UntraceableError("it branches on a value")
        if compared.relation in ("=", "≠"):
            is_equal = compared.lhs <= compared.rhs and compared.rhs <= compared.lhs
            return bool(is_equal) == (compared.relation == "=")
        gap, is_strict = self.constant(Fraction(0)) + compared.rhs - compared.lhs, compared.relation == "<"
        if self.known(Fact(-gap.exact, "≥" if is_strict else ">")):  # first, since a case may be contradictory
            return False
        if self.shows(gap, strictly=is_strict):
            return True
        if self.shows(-gap, strictly=not is_strict):
            return False
        if gap.is_indexed:
            raise UntraceableError("a comparison differs from constraint to constraint")
        self.answers += [True] * (self._asked == len(self.answers))
        answer, self._asked = self.answers[self._asked], self._asked + 1
        line = {"if": self.states(compared), "name": self.label("this case", self.scope.facts)}
        self.scope.learn(line["name"], self.scope.stated(states := self.states(compared if answer else ~compared)))
        self.lines.append(line | {"answer": answer, "states": states})
        return answer

    def require_nonzero(self, divisor: Scalar) -> None:
        with self._proving():
            if not (self.is_template or self.shows(divisor, strictly=True) or self.shows(-divisor, strictly=True)):
                raise UntraceableError(f"the divisor {divisor.text} may be 0")

    def require_root(self, radicand: Scalar) -> None:
        with self._proving():
            if not (self.is_template or self.shows(radicand, strictly=True) or self.shows(radicand, strictly=False)):
                raise UntraceableError(f"the radicand {radicand.text} may be negative")

    @contextmanager
    def _proving(self) -> Iterator[None]:
        before, self.is_hypothesis = self.is_hypothesis, False
        try:
            yield
        finally:
            self.is_hypothesis = before

    def greatest(self, family: Scalar) -> Scalar:
        """Returns a number's maximum over the constraints. The kernel knows only that it is an upper bound."""
        if (key := f"greatest({family.text})") not in self._values:
            self._values[key] = self.declare(Scalar, "greatest")
            self.assume("no constraint is above the greatest", family <= self._values[key])
        return replace(self._values[key])  # type: ignore[no-any-return]


def cases(blank: Callable[[list[bool]], T]) -> Iterator[T]:
    """Yields a tape for each case. Run the same code on each: every open comparison then gets both answers."""
    answers: list[bool] = []
    while True:
        yield blank(answers)
        while answers and not answers[-1]:
            answers.pop()
        if not answers:
            return
        answers[-1] = False


def nested(tapes: Sequence[Sequence[Json]], *, is_proof: bool = False) -> list[Json]:
    """Returns one statement from the lines of its cases. A case that asserts nothing makes the other a hypothesis."""
    for index, line in enumerate(first := tapes[0]):
        if "proof" in line:
            return [*first[:index], {"proof": nested([tape[index + 1 :] for tape in tapes], is_proof=True)}]
        if "if" in line:
            ways = {way: [tape[index:] for tape in tapes if tape[index]["answer"] is way] for way in (True, False)}
            live = [way for way, own in ways.items() if is_proof or any("proof" in one for tape in own for one in tape)]
            rest = {way: nested([tape[1:] for tape in own], is_proof=is_proof) for way, own in ways.items()}
            if len(live) == 1:
                return [
                    *first[:index],
                    {"assume": line["name"], "states": ways[live[0]][0][0]["states"]},
                    *rest[live[0]],
                ]
            return [*first[:index], {"if": line["if"], "name": line["name"], "then": rest[True], "else": rest[False]}]
    return list(first)
