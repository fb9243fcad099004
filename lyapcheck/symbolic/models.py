"""Traces a paper's claim with its parameters as symbols, on the classes that the paper's model declares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from types import SimpleNamespace
from typing import Any, cast

from generators.problem import Instance
from lyapcheck.kernel.algebra import INDEX
from lyapcheck.kernel.scope import SORTS, Point
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.tracer import Symbols
from lyapcheck.symbolic.values import Formula, Matrix, Scalar, Undecided, UntraceableError, Vector
from methods.flows.method import Method
from methods.flows.process import Process
from theorems.classes.base import SET_WORDS
from theorems.language.claim import Claim, Condition
from theorems.language.inequality import Inequality
from theorems.language.model import Declared, Function, Model

_SORTS: dict[str, type[Formula]] = {"number": Scalar, "vector": Vector}


@dataclass
class Modelled(Symbols):
    """A paper's claim gets this object as `s`. The paper's model uses it to call functions and add points and facts."""

    oracles: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.tape.memory.setdefault("time", self.time.text) != self.time.text:
            raise UntraceableError("it reads another time than its own")

    def __getattr__(self, name: str) -> Any:
        return partial(self.oracles[name], self) if name in self.oracles else super().__getattr__(name)

    def initial(self, quantity: Any) -> Any:
        """Returns the quantity itself, since each drawn state is the start of a trajectory of its own."""
        return quantity

    def call(self, function: Function, *arguments: Any) -> Any:
        """Returns a declared function's result. With no arguments, the function is a constant."""
        tape, sort = self.tape, _SORTS[function.gives]
        if not arguments:
            if function.name not in tape.scope.names:
                tape.declare(sort, function.name)
            return sort(tape, function.name, is_indexed=function.name.endswith(INDEX))
        if function.name not in tape.scope.functions:
            keys = {"linear": function.is_linear, "derivative": getattr(tape, "is_flow", False) and function.derivative}
            line = {"function": function.name, "gives": function.gives, "words": function.words}
            tape.add(line | {key: one for key, one in keys.items() if one})
        text = f"{function.name}({', '.join(map(tape.text, arguments))})"
        return sort(tape, text, is_indexed=function.name.endswith(INDEX))

    def matrix(self, function: Function, *first: Any) -> Matrix:
        """Returns a declared function as a matrix, which multiplies its last argument."""
        return Matrix(partial(self.call, function, *first))

    def apply(self, function: Any, *points: Any, **_: object) -> Any:
        return function(*points)

    def found(self, part: str, **fields: Formula) -> str | None:
        """Returns the name of a point of the part that has these fields."""
        scope, wanted = self.tape.scope, {name: value.exact for name, value in fields.items()}
        points = ((name, one) for name, one in scope.names.items() if isinstance(one, Point) and one.part == part)
        return next(
            (name for name, one in points if all(k in one and scope.same(one[k], v) for k, v in wanted.items())), None
        )

    def point(self, part: str, **fields: Formula) -> None:
        """Supposes that these values belong to a part together."""
        if not (self.tape.is_template or self.found(part, **fields)):
            self.tape.point(part, **fields)

    def suppose(self, *inequalities: Inequality) -> None:
        for inequality in inequalities:
            self.tape.assume(inequality.label, inequality)

    def trust(self, words: str) -> None:
        """Notes what the statement takes for granted, beyond its classes and its hypotheses."""
        self.tape.assumes[words] = None


class _ModelProblem:
    """A paper's claim gets this object as `s.problem`. It has the constants and the oracles of the paper's model."""

    is_symbolic = True

    def __init__(self, model: Model) -> None:
        self.model, self.s = model, cast(Modelled, None)

    def __getattr__(self, name: str) -> Any:
        if name in self.model.constants:
            given = self.model.constants[name]
            return self.s.matrix(given) if given.is_linear else self.s.call(given)
        if name in self.model.oracles:
            return partial(self.model.oracles[name], self.s)
        raise UntraceableError(f"it reads the problem's {name}")

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        raise UntraceableError("it asks what kind of problem it has")

    def call(self, function: Function) -> Any:
        return self.s.call(function)


def supposed(
    tape: Tape, claim: Claim, model: Model, method: Method | None, example: Instance, *, is_start: bool = False
) -> Modelled | None:
    """Writes a claim's classes and hypotheses on the tape. Returns `s`, or None if this case is outside them.

    Only the names of the example are read, to tell the parameters from the vectors. At the start of a run, the state's
    parts have names that end in 0.
    """
    problem, ends = _ModelProblem(model), dict.fromkeys(method.state if method and is_start else (), "0")
    parameters = {name: tape.declare(Scalar, name) for name in example.parameters}
    vectors: dict[str, Formula] = {
        name: tape.declare(Scalar, name + INDEX)
        if name in model.per_constraint
        else tape.declare(Vector, name + "_" * (name in ends and name[-1].isdigit()) + ends.get(name, ""))
        for name in example.vectors
        if name != "t"
    }
    time = tape.declare(Scalar, "t") if "t" in example.vectors and not is_start else tape.constant(Fraction(0))
    process = Process(method, cast(Any, problem), parameters) if method else None
    names = {**parameters, "problem": problem}
    s = problem.s = Modelled(tape, names, vectors, time, process, model.results, oracles=model.oracles)
    meant = [model.meanings[one.text] for one in claim.hypotheses if one.text in model.meanings]
    for declared in dict.fromkeys([*meant, *model.classes]):
        _declare(s, declared)
    return s if all(_may_hold(s, condition) for condition in claim.hypotheses) else None


def _declare(s: Modelled, declared: Declared) -> None:
    """Adds a class's axioms, save those that a wider one of the same name has brought."""
    convex = {"convex": True} if declared.words == SET_WORDS else {}
    s.tape.add({"part": declared.name, "words": declared.words.replace("$", ""), **convex})
    declared.given(s)
    for axiom in declared.axioms:
        with s.tape.template():
            inequality = axiom.states(s, *(_variable(s.tape, name, sort) for name, sort in axiom.at.items()))
        if inequality.label not in s.tape.scope.axioms:
            s.tape.axiom(
                inequality.label, {f"{name}_": sort.partition(":")[0] for name, sort in axiom.at.items()}, inequality
            )


def _variable(tape: Tape, name: str, sort: str) -> Any:
    """Returns an axiom's variable. A point of a part stands for its x, unless the sort names fields, as in "Q:x g"."""
    if sort in SORTS:
        return _SORTS[sort](tape, f"{name}_")
    fields = {key: Vector(tape, f"{name}_.{key}") for key in sort.partition(":")[2].split()}
    return SimpleNamespace(**fields) if fields else Vector(tape, f"{name}_.x")


def _may_hold(s: Modelled, condition: Condition) -> bool:
    """Tests a hypothesis, which may divide the statement into cases. One that is not algebra is left out."""
    s.tape.is_hypothesis = True
    try:
        result = condition.test(cast(Any, s))
        if isinstance(result, Undecided) and result.relation in "≤<":
            if s.tape.known(s.tape.scope.stated(s.tape.states(~result))):  # `a and b` returns a, where a fails
                return False
            s.tape.assume(condition.text.replace("$", ""), result)
            return True
        return bool(result)
    except (UntraceableError, TypeError, AttributeError):
        return True
    finally:
        s.tape.is_hypothesis = False
