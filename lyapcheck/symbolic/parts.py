"""A problem on symbols, as a list of parts. Each call of an oracle adds a point to its part.

A part's class says what holds between its points. At x*, the parts' gradients, subgradients and normals add up to 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Formal, Opaque, Root, Rows, Scalar, UntraceableError, Vector, fraction
from theorems.classes.base import Part, Point, ProblemClass
from theorems.language.approx import square
from theorems.language.inequality import at_most
from theorems.language.oracles import ORACLES

MOST_POINTS = 64
"""Of each part. That is 60 steps of a method that calls it once a step, and a few to spare."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Call(NamedTuple):
    """A point of a part. It has no g where only a value is known, or only that x is in the set."""

    title: str
    name: str
    x: Vector
    g: Vector | None
    f: Scalar | None
    last: int
    """The index of the last unknown that it depends on."""


def _key(x: Vector) -> object:
    return frozenset((atom, c.above[()]) for atom, c in x.exact.parts.items())


class Problem:
    """What a method gets as its problem. Each oracle of the language is one of its attributes."""

    is_symbolic = True

    def __init__(self, problems: ProblemClass, L: Any) -> None:
        self.problems, self.lipschitz, self.tape, self.region = problems, L, (tape := Tape()), self
        self.titles = {_key(tape.solution): "x*"}
        self.parts = {part.name: PartTrace(part, self) for part in problems.parts}
        self.main, last = self.parts[problems.name], self.parts[problems.parts[-1].name]
        for part in self.parts.values():
            part.start(is_last=part is last)
        if problems.bounded:
            self._bound()

    @property
    def solution(self) -> Vector:
        return self.tape.solution.copy()

    @property
    def strong_convexity(self) -> Any:
        return self.problems.constants(self.lipschitz)["ell"]

    def __getattr__(self, name: str) -> Any:
        if name not in ORACLES:
            raise AttributeError(name)

        def at_each_step(x: Any, *arguments: Any, **keywords: Any) -> Any:
            ask = partial(self._ask, name, arguments, keywords)
            return Rows.each(ask, x) if isinstance(x, Rows) else ask(x)

        return at_each_step

    def _ask(self, name: str, arguments: Any, keywords: Any, x: Any) -> Any:
        if not isinstance(x, Vector):
            raise UntraceableError(x.reason if isinstance(x, Opaque) else "it calls an oracle at plain numbers")
        return ORACLES[name].symbolic(self, x, *arguments, **keywords).copy()

    def implicit(self, x: Vector, step: Any) -> Vector:
        """Returns the y with y = π(x − step·F(y))."""
        return self.parts["Q"].with_normal("implicit", self._implicit_normal, x, step).copy()

    def _implicit_normal(self, y: Vector, x: Vector, step: Any) -> Any:
        return x - self.operator(y) * step - y

    def point(self, variable: str, *, inside: bool) -> Vector:
        """Returns any point, or any of the set."""
        title = "x₀" if variable == "x" else variable
        x = self.any_point(title, lambda on: on.points[variable])
        self.titles[_key(x)] = title
        if inside and "Q" in self.parts:
            self.parts["Q"].add(x)
        return x

    def any_point(self, title: str, real: Callable[[Any], Any] | None) -> Vector:
        bases = (self.solution.text, "0")
        x: Vector = self.tape.unknown(
            f"({title} − x*)", _plain(title), None, lambda _: bases, lambda on: (real and real(on), 0)
        )[0]
        x.weight = Fraction(1)
        return x

    def title(self, x: Vector | None = None) -> str:
        """Returns a point's name for a reader. Points are numbered as the code reaches them."""
        count = sum(title[0] == "x" and title[1:].isdigit() for title in self.titles.values())
        following = "x" + str(count).translate(_SUBSCRIPTS)
        return following if x is None else self.titles.setdefault(_key(x), following)

    def centred(self, x: Vector) -> Vector:
        """Returns the point less any multiple of x* that rounding has left in it."""
        offset = x - self.solution
        return x if offset.weight == x.weight - 1 else offset + self.solution

    def _bound(self) -> None:
        _, width = self.tape.unknown("D²", None, "D2", real=lambda on: (0, on.oracles.diameter**2))
        width.is_square = True
        self.diameter = Root(width)
        a, b = map(self.parts["Q"].variable, "ab")
        with self.tape.template():
            self.tape.axiom("the diameter", {"a": "Q", "b": "Q"}, at_most("", square(a.x - b.x), width))
        self.tape.axiom("D2 is the diameter's square", {}, width >= 0)


@dataclass
class PartTrace:
    """The points of one part, with its oracles' answers divided by L."""

    part: Part
    problem: Problem
    calls: list[Call] = field(default_factory=list)
    _known: dict[object, Any] = field(default_factory=dict)

    def start(self, *, is_last: bool) -> None:
        """Declares the part with its point at x*, and the axioms of its class."""
        part, tape, others = self.part, self.problem.tape, list(self.problem.parts.values())[:-1]
        tape.add({"part": part.name, "words": part.words})
        level: Any = part.value and tape.unknown(f"{part.value}*", None, f"{part.value}_star", real=self._real_level)[1]
        if is_last:
            slopes: list[Any] = [other.calls[0].g for other in others]
            slope: Any = -sum(slopes, 0 * tape.solution)
        else:
            slope = tape.unknown(f"{part.slope}*", f"{part.slope}_star", None, real=lambda on: (on.optimal(part), 0))[0]
        star = self.add(tape.solution, slope, level, index=0)
        a, b = map(self.variable, "ab")
        with tape.template():
            for one in part.between(a, b):
                tape.axiom(one.label, {"a": part.name, "b": part.name}, one)
            for one in part.at_solution(a, Point(star.x, star.g, star.f)):
                tape.axiom(one.label, {"a": part.name}, one)

    def variable(self, name: str) -> Point:
        tape = self.problem.tape
        return Point(Vector(tape, f"{name}.x"), Vector(tape, f"{name}.g"), Scalar(tape, f"{name}.f"))

    def _real_level(self, on: Any) -> tuple[Any, Any]:
        return 0, on.value(self.part, on.origin)

    def add(self, x: Vector, g: Vector | None = None, f: Scalar | None = None, index: int | None = None) -> Call:
        if len(self.calls) == MOST_POINTS:
            raise UntraceableError(f"it calls an oracle at more than {MOST_POINTS - 1} points")
        tape, title = self.problem.tape, self.problem.title(x)
        fields = {"x": tape.named(x, _plain(title)), "g": g, "f": f}
        name = tape.point(self.part.name, **{key: one for key, one in fields.items() if isinstance(one, Formal)})
        call = Call(title, name, x.copy(), g, f, len(tape.unknowns) - 1 if index is None else index)
        self.calls.append(call)
        self._known[_key(x)] = call
        return call

    def _answer(self, title: str, at: Callable[[Any], Any], real: Callable[[Any], Any], *, has_slope: bool) -> Any:
        """Declares the slope and the value at a new point. `at` gets the slope, and returns the point."""
        part, star = self.part, self.calls[0]
        suffix = title[1:] if title[0] == "x" and title[1:].isdigit() else f"({title})"
        name = part.slope + suffix if star.g.is_zero else f"({part.slope}{suffix} − {part.slope}*)"  # type: ignore[union-attr]

        def bases(g: Vector) -> tuple[str, str]:
            """A tilt that cancels then leaves no trace in the program."""
            with self.problem.tape.template():
                return star.g.text, (star.f + star.g @ (at(g) - star.x)).text if part.value else "0"  # type: ignore[union-attr]

        vector = part.slope + _plain(suffix) if has_slope else None
        return self.problem.tape.unknown(name, vector, part.value and part.value + _plain(suffix), bases, real)

    def at(self, x: Vector) -> Call:
        """Returns the point at x. A nonsmooth function need have no subgradient there, so it gives only its value."""
        x, part = self.problem.centred(x), self.part
        if _key(x) in self._known:
            return self._known[_key(x)]  # type: ignore[no-any-return]
        x = self.problem.tape.named(x, _plain(title := self.problem.title(x))).copy()

        def real(on: Any) -> tuple[Any, Any]:
            return on.slope(part, on.vector(x)) if part.is_single_valued else 0, on.value(part, on.vector(x))

        g, f = self._answer(title, lambda _: x, real, has_slope=part.is_single_valued)
        return self.add(x, g, f)

    def slope(self, x: Vector) -> Any:
        return self.problem.lipschitz * self.at(x).g

    def value(self, x: Vector) -> Any:
        return self.problem.lipschitz * self.at(x).f

    def implicit(self, oracle: str, z: Vector, step: Any) -> Vector:
        """Returns the x with x + step·g = z, where g is the part's slope at x."""
        z, step = self.problem.centred(z).copy(), step * self.problem.lipschitz
        if isinstance(step, Formal) or not (length := fraction(step)) > 0:
            raise UntraceableError("a step is not one positive number over L")

        def real(on: Any) -> tuple[Any, Any]:
            x = getattr(on.oracles, oracle)(on.vector(z), float(length) / on.L)
            return (on.vector(z) - x) / float(length), on.value(self.part, x)

        if (question := (oracle, _key(z), length)) not in self._known:
            g, f = self._answer(self.problem.title(), lambda g: z - length * g, real, has_slope=True)
            self._known[question] = self.add(z - length * g, g, f).x
        return self._known[question]  # type: ignore[no-any-return]

    def with_normal(self, oracle: str, normal: Callable[..., Vector], argument: Vector, *steps: Any) -> Vector:
        """Returns the point of the set that an oracle gives. `normal` gets it and the oracle's arguments."""
        if (question := (oracle, _key(argument), *steps)) not in self._known:
            given = argument.copy()
            y = self.problem.any_point(self.problem.title(), lambda on: getattr(on.oracles, oracle)(on.vector(given)))
            self.problem.title(y)
            index = len(self.problem.tape.unknowns) - 1
            self._known[question] = self.add(y, normal(y, argument, *steps), index=index).x
        return self._known[question]  # type: ignore[no-any-return]


def _plain(title: str) -> str:
    """Returns a title such as x₁ or (y) in the letters that a name may have."""
    return title.translate({sub: digit for digit, sub in _SUBSCRIPTS.items()} | {ord("("): "_", ord(")"): None})
