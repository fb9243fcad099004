"""Traces a problem as a list of parts. Each call of an oracle adds a point to its part.

A part's class says what holds between its points. At x*, the parts' gradients, subgradients and normals add up to 0.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Formal, Opaque, Root, Rows, Scalar, UntraceableError, Vector, fraction
from theorems.classes.base import ProblemClass
from theorems.classes.named import NamedPart
from theorems.language.approx import square
from theorems.language.inequality import at_most
from theorems.language.oracles import ORACLES

MOST_POINTS = 64
"""A part has at most this many points: 60 steps of a method that calls it once a step, and a few to spare."""

CHOSEN = "at x* and at a point that `minimiser` gives, the code gets the subgradient that shows it to be optimal"
REPEATED = "an oracle with several possible answers, such as a subgradient, repeats its answer to the same question"

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Variable(NamedTuple):
    """A variable is a point in a part's interpolation conditions.

    Only some classes read its remainder or its blocks.
    """

    x: Any
    g: Any
    f: Any
    r: Any = None
    blocks: tuple[Any, ...] = ()


class Call(NamedTuple):
    """A call records one point of a part. It has no g where only a value is known, or only that x is in the set."""

    title: str
    name: str
    fields: Mapping[str, Any]
    own: range
    """These are the indices of the unknowns that the oracle's answer brought. The point matters if any of them does."""
    is_optimal: bool = False
    """This says that its g shows x to solve a problem, though the part may have other values there."""

    @property
    def x(self) -> Any:
        return self.fields["x"]

    @property
    def g(self) -> Any:
        return self.fields.get("g")

    @property
    def f(self) -> Any:
        return self.fields.get("f")


def key_of(x: Vector) -> frozenset[tuple[Any, Fraction]]:
    """Returns a vector's coefficients, by which equal vectors are known."""
    return frozenset((atom, c.above[()]) for atom, c in x.exact.parts.items())


def require_vector(x: Any) -> Vector:
    if not isinstance(x, Vector):
        raise UntraceableError(x.reason if isinstance(x, Opaque) else "it calls an oracle at plain numbers")
    return x


class TracedProblem:
    """A traced method gets this object as its problem. Each oracle of a whole problem is one of its attributes."""

    is_symbolic = True
    oracles: Any
    """These oracles answer for single parts, and for sums of parts."""

    def __init__(self, problems: ProblemClass, L: Any, oracles: Callable[[TracedProblem], Any]) -> None:
        self.problems, self.lipschitz, self.tape, self.region = problems, L, (tape := Tape()), self
        self.titles = {key_of(tape.solution): "x*"}
        self.parts: dict[str, Any] = {one.name: PartTrace(one, self) for one in problems.parts}
        self.oracles = oracles(self)
        self._start()

    def _start(self) -> None:
        """Declares the parts. The subgradient at x* of the last part in the sum follows from the others."""
        total, last = 0 * self.tape.solution, self.parts.get(self.problems.balanced)
        for one in [one for one in self.parts.values() if one is not last and one.part.of.kind != "linear map"]:
            one.start(self._origin(one.part), None)
            if weight := one.part.weight:
                inner = one.part.of.inner
                total = total + weight * (
                    self.oracles.image(inner, one.star, is_transposed=True) if inner else one.star
                )
        if last and (inner := last.part.of.inner):
            last.start(self._origin(last.part), None)
            self.oracles.require_image(inner, last.star, -total / last.part.weight)
        elif last:
            last.start(self.tape.solution, -total / last.part.weight)
        if self.problems.bounded:
            self._bound()

    def _origin(self, part: NamedPart) -> Any:
        inner = part.of.inner
        return self.oracles.image(inner, self.solution, is_transposed=False) if inner else self.tape.solution

    @property
    def main(self) -> Any:
        return self.parts[self.problems.name]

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
        if hasattr(type(x), "moved_by"):  # it is being differentiated
            return x.moved_by(name, self)
        return ORACLES[name].symbolic(self, require_vector(x), *arguments, **keywords).copy()

    def implicit(self, x: Vector, step: Any) -> Vector:
        """Returns the y with y = π(x − step·F(y))."""
        return self.parts["Q"].with_normal("implicit", self._implicit_normal, x, step).copy()  # type: ignore[no-any-return]

    def _implicit_normal(self, y: Vector, x: Vector, step: Any) -> Any:
        return x - self.operator(y) * step - y

    def point(self, variable: str, *, inside: bool) -> Vector:
        """Returns any point, or any of the set."""
        title = "x₀" if variable == "x" else variable
        x = self.any_point(title, lambda on: on.points[variable])
        self.titles[key_of(x)] = title
        if inside and self.problems.on_set:
            self.parts["Q"].add(x)
        return x

    def any_point(self, title: str, real: Callable[[Any], Any] | None, origin: Vector | None = None) -> Vector:
        origin = self.solution if origin is None else origin
        x: Vector = self.tape.unknown(
            f"({title} − x*)", plain(title), None, lambda _: (origin.text, "0"), lambda on: (real and real(on), 0)
        )[0]
        x.weight = origin.weight
        return x

    def title(self, x: Vector | None = None) -> str:
        """Returns a point's name for a reader. Points are numbered as the code reaches them."""
        count = sum(title[0] == "x" and title[1:].isdigit() for title in self.titles.values())
        following = "x" + str(count).translate(_SUBSCRIPTS)
        return following if x is None else self.titles.setdefault(key_of(x), following)

    def centred(self, x: Vector) -> Vector:
        """Returns the point less any multiple of x* that rounding has left in it."""
        if x.weight == 1:
            return x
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
    """This holds the points of one part, with its oracles' answers divided by the problem's L."""

    part: NamedPart
    problem: TracedProblem
    calls: list[Call] = field(default_factory=list)
    _known: dict[object, Any] = field(default_factory=dict)

    @property
    def star(self) -> Vector:
        return self.calls[0].g  # type: ignore[no-any-return]

    def start(self, origin: Vector, slope: Any) -> None:
        """Declares the part with its point at x*, and its class's axioms. If `slope` is None, g at x* is unknown."""
        part, tape, L = self.part, self.problem.tape, self.problem.problems.fixed_constant
        tape.add({"part": part.name, "words": part.words + (", each divided by L" if L not in (None, 1) else "")})
        level = part.value and tape.unknown(f"{part.value}*", None, f"{part.value}_star", real=self._real_level)[1]
        if slope is None and part.of.is_alone:
            slope = 0 * tape.solution
        elif slope is None:
            slope = tape.unknown(f"{part.slope}*", f"{part.slope}_star", None, real=lambda on: (on.optimal(part), 0))[0]
        star = self.add(origin, slope, level, range(1), is_optimal=True)
        self.declare_axioms(Variable(star.x, star.g, star.f))

    def declare_axioms(self, solution: Variable) -> None:
        part, tape, (a, b) = self.part, self.problem.tape, map(self.variable, "ab")
        with tape.template():
            for one in part.among(a, b, solution) if part.of.has_remainder else part.between(a, b):
                tape.axiom(one.label, {"a": part.name, "b": part.name}, one)
            for one in part.at_solution(a, solution):
                tape.axiom(one.label, {"a": part.name}, one)

    def variable(self, name: str) -> Variable:
        x, g, r = (Vector(self.problem.tape, f"{name}.{key}") for key in "xgr")
        blocks = tuple(Vector(self.problem.tape, f"{name}.g{k}") for k in range(self._blocks))
        return Variable(x, g, Scalar(self.problem.tape, f"{name}.f"), r, blocks)

    @property
    def _blocks(self) -> int:
        return 0 if self.part.has_constant else getattr(self.part.of, "blocks", 0)

    def _real_level(self, on: Any) -> tuple[Any, Any]:
        return 0, on.value(self.part, on.origin_of(self.part))

    def add(
        self, x: Vector, g: Any = None, f: Any = None, own: range | None = None, *, is_optimal: bool = False
    ) -> Call:
        """Adds a point. By default, it is tied to the latest unknown."""
        if len(self.calls) == MOST_POINTS:
            raise UntraceableError(f"it calls an oracle at more than {MOST_POINTS - 1} points")
        tape, title = self.problem.tape, self.problem.title(x)
        own = own or range(len(tape.unknowns) - 1, len(tape.unknowns))
        fields = {"x": tape.named(x, plain(title)).copy(), "g": g, "f": f}
        if self.part.of.has_remainder:  # only the axioms read it, so it needs no real value
            fields["r"] = tape.unknown("r", "r", None, real=lambda _: (0, 0))[0] if self.calls else 0 * tape.solution
        fields |= {f"g{k}": self.problem.oracles.block(g, k, self._blocks) for k in range(self._blocks)}
        fields = {key: one for key, one in fields.items() if isinstance(one, Formal)}
        call = Call(title, tape.point(self.part.name, **fields), fields, own, is_optimal)
        self.calls.append(call)
        self._known[key_of(x)] = call
        return call

    def answer(self, title: str, at: Callable[[Any], Any], real: Callable[[Any], Any], *, has_slope: bool) -> Any:
        """Declares the subgradient and the value at a new point. `at` takes the subgradient, and returns the point."""
        part, star = self.part, self.calls[0]
        suffix = title[1:] if title[0] == "x" and title[1:].isdigit() else f"({title})"
        name = part.slope + suffix if star.g.is_zero else f"({part.slope}{suffix} − {part.slope}*)"

        def bases(g: Vector) -> tuple[str, str]:
            """Returns the bases of g and f, from the tangent at x*, so that ∇f(x*) drops out wherever it cancels."""
            with self.problem.tape.template():
                return star.g.text, (star.f + star.g @ (at(g) - star.x)).text if part.value else "0"

        vector = part.slope + plain(suffix) if has_slope else None
        return self.problem.tape.unknown(name, vector, part.value and part.value + plain(suffix), bases, real)

    def at(self, x: Vector) -> Call:
        """Returns the point at x. The nonsmooth term of a composite class gives only its value there."""
        x, part = self.problem.centred(x), self.part
        if key_of(x) in self._known:
            return self._known[key_of(x)]  # type: ignore[no-any-return]
        x = self.problem.tape.named(x, plain(title := self.problem.title(x))).copy()
        has_slope = part.of.is_single_valued or part.is_labelled

        def real(on: Any) -> tuple[Any, Any]:
            return on.slope(part, on.vector(x)) if has_slope else 0, on.value(part, on.vector(x))

        return self.add(x, *self.answer(title, lambda _: x, real, has_slope=has_slope))

    def slope(self, x: Vector) -> Any:
        """Returns a gradient, or a subgradient. That need not be the one by which a proximal step came to x."""
        call, part, tape = self.at(x), self.part, self.problem.tape
        if not part.of.is_single_valued and call.is_optimal:
            tape.assumes[CHOSEN] = None
        elif not part.of.is_single_valued and ("proximal", call.name) in self._known:
            real = lambda on: (on.slope(part, on.vector(call.x)), 0)  # noqa: E731
            g, _ = tape.unknown(part.slope, part.slope + call.x.text, None, lambda _: (self.star.text, "0"), real)
            call = self.add(call.x, g, call.f)
        elif not part.of.is_single_valued and ("asked", call.name) in self._known:
            tape.assumes[REPEATED] = None
        self._known["asked", call.name] = True
        return self.problem.lipschitz * call.g

    def value(self, x: Vector) -> Any:
        return self.problem.lipschitz * self.at(x).f

    def add_proximal(self, x: Vector, g: Vector, f: Any, own: range | None = None) -> Vector:
        call = self.add(x, g, f, own)
        self._known["proximal", call.name] = True
        return call.x  # type: ignore[no-any-return]

    def implicit(self, oracle: str, z: Vector, step: Any) -> Vector:
        """Returns the x with x + step·g = z, where g is the part's subgradient or operator value at x."""
        z, length = self.problem.centred(z).copy(), step_length(step * self.problem.lipschitz)

        def real(on: Any) -> tuple[Any, Any]:
            x = getattr(on.oracles, oracle)(on.vector(z), float(length) / on.L)
            return (on.vector(z) - x) / float(length), on.value(self.part, x)

        if (question := (oracle, key_of(z), length)) not in self._known:
            g, f = self.answer(self.problem.title(), lambda g: z - length * g, real, has_slope=True)
            self._known[question] = self.add_proximal(z - length * g, g, f)
        return self._known[question]  # type: ignore[no-any-return]

    def with_normal(self, oracle: str, normal: Callable[..., Vector], argument: Vector, *steps: Any) -> Vector:
        """Returns the point of the set that an oracle gives. `normal` gets it and the oracle's arguments."""
        if (question := (oracle, key_of(argument), *steps)) not in self._known:
            given = argument.copy()
            y = self.problem.any_point(self.problem.title(), lambda on: getattr(on.oracles, oracle)(on.vector(given)))
            self.problem.title(y)
            index = len(self.problem.tape.unknowns) - 1
            self._known[question] = self.add(y, normal(y, argument, *steps), own=range(index, index + 1)).x
        elif oracle == "linear_minimiser":
            self.problem.tape.assumes[REPEATED] = None
        return self._known[question]  # type: ignore[no-any-return]


def step_length(step: Any) -> Fraction:
    if isinstance(step, Formal) or not (length := fraction(step)) > 0:
        raise UntraceableError("a step is not one positive number over L")
    return length


def plain(title: str) -> str:
    """Returns a title such as x₁ or (y) in the letters that a name may have."""
    return title.translate({sub: digit for digit, sub in _SUBSCRIPTS.items()} | {ord("("): "_", ord(")"): None})
