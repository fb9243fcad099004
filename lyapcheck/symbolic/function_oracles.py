"""Answers the questions of `theorems/language/parts.py` with the kernel's functions, which hold at any state."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from generators.composed import Inclusion
from lyapcheck.symbolic.functions import FunctionPart, FunctionProblem
from lyapcheck.symbolic.part_oracles import ATTAINED
from lyapcheck.symbolic.parts import CHOSEN, REPEATED, require_vector
from lyapcheck.symbolic.run_tape import Signature
from lyapcheck.symbolic.values import Formal, Scalar, UntraceableError, Vector
from theorems.language.approx import square
from theorems.language.inequality import at_most
from theorems.language.real_oracles import error_row


@dataclass
class FunctionOracles:
    """These oracles answer each call on a part with an application of a function that the kernel knows."""

    problem: FunctionProblem
    errors: int = 0
    """This counts the calls of `error` in a step, or in a plain loop."""
    _names: dict[object, str] = field(default_factory=dict)

    def value(self, name: str, x: Any) -> Any:
        return self.problem.parts[name].value(require_vector(x))

    def slope(self, name: str, x: Any) -> Any:
        return self.problem.parts[name].slope(require_vector(x))

    def _call(self, function: str, *arguments: Any) -> Vector:
        tape = self.problem.tape
        return Vector(tape, f"{function}({', '.join(map(tape.argument, arguments))})")

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        tape, cls = self.problem.tape, self.problem.parts[name].part.of
        back = name if cls.sign else f"{name}_T"
        if name not in tape.transposes:
            u, v, sign = Vector(tape, "u"), Vector(tape, "v"), cls.sign or 1
            with tape.template():
                for function, words in {back: f"the transpose of {name}", name: cls.words}.items():
                    real = lambda on, z, way=function != name: on.parts.image(name, z, is_transposed=way)  # noqa: E731
                    declared, moving = Signature(0, real, at=[None], follows=0), {"derivative": f"{function}(dz)"}
                    tape.function(function, "vector", ["z"], words, declared, linear=True, **moving)
                    bounded = at_most("", square(self._call(function, u)), cls.norm**2 * square(u))
                    tape.axiom(f"the norm of {function}", {"u": "vector"}, bounded)
                adjoint = at_most("", self._call(name, u) @ v, sign * (u @ self._call(back, v)))
                tape.axiom(label := f"the transpose of {name}", {"u": "vector", "v": "vector"}, adjoint)
            tape.transposes[name] = back, label
        with tape.template():  # its argument needs no name
            return (
                self._call(back, require_vector(x)) * (cls.sign or 1)
                if is_transposed
                else self._call(name, require_vector(x))
            )

    def require_image(self, name: str, y: Vector, image: Vector) -> None:
        missed = self.image(name, y, is_transposed=True) - image
        self.problem.tape.assume("x* is a solution", square(missed) <= 0)

    def block(self, v: Any, index: int, count: int) -> Any:
        raise UntraceableError("s.block is followed only for given steps and parameters")

    def error(self, radius: Any) -> Vector:
        tape, call = self.problem.tape, self.errors
        self.errors, name, radius = call + 1, f"error{call + 1}", tape.constant(Fraction(0)) + radius

        def real(on: Any, k: float, r: float) -> Any:
            return on.parts.error_at(error_row(round(k) * (not tape.is_flow), call), r)

        if name not in tape.declared:
            words = "the error at the step or the time k, whose bound is r"
            tape.function(name, "vector", ["k", "r"], words, Signature(0, real, at=[None, None], follows=1))
        v = self._call(name, Scalar(tape, tape.clock or "0"), radius)
        tape.assume("the bound on an error", square(v) <= radius * radius)
        return v

    def solve(self, asked: Inclusion) -> Vector:
        tape, unit = self.problem.tape, next(iter(asked.weights.values()))
        traces = sorted((self.problem.parts[name] for name in asked.weights), key=lambda one: not one.has_slope)
        weights = {name: 1 if weight is unit else weight / unit for name, weight in asked.weights.items()}
        is_set = all(one.part.of.kind == "set" for one in traces)
        if any(isinstance(one, Formal) for one in weights.values()) or sum(not one.has_slope for one in traces) > 1:
            raise UntraceableError("it minimises on two sets, or with weights that vary")
        if isinstance(unit, Scalar) and not tape.shows(unit, strictly=True):
            raise UntraceableError(f"the weight {unit.text} may not be positive")
        given: dict[str, Any] = {} if asked.near is None else {"z": require_vector(asked.near)}
        given |= {} if asked.near is None or is_set else {"step": asked.step * unit}
        given |= {} if asked.tilt is None else {"tilt": require_vector(asked.tilt) / unit}
        given |= {} if asked.start is None else {"start": require_vector(asked.start)}
        given |= {f"d{k + 1}": require_vector(one) for k, one in enumerate(asked.along)}
        if (key := (frozenset(weights.items()), *given)) not in self._names:
            kind = (
                "search" if "start" in given else "minimiser" if "z" not in given else "project" if is_set else "prox"
            )
            self._names[key] = name = tape.label(f"{kind}_{'_'.join(weights)}", tape.declared).translate(
                {32: "_", 40: "", 41: ""}
            )
            with tape.template():
                self._declare(name, traces, weights, list(given))
        y = self._call(self._names[key], *(given.values() if given else [0 * tape.solution]))
        y.weight = traces[0].origin.weight
        if asked.start is not None:
            total = sum((weights[one.part.name] * one.slope(y) for one in traces), given.get("tilt", 0))
            for direction in (y - asked.start, *asked.along):
                for sign in (1, -1):
                    tape.assume("a search ends where the slope is orthogonal", sign * (total @ direction) <= 0)
        return y

    def _declare(self, name: str, traces: list[FunctionPart], weights: dict[str, Any], at: list[str]) -> None:
        """Declares an oracle as a function. Except in a search, the last part gets the slope that the others leave."""
        tape, last, is_search = self.problem.tape, traces[-1], "start" in at
        is_set, keys = not traces[0].has_slope, dict[str, Any]()
        if is_search and not last.has_slope:
            raise UntraceableError("it searches along directions on a set")

        def real(on: Any, *values: Any) -> Any:
            given = dict(zip(at, values, strict=False))
            along = [one for k, one in given.items() if k[0] == "d"]
            asked = Inclusion(
                weights, given.get("tilt"), given.get("z"), given.get("step", 1), given.get("start"), along
            )
            return on.parts.answer(asked)[0]

        variables = {k: (Scalar if k == "step" else Vector)(tape, k) for k in at or ["z"]}
        y = self._call(name, *variables.values())
        total = variables["tilt"] if "tilt" in at else 0 * y
        total = total + (y - variables["z"]) / variables.get("step", 1) if "z" in at else total
        total = sum((weights[one.part.name] * one.slope(y) for one in traces[:-1]), total)
        g, is_chosen = -total / weights[last.part.name], "z" not in at or len(traces) > 1
        if "z" not in at:
            tape.assumes[REPEATED] = None
        if is_chosen:
            tape.assumes |= {ATTAINED: None} | dict.fromkeys(
                [CHOSEN] * any(one.has_slope and not one.part.of.is_single_valued for one in traces)
            )
        if len(traces) == 1 and last.has_slope and not is_search and (last.part.of.is_single_valued or is_chosen):
            keys["where"] = {last.g: g.text}
        keys |= {"positive": ["step"]} if "step" in at else {}
        degrees = [{"step": -1, "tilt": None if is_set else 1}.get(k, None if k[0] == "d" else 0) for k in variables]
        words = f"the point at which the slopes of {' and '.join(weights)}" + " and the tilt" * ("tilt" in at)
        words += (
            " and (x − z)/step" * ("z" in at)
            + " add up to "
            + ("a vector orthogonal to the directions" if is_search else "0")
        )
        tape.function(
            name, "vector", list(variables), words, Signature(0, real, traces[0].origin.text, degrees), **keys
        )
        if not is_search:
            last.oracle(name, list(variables), y, g)
