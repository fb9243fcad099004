"""Reads a method's state-space form from its code, by running that once on formal vectors."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from lyapcheck.linear_rates.state_space import Oracle, OracleCall, Row, StateSpace
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import READING, Opaque, UntraceableError, Vector, fraction
from lyapcheck.usercode import explain, place
from methods import fourth_order, prediction
from methods.flows.method import Method, signature
from theorems.language.dynamics import Flow, Iteration

Given = Method | Flow | Iteration | Callable[..., Any]

MOST_PARTS, MOST_CALLS = 6, 8
_TIME = Opaque("it depends on the time, or on the number of the step")


def _implicit_step(problem: Any, x: Array, *, alpha: float) -> Any:
    return problem.implicit(x, alpha)


def _implicit_flow(problem: Any, x: Array, *, alpha: float) -> Any:
    return problem.implicit(x, alpha) - x


_IN_ORACLES: dict[Method, Callable[..., Any]] = {
    prediction.IMPLICIT_STEP: _implicit_step,
    prediction.IMPLICIT_FLOW: _implicit_flow,
    fourth_order.FLOW: fourth_order.projected_flow,
}
"""Our methods that call a solver are read from these functions instead."""


@dataclass(frozen=True)
class Code:
    """This holds a method's code in one form, however the user gave it."""

    name: str
    function: Callable[..., Any]
    parts: tuple[str, ...]
    discrete: bool | None
    """This says whether the method is an iteration. It is None if only the function's result can tell."""
    is_short: bool
    """This says whether the function takes `s`, as a claim in the short form does."""

    @staticmethod
    def of(given: Given, name: str) -> Code:
        if isinstance(given, Flow | Iteration):
            return Code(name, given.function, ("x", *given.starts), given.discrete, is_short=True)
        if not (isinstance(given, Method) or callable(given)):
            raise InputError(f"{name} is a {type(given).__name__}: give a function, a Flow or an Iteration")
        function = _IN_ORACLES.get(given, given.function) if isinstance(given, Method) else given
        words = signature(function).parameters.values()
        parts = tuple(w.name for w in words if w.kind <= w.POSITIONAL_OR_KEYWORD and w.default is w.empty)
        discrete = given.discrete if isinstance(given, Method) else None
        return Code(name, function, parts[1:] or ("x",), discrete, is_short=len(parts) == 1)

    def require(self, names: Sequence[str]) -> None:
        """Checks that these are the function's parameters. What a function of `s` reads shows only when it runs."""
        words = [] if self.is_short else list(signature(self.function).parameters.values())[1:]
        keywords = [w for w in words if w.name not in (*self.parts, "t") and w.kind != w.VAR_POSITIONAL]
        known = [w.name for w in keywords]
        for name in (name for name in names if name in self.parts):
            raise InputError(f"{self.name} takes {name} as a part of the state: put a * before its parameters")
        if self.is_short or any(w.kind == w.VAR_KEYWORD for w in words):
            return
        for name in (name for name in names if name not in known):
            raise InputError(f"{self.name} has no parameter {name!r}; it has {', '.join(known) or 'none'}")
        if missing := [w.name for w in keywords if w.default is w.empty and w.name not in names]:
            raise InputError(f"{self.name} needs a value for {' and '.join(missing)}, as in --set {missing[0]}=0.5")

    def __call__(self, oracles: Mapping[str, object], state: Sequence[Any], values: Mapping[str, float]) -> Any:
        """Calls the method's function, and returns a result for each part of the state, or for the last alone."""
        state = [part.copy() for part in state]
        if self.is_short:
            parts = dict(zip(self.parts, state, strict=True))
            result = self.function(SimpleNamespace(**{**oracles, "t": _TIME, "k": _TIME, **values, **parts}))
        else:
            time = {"t": _TIME} if "t" in signature(self.function).parameters else {}
            result = self.function(SimpleNamespace(**oracles), *state, **values, **time)
        if isinstance(result, Mapping):
            return [result.get(part) for part in self.parts]
        return list(result) if isinstance(result, tuple | list) else [result]


def whole(results: Sequence[Any], state: Sequence[Any], *, discrete: bool) -> list[Any]:
    """Returns a result for each part of the state, given the next iterate or the highest derivative."""
    if len(results) == len(state):
        return list(results)
    return [*results, *state[:-1]] if discrete else [*state[1:], *results]


def constants(kappa: float) -> dict[str, float]:
    return {"L": 1.0, "lipschitz": 1.0, "ell": 1 / kappa, "strong_convexity": 1 / kappa}


class _Recorder:
    """This stands in for a problem, and answers each call of an oracle with a new formal vector."""

    def __init__(self, *, projects: bool) -> None:
        self.tape, self.projects, self.calls, self.asked = Tape(), projects, list[OracleCall](), set[str]()
        self._names: list[str] = []
        self._answers: dict[OracleCall, Vector] = {}

    def new(self) -> Vector:
        self._names.append((vector := self.tape.declare(Vector, f"u{len(self._names)}")).text)
        return vector

    def row(self, vector: object) -> Row:
        if not isinstance(vector, Vector):
            raise UntraceableError(vector.reason if isinstance(vector, Opaque) else "a result of it is no vector")
        parts = {atom.name: c.above[()] for atom, c in vector.exact.parts.items()}
        row = [parts.get(name, Fraction(0)) for name in self._names]
        while row and not row[-1]:
            row.pop()
        return tuple(row)

    def oracle(self, name: str, kind: Oracle) -> Callable[..., Vector]:
        def ask(x: Vector, step: Any = 0) -> Vector:
            self.asked.add(name)
            if kind == "project" and not self.projects:
                return x.copy()
            oracle: Oracle = "resolvent" if kind == "implicit" and not self.projects else kind
            call = OracleCall(oracle, self.row(x), fraction(step))
            if kind not in ("operator", "project") and not call.step > 0:
                raise UntraceableError(f"it calls {name} with a step that is not above 0")
            if call not in self._answers:
                if len(self.calls) == MOST_CALLS:
                    raise UntraceableError(f"it calls its oracles more than {MOST_CALLS} times in one step")
                self.calls.append(call)
                self._answers[call] = self.new()
            return self._answers[call].copy()

        return ask


def read(code: Code, values: Mapping[str, float], kappa: float, *, projects: bool) -> tuple[StateSpace, bool]:
    """Returns the state-space form, and whether the method is written for operators."""
    if len(code.parts) > MOST_PARTS:
        raise InputError(f"{code.name} has a state of {len(code.parts)} parts, and at most {MOST_PARTS} can be rated")
    recorder = _Recorder(projects=projects)
    kinds: dict[str, Oracle] = {"gradient": "operator", "operator": "operator"}
    kinds |= {"project": "project", "prox": "prox", "resolvent": "resolvent", "implicit": "implicit"}
    oracles = {name: recorder.oracle(name, kind) for name, kind in kinds.items()}
    state, raised = [recorder.new() for _ in code.parts], UntraceableError.raised
    try:
        results = code({**oracles, **constants(kappa)}, state, values)
        if len(results) not in (1, len(state)) or (code.is_short and len(results) != len(state)):
            raise UntraceableError(f"it gives {len(results)} results for a state of {len(state)} parts")
        kinds_of_run = (True, False) if code.discrete is None else (code.discrete,)
        rows = {d: tuple(map(recorder.row, whole(results, state, discrete=d))) for d in kinds_of_run}
        if UntraceableError.raised != raised:
            raise UntraceableError("it catches an exception")
    except UntraceableError as reason:
        raise InputError(f"{code.name} cannot be rated, since {reason}{place(reason)}") from None
    except Exception as error:
        if isinstance(error, AttributeError) and isinstance(error.obj, SimpleNamespace):
            remedy = "Give a parameter with --set. The oracles are gradient, operator, project, prox and resolvent"
            raise InputError(
                f"{code.name} cannot be rated, since it reads {error.name}{place(error)}. {remedy}"
            ) from None
        raise InputError(f"{code.name} raised {explain(error)}") from None
    if not recorder.asked - {"project", "prox"}:
        raise InputError(f"{code.name} never calls the gradient or the operator")
    for discrete, mask in itertools.product(rows, itertools.product((1, 0), repeat=len(state) - 1)):
        if _ignores_origin(
            space := StateSpace(discrete, code.parts, (1, *mask), tuple(recorder.calls), rows[discrete])
        ):
            return space, bool(recorder.asked & {"operator", "resolvent", "implicit"})
    raise InputError(
        f"{code.name} is neither an iteration nor a flow: if all points are shifted, a next iterate must shift with "
        "them, and a derivative must stay as it is"
    )


def _ignores_origin(space: StateSpace) -> bool:
    """Returns whether the method commutes with shifts, up to the rounding of weights such as a and 1 − a."""
    shifts = [*space.equilibrium_mask, *(call.oracle != "operator" for call in space.calls)]
    wanted = [*[1] * len(space.calls), *(is_point * space.discrete for is_point in space.equilibrium_mask)]
    return all(
        abs(float(sum(c * shift for c, shift in zip(row, shifts, strict=False)) - total))
        <= 16 * READING * sum(abs(c) for c in row)
        for row, total in zip([*(call.at for call in space.calls), *space.results], wanted, strict=True)
    )
