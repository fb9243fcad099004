"""Runs a claim's own code on formal vectors, for given parameters, and gives the inequalities that it asserts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, cast

import numpy as np

from generators.numerics.precise import Number
from generators.problem import Problem
from lyapcheck.tracing.formal import Constant, Formal, Root, Scalar, UntraceableError, Vector
from lyapcheck.tracing.oracles import Oracles
from lyapcheck.tracing.program import Goal
from lyapcheck.usercode import place
from methods.flows.method import Method
from methods.flows.process import Process
from theorems.language.approx import Approx, Comparison, square
from theorems.language.claim import Claim, Condition, Statement
from theorems.language.classes.base import ProblemClass
from theorems.language.inequality import Inequality, asserted
from theorems.language.marks import KNOWN
from theorems.language.mistakes import UsageError
from theorems.language.samples import Samples
from theorems.language.short import Short

FIRST_STEPS = 12
"""Of a long run, each of which is a program of its own."""

Role = Literal["point", "inside", "offset", "zero"]


@dataclass(frozen=True)
class Setting:
    """All that is fixed in a worst case."""

    problems: ProblemClass
    statement: Statement
    parameters: Mapping[str, Number]
    roles: Mapping[str, Role]
    ties: Mapping[str, str] = field(default_factory=dict)
    """Vectors that are equal to an earlier one."""
    method: Method | None = None
    steps: int | None = None
    """The horizon, for a statement about a trajectory."""
    L: float = 1.0
    time: float = 0.0
    given: Sequence[Condition] = ()
    """Hypotheses beyond the class. One that compares formal values is a further fact."""
    short: Short | None = None

    @property
    def beyond(self) -> str | None:
        """Why other settings may be worse."""
        return self.short.beyond_cases if self.short else "only drawn values of its parameters and constants are traced"

    @staticmethod
    def of(claim: Claim, parameters: Mapping[str, float]) -> Setting:
        """Of a claim in the short form."""
        short, method = cast(Short, claim.at_states or claim.along), claim.experiments[0].method
        roles: dict[str, Role] = {name: "inside" if name == "x" else "point" for name in short.points}
        values = {"L": 1.0, **parameters}
        return Setting(short.problems, short.statement, values, roles, method=method, given=short.given, short=short)


class OutsideError(UntraceableError):
    """The parameters break a hypothesis."""


@dataclass(frozen=True)
class Traced:
    setting: Setting
    oracles: Oracles
    vectors: Mapping[str, Vector]
    goals: list[Goal]
    limit: str | None = None
    """What of the claim the goals leave out."""
    is_cut: bool = False
    """Whether that is the later steps of a long run."""
    assumed: Sequence[list[Goal]] = ()
    """For each hypothesis, what it says of the unknowns; or nothing, if the parameters meet it."""
    asserts: Mapping[str, bool] = field(default_factory=dict)
    """By the label of each inequality, whether its `where` leaves any step."""


class _Samples:
    """What the statement gets as `s`."""

    def __init__(self, setting: Setting, oracles: Oracles, vectors: Mapping[str, Vector]) -> None:
        short, method = setting.short, setting.method
        parameters = {**setting.parameters, "L": oracles.lipschitz} if short else setting.parameters
        constants = short.constants(parameters) if short else setting.problems.constants(setting.L) | dict(parameters)
        self._process = Process(method, cast(Problem, oracles), parameters) if method else None
        self._steps, first = setting.steps, setting.time
        if short and short.dynamics:
            self._steps = math.ceil(short.dynamics.horizon(cast(Problem, oracles), constants))
        times = [first] if self._steps is None else first + np.arange(min(self._steps, FIRST_STEPS) + 1)
        time = Approx(np.array(times)[:, None], marks=KNOWN)
        self._names = {"time": time, "t": time, "k": time, **constants, **vectors, "solution": oracles.solution}
        self._oracles, self._offered = oracles, (*setting.problems.offered, *["project"] * (not short))
        if not short:
            self._names["problem"] = oracles
        if self._steps is not None:
            self._names |= self._iterates(vectors, parameters, times)

    def _iterates(self, vectors: Mapping[str, Vector], parameters: Number, times: Number) -> dict[str, Vector]:
        assert self._process
        method = self._process.method
        begin = method.begin
        start = begin(self._oracles, vectors["x"], parameters) if begin else map(vectors.get, method.state)
        states: list[tuple[Number, ...]] = [tuple(start)]
        for k in times[:-1]:
            states.append(self._process.advanced(int(k), states[-1]))
        return {name: Vector.stacked([state[k] for state in states]) for k, name in enumerate(method.state)}

    def __getattr__(self, name: str) -> Number:
        if name in self._names:
            return found.copy() if isinstance(found := self._names[name], Vector) else found
        if name not in self._offered:
            raise UntraceableError(f"it reads s.{name}")
        return getattr(self._oracles, name)

    @property
    def state(self) -> list[Vector]:
        return [getattr(self, name) for name in (self._process.method.state if self._process else "x")]

    @property
    def e(self) -> Number:
        return self.state[0] - self.solution

    @property
    def output(self) -> Number:
        return self.result(*self.state)

    def result(self, *state: Number, method: Method | None = None, **parameters: Number) -> Number:
        if not self._process or (
            self._steps is not None and self._process.method.clock in self._process.method.keywords
        ):
            raise UntraceableError("it reads the method's result at every step")
        process = replace(self._process, parameters={**self._process.parameters, **parameters})
        result = replace(process, method=method or process.method)(self.time.value[0, 0], *state)
        return result[0] if process.method.begin else result

    def initial(self, quantity: Formal) -> Formal:
        return quantity.first


def traced(setting: Setting, *, exact: bool = False) -> Traced:
    """Raises UntraceableError with the reason, whatever went wrong: a real run is what shows a mistake."""
    if setting.method and not setting.method.discrete and (setting.short or setting.steps is not None):
        raise UntraceableError("it follows a flow")
    if not setting.short or setting.problems.fixed_constant:
        return _traced(setting, setting.L, exact)
    try:
        return _traced(setting, Constant(1.0, 1), exact)
    except OutsideError:
        raise
    except UntraceableError:
        pass
    try:
        result = _traced(setting, 1.0, exact)
    except OutsideError as error:
        raise UntraceableError(f"{error} for L = 1, and perhaps not for every L") from None
    return replace(result, limit=result.limit or "only L = 1 is covered, since its code was not seen to scale with L")


@np.errstate(all="ignore")
def _traced(setting: Setting, L: Number, exact: bool) -> Traced:
    oracles, vectors = Oracles(setting.problems, L, exact=exact), dict[str, Vector]()
    for name, role in setting.roles.items():
        if role in ("point", "inside"):
            vectors[name] = oracles.point(name, inside=role == "inside")
        else:
            vectors[name] = oracles.vector(name) if role == "offset" else 0 * oracles.solution
    vectors |= {name: vectors[twin] for name, twin in setting.ties.items()}
    try:
        assumed = _assume(setting, oracles, vectors)
        raised, s = UntraceableError.raised, _Samples(setting, oracles, vectors)
        stated = asserted(setting.statement(cast(Samples, s)))
        found = [(one.label, list(_goals(one, oracles, index))) for index, one in enumerate(stated)]
        for rule in oracles.rules:  # a class may have no inequalities at the edge of its range
            oracles.facts(rule, [(0, 0)])
    except UntraceableError as error:
        raise type(error)(f"{error}{place(error)}") from None
    except UsageError as error:
        raise UntraceableError(str(error)) from None
    except Exception as error:
        raise UntraceableError(f"formal vectors cannot take one of its steps{place(error)}") from None
    if UntraceableError.raised != raised:
        raise UntraceableError("it catches an exception")
    if not (goals := [goal for _, own in found for goal in own]):
        raise UntraceableError("it asserts nothing")
    if (s._steps or 0) > FIRST_STEPS:
        return Traced(setting, oracles, vectors, goals, f"only the first {FIRST_STEPS} steps are traced", is_cut=True)
    labels = [goal.label for goal in goals]
    goals = [replace(g, label=f"{g.label} ({k + 1})") if labels.count(g.label) > 1 else g for k, g in enumerate(goals)]
    if len({goal.label for goal in goals}) < len(goals):
        raise UntraceableError("two of its inequalities have one label")
    asserts = {label: bool(own) for label, own in sorted(found, key=lambda pair: bool(pair[1]))}
    return Traced(setting, oracles, vectors, goals, assumed=assumed, asserts=asserts)


def _assume(setting: Setting, oracles: Oracles, vectors: Mapping[str, Vector]) -> list[list[Goal]]:
    """A hypothesis that cannot be traced stops the tracing: the worst case might lie outside it."""
    start = replace(setting, steps=None, short=setting.short and replace(setting.short, dynamics=None))
    assumed: list[list[Goal]] = []
    for condition in setting.given:
        raised, result = UntraceableError.raised, condition.test(cast(Samples, _Samples(start, oracles, vectors)))
        if UntraceableError.raised != raised:
            raise UntraceableError("it catches an exception")
        facts = list[Goal]()
        if isinstance(result, Comparison) and not isinstance(result.lhs, Approx):
            if result.relation == "≠":
                raise UntraceableError("a hypothesis has !=")
            facts = list(_goals(Inequality(condition.text, result.lhs, result.relation, result.rhs), oracles, 0))
        elif not result:
            raise OutsideError(f"the parameters break “{condition.text}”")
        for fact in facts:
            oracles.assume(condition.text, fact.rhs - fact.lhs)
        assumed.append(facts)
    return assumed


def _goals(inequality: Inequality, oracles: Oracles, index: int) -> Iterator[Goal]:
    """Yields a goal for each step that the inequality is asserted at, and two for an equation between numbers."""
    sides, relation = [inequality.lhs, inequality.rhs], inequality.relation
    zero, power = 0 * (oracles.solution @ oracles.solution), 1
    if any(isinstance(side, Vector) for side in sides):
        if relation != "=":
            raise UntraceableError("it compares vectors, coordinate by coordinate")
        sides, relation = [square(sides[0] - sides[1]), 0], "≤"
    elif any(isinstance(side, Root) for side in sides) and not any(isinstance(side, Scalar) for side in sides):
        sides = [replace(side.square, degree=2 * side.degree) if isinstance(side, Root) else side for side in sides]
        power = 2
    lhs, rhs = (zero + side for side in sides)
    count = len((lhs - rhs).linear)
    where = np.asarray(inequality.where, dtype=bool).reshape(-1)
    count = max(count, len(where))
    for row in np.flatnonzero(np.broadcast_to(where, count)).tolist():
        a, b = (cast(Scalar, side).rows([row % len(side.linear)]) for side in (lhs, rhs))
        label = f"{inequality.label}, check {row + 1}" if count > 1 else inequality.label
        yield Goal(label, a, b, power, relation == "<", (index, row, False))
        if relation == "=":
            yield Goal(f"{label}, reversed", b, a, power, origin=(index, row, True))
