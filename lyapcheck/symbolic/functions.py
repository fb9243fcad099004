"""Traces a problem's oracles as the kernel's functions, with L as a symbol, so that a statement can cover any state.

A part declares its class's interpolation conditions between points, and each oracle declares the point that it gives.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lyapcheck.symbolic.derivatives import CHAIN_RULE
from lyapcheck.symbolic.parts import CHOSEN, REPEATED, TracedProblem
from lyapcheck.symbolic.run_tape import RunTape, Signature
from lyapcheck.symbolic.values import Formula, Scalar, Vector
from theorems.classes.base import ProblemClass
from theorems.classes.named import NamedPart
from theorems.classes.part import Point
from theorems.language.approx import square
from theorems.language.inequality import at_most

_WORDS = {
    "project": "the projection of z on Q",
    "linear_minimiser": "a point of Q whose scalar product with z is least",
    "implicit": "the projection of z − step·F(y) on Q, where y is that projection itself",
    "prox": "the proximal point of z",
    "resolvent": "the y with y + step·F(y) = z",
}


class FunctionProblem(TracedProblem):
    """A function problem has each oracle of the language as an attribute, traced as a function of the kernel's."""

    tape: RunTape

    def __init__(
        self, tape: RunTape, problems: ProblemClass, L: Any, oracles: Callable[[Any], Any] = lambda _: None
    ) -> None:
        self.problems, self.lipschitz, self.tape, self.region = problems, L, tape, self
        self.parts = {part.name: FunctionPart(part, self) for part in problems.parts}
        self.oracles = oracles(self)
        self._start()

    def centred(self, x: Vector) -> Vector:
        return x

    def point(self, variable: str, *, inside: bool) -> Vector:
        x = self.tape.declare(Vector, "x0" if variable == "x" else variable)
        x.weight = Fraction(1)
        self.tape.points.add(x.text)
        if inside and self.problems.on_set:
            self.tape.add({"point": self.tape.name("start"), "of": "Q", "fields": {"x": x.text}})
        return x

    def _bound(self) -> None:
        width = self.tape.declare(Scalar, "D2")
        self.tape.linear.add(width.text)
        self.tape.assume("D2 is the diameter's square", width >= 0)
        self.diameter: Any = Scalar(self.tape, f"sqrt({width.text})")
        a, b = map(self.parts["Q"].variable, "ab")
        self.tape.axiom("the diameter", {"a": "Q", "b": "Q"}, at_most("", square(a.x - b.x), width))


@dataclass
class FunctionPart:
    """A function part declares one part's oracles as the kernel's functions, with its interpolation conditions."""

    part: NamedPart
    problem: FunctionProblem

    def __post_init__(self) -> None:
        part, self.tape = self.part, self.problem.tape
        self.z, self.step = Vector(self.tape, "z"), Scalar(self.tape, "step")
        self.f = part.value and (
            part.name if part.is_labelled else "psi" if part.value in self.tape.scope.names else part.value
        )
        self.g = f"d{self.f}" if self.f else part.name
        self.has_slope = part.of.is_single_valued or (part.is_labelled and part.of.kind != "set")
        """This says that a function gives the part's g at any point.

        Where g has several values, the function picks one.
        """
        self.star: Any = None
        self.origin: Any = None

    def start(self, origin: Vector, slope: Any) -> None:
        """Declares the part with its point at x*, and its class's axioms. If `slope` is None, g at x* is unknown."""
        part, tape, self.origin = self.part, self.tape, origin
        words = part.words.replace(", with L = 1", "").replace("h is closed", f"{self.f} is closed")
        with tape.template():
            words = part.words if part.is_labelled else words
            tape.add({"part": part.name, "words": words} | ({"convex": True} if part.of.kind == "set" else {}))
            self._declare_values()
            if slope is None and part.of.is_alone:
                slope = 0 * tape.solution
            elif slope is None:
                slope = (
                    self._call(Vector, self.g, origin) if self.has_slope else tape.declare(Vector, f"{part.slope}_star")
                )
            self.star = slope
            tape.declared |= {self.g: tape.declared[self.g]._replace(base=self.star.text)} if self.has_slope else {}
            fields = self.fields(origin, self.star)
            tape.add({"point": tape.name(f"{part.name}_at_solution"), "of": part.name, "fields": fields})
            a, b = map(self.variable, "ab")
            for one in part.between(a, b):
                tape.axiom(one.label, {"a": part.name, "b": part.name}, one)
            for one in part.at_solution(a, self._scaled(origin, self.star, self.value(origin) if self.f else None)):
                tape.axiom(one.label, {"a": part.name}, one)
            if self._has_curvature:
                self._declare_curvature()

    @property
    def _has_curvature(self) -> bool:
        return self.tape.is_flow and self.part.has_constant

    @property
    def _hessian(self) -> str:
        return f"H_{self.part.name}" if self.part.is_labelled else "H"

    def _declare_values(self) -> None:
        part, tape = self.part, self.tape
        if self.f:
            smooth = {"derivative": f"{self.g}(z) @ dz"} if self.has_slope and tape.is_flow else {}
            tape.assumes |= {CHAIN_RULE: None} if smooth and not part.of.is_single_valued else {}
            real = Signature(1, lambda on, z: part.real_value(on.problem, z), f"{self.f}({self.origin.text})")
            tape.function(self.f, "number", ["z"], f"the value of {self.f} at z", real, **smooth)
        if self.has_slope:
            moving = {"derivative": f"{self._hessian}(z, dz)"} if self._has_curvature else {}
            words = f"a g of {part.name} at z" if part.is_labelled else f"{self.problem.problems.symbol}(z)"
            tape.function(
                self.g, "vector", ["z"], words, Signature(1, lambda on, z: part.real_slope(on.problem, z)), **moving
            )
        if self.f and not part.of.is_single_valued and not self.has_slope:
            self.oracle(self.f, ["z"], self.z, None)
        elif self.has_slope:
            self.oracle(self.f or self.g, ["z"], self.z, self._call(Vector, self.g, self.z))
            tape.selections |= set() if part.of.is_single_valued else {self.f or self.g}

    def _declare_curvature(self) -> None:
        """Declares the derivative of g, which exists almost everywhere along a flow, since g is Lipschitz in t.

        The derivative obeys the limit of the interpolation conditions between nearby points.
        """
        words = f"the derivative of {self.g} at z in the direction dz, which along a flow exists at almost every t"
        declared = Signature(1, lambda on, z, dz: on.L * (self.part.constant or 1) * dz, at=[0, None], follows=1)
        self.tape.function(self._hessian, "vector", ["z", "dz"], words, declared)
        dz, zero = Vector(self.tape, "dz"), self.tape.constant(Fraction(0))
        moved, still = (
            self._scaled(dz, self._call(Vector, self._hessian, self.z, dz), zero),
            Point(0 * dz, 0 * dz, zero),
        )
        for there, back in zip(self.part.between(moved, still), self.part.between(still, moved), strict=True):
            both = at_most("", there.lhs + back.lhs, there.rhs + back.rhs) if self.f else there  # the values cancel
            self.tape.axiom(f"{there.label}, in the limit", {"z": "vector", "dz": "vector"}, both)

    def _scaled(self, x: Any, g: Any, f: Any) -> Point:
        """Returns the point with g and f divided by L, since the interpolation conditions are written for L = 1."""
        L = self.problem.lipschitz if self.part.has_constant and self.part.constant is None else 1
        return Point(x, g / L, None if f is None else f / L)

    def variable(self, name: str) -> Point:
        tape = self.tape
        return self._scaled(Vector(tape, f"{name}.x"), Vector(tape, f"{name}.g"), Scalar(tape, f"{name}.f"))

    def fields(self, x: Vector, g: Vector | None) -> dict[str, str]:
        fields = {"x": x, "g": g, "f": self._call(Scalar, self.f, x) if self.f else None}
        return {name: one.text for name, one in fields.items() if one is not None}

    def oracle(self, name: str, at: list[str], x: Vector, g: Vector | None) -> None:
        sorts = {variable: "number" if variable == "step" else "vector" for variable in at}
        self.tape.add({"oracle": name, "at": sorts, "of": self.part.name, "fields": self.fields(x, g)})

    def _call(self, sort: type[Formula], function: str, *arguments: Any) -> Any:
        return sort(self.tape, f"{function}({', '.join(map(self.tape.argument, arguments))})")

    def slope(self, x: Vector) -> Any:
        is_origin = x.text == self.origin.text
        if not self.part.of.is_single_valued:
            self.tape.assumes[CHOSEN if is_origin else REPEATED] = None
        return self.star.copy() if is_origin else self._call(Vector, self.g, x)

    def value(self, x: Vector) -> Any:
        return self._call(Scalar, self.f or "", x)

    def _point(self, oracle: str, *arguments: Any) -> Vector:
        y: Vector = self._call(Vector, oracle, *arguments)
        y.weight = Fraction(1)
        return y

    def _declare_point(self, oracle: str, at: list[str], **keys: Any) -> None:
        degrees = {"z": None if oracle == "linear_minimiser" else 0, "step": -1}
        real = Signature(0, lambda on, *given: getattr(on.oracles, oracle)(*given), self.tape.solution.text)
        keys |= {"positive": ["step"]} if "step" in at else {}
        self.tape.function(oracle, "vector", at, _WORDS[oracle], real._replace(at=[degrees[k] for k in at]), **keys)

    def implicit(self, oracle: str, z: Vector, step: Any) -> Vector:
        """Returns the x with x + step·g = z, where g is the part's subgradient or operator value at x."""
        if oracle not in self.tape.scope.functions:
            with self.tape.template():
                g = (self.z - (y := self._point(oracle, self.z, self.step))) / self.step
                self._declare_point(oracle, ["z", "step"], **{"where": {self.g: g.text}} if self.has_slope else {})
                self.oracle(oracle, ["z", "step"], y, g)
        return self._point(oracle, z, step)

    def with_normal(self, oracle: str, normal: Callable[..., Vector], z: Vector, *steps: Any) -> Vector:
        """Returns the point of the set that an oracle gives. `normal` gets it and the oracle's arguments."""
        if oracle not in self.tape.scope.functions:
            with self.tape.template():
                variables = [self.z, *[self.step] * len(steps)]
                self._declare_point(oracle, at := [one.text for one in variables])
                self.oracle(oracle, at, y := self._point(oracle, *variables), normal(y, *variables))
        if oracle == "linear_minimiser":
            self.tape.assumes[REPEATED] = None
        return self._point(oracle, z, *steps)
