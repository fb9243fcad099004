"""Runs a claim's own code on symbols, for given parameters, and gives the inequalities that it asserts."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from lyapcheck.symbolic.derivatives import Moving
from lyapcheck.symbolic.part_oracles import TracedOracles
from lyapcheck.symbolic.parts import TracedProblem
from lyapcheck.symbolic.spellings import with_extremes
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Constant, Opaque, Root, Rows, Scalar, Undecided, UntraceableError, Vector, entries
from lyapcheck.usercode import place
from methods.flows.method import Method
from methods.flows.process import Process
from theorems.classes.base import ProblemClass
from theorems.language.approx import Approx, square
from theorems.language.claim import Claim, Condition, Statement
from theorems.language.dynamics import OFFERING
from theorems.language.inequality import BUILT, Inequality, asserted
from theorems.language.marks import KNOWN
from theorems.language.mistakes import UsageError
from theorems.language.parts import Offers
from theorems.language.real_oracles import ERRORS
from theorems.language.samples import Samples
from theorems.short import Short

FIRST_STEPS = 12
"""Only this many steps of a long run are traced, since each step is a semidefinite program of its own."""

_ASSUME_INSTEAD = "bound the norm by a hypothesis, as in s.assume(lc.norm(s.e) <= 1)"
ONE_CONSTANT = "only L = 1 is covered, since its code was not seen to scale with L"

TIMES = (0.25, 1.0, 4.0, 16.0)
"""These are the times at which a flow is traced at an arbitrary state, if its code reads the time."""

Role = Literal["point", "inside", "offset", "zero"]


@dataclass(frozen=True)
class Setting:
    """A setting holds all that is fixed in a worst case: the class, the statement, the parameters and the method."""

    problems: ProblemClass
    statement: Statement
    parameters: Mapping[str, Any]
    roles: Mapping[str, Role]
    ties: Mapping[str, str] = field(default_factory=dict)
    """This maps each vector that equals an earlier one to that vector's name."""
    method: Method | None = None
    steps: int | None = None
    """This is the number of steps, for a statement about a trajectory."""
    L: float = 1.0
    time: float = 0.0
    given: Sequence[Condition] = ()
    """These are the hypotheses beyond the class. One that compares symbols becomes a further constraint."""
    short: Short | None = None

    @property
    def beyond(self) -> str | None:
        """Returns why other settings of the claim may be worse, or None."""
        return self.short.beyond_cases if self.short else "only drawn values of its parameters and constants are traced"

    @staticmethod
    def of(claim: Claim, parameters: Mapping[str, float]) -> Setting:
        """Returns the setting of a claim in the short form, at these parameters."""
        short, method = cast(Short, claim.at_states or claim.along), claim.experiments[0].method
        roles: dict[str, Role] = {name: "inside" if name == "x" else "point" for name in short.points}
        problems = short.problems.at(parameters)
        values = {"L": (L := float(problems.fixed_constant or 1.0)), **parameters}
        statement = short.traceable(parameters)
        return Setting(problems, statement, values, roles, method=method, L=L, given=short.given, short=short)


class OutsideError(UntraceableError):
    """The parameters break a hypothesis."""


class Goal(NamedTuple):
    """A goal is one traced inequality lhs ≤ rhs."""

    label: str
    lhs: Scalar
    rhs: Scalar
    power: int = 1
    """This is 2 if the statement compares the square roots of lhs and rhs."""
    is_strict: bool = False
    origin: tuple[int, int, bool] = (0, 0, False)
    """This is the index of the statement's inequality, the step, and whether the sides have been exchanged."""
    worst: str | None = None
    """If the goal asserts nothing, and asks for the greatest ratio of its sides, this is the label of that `worst`."""


@dataclass(frozen=True)
class Trace:
    """A trace holds the goals and the hypotheses that a claim's code gave on symbols, in one setting."""

    setting: Setting
    problem: TracedProblem
    vectors: Mapping[str, Vector]
    goals: list[Goal]
    assumed: Sequence[list[Goal]]
    """Each hypothesis has here its inequalities in the unknowns, or none if the parameters alone meet it."""
    asserts: Mapping[str, bool]
    """This says, by each inequality's label, whether its `where` holds at any step."""
    limit: str | None = None
    """This says what part of the claim the goals leave out, if any."""
    is_cut: bool = False
    """This says whether the goals leave out the later steps of a long run."""
    supposed: Sequence[list[Goal]] = ()
    """Each hypothesis that the statement gives to `s.assume` has here its inequalities, as in `assumed`."""
    state: Mapping[str, Vector] = field(default_factory=dict)
    """For a flow, these are the parts of an arbitrary state."""
    times: Sequence[float] = ()

    @property
    def is_interpolable(self) -> bool:
        """Tells whether every point that meets the constraints comes from a real run, or from a limit of real runs."""
        is_reached = not self.state or (len(self.state) == 1 and len(self.times) == 1)
        return self.setting.problems.is_interpolable and not self.problem.oracles.searches and is_reached

    @property
    def radicands(self) -> list[Goal]:
        """Returns a goal for each radicand, which says that it is not negative."""
        found = enumerate(self.problem.tape.radicands, start=1)
        return [Goal(f"radicand {k} is not negative", 0 * one, one) for k, (_, one) in found]


@dataclass
class Symbols:
    """A statement gets this object as `s` when it is traced."""

    is_symbolic = True
    tape: Tape
    names: Mapping[str, Any]
    """These are the constants, the parameters, the oracles, and anything else that `s` offers."""
    vectors: Mapping[str, Any]
    time: Any
    process: Process | None = None
    results: Mapping[Method, Any] = field(default_factory=dict)
    """This maps a method that calls a solver to its result, as a function of `s`, the state and the parameters."""
    _offers: Offers | None = None

    def __getattr__(self, name: str) -> Any:
        if name in self.vectors:
            return self.vectors[name].copy()
        if name in self.names:
            return self.names[name]
        if name in ("t", "k"):
            return self.time
        if self._offers and name in self._offers.names:
            return self._offers.get(name)
        raise AttributeError(name) if name.startswith("_") else UntraceableError(f"it reads s.{name}")

    @property
    def solution(self) -> Any:
        return self.tape.solution.copy()

    @property
    def state(self) -> list[Any]:
        return [getattr(self, name) for name in (self.process.method.state if self.process else "x")]

    @property
    def e(self) -> Any:
        return self.state[0] - self.solution

    @property
    def output(self) -> Any:
        return self.result(*self.state)

    def result(self, *state: Any, method: Method | None = None, **parameters: Any) -> Any:
        if not self.process or (
            len(entries(self.time)) > 1 and self.process.method.clock in self.process.method.keywords
        ):
            raise UntraceableError("it reads the method's result at every step")
        process = replace(
            self.process, method=method or self.process.method, parameters={**self.process.parameters, **parameters}
        )
        if process.method in self.results:
            return self.results[process.method](self, *state, **process.parameters)
        result = process(entries(self.time)[0], *state)
        return result[0] if process.method.begin else result

    def initial(self, quantity: Any) -> Any:
        return quantity.first


@dataclass
class _AtAnyState(Symbols):
    """This is the `s` of a flow, at a state that the flow need not reach."""

    flow: Any = None

    def derivative(self, quantity: Any) -> Any:
        rates = self.flow.function(self)
        rates = rates if isinstance(rates, Mapping) else {"x": rates}
        moving = {
            name: Moving(one, rates[name] + 0 * one) if name in rates else one for name, one in self.vectors.items()
        }
        found = quantity(replace(self, vectors=moving, time=Moving(self.time, 1)))
        return found.rate if isinstance(found, Moving) else 0 * found


def _symbols(setting: Setting, problem: TracedProblem, vectors: Mapping[str, Vector]) -> tuple[Symbols, int]:
    """Returns `s` at the start, or along the first steps of a run; and how many steps the whole run has."""
    short, method, steps = setting.short, setting.method, setting.steps
    parameters = {**setting.parameters, "L": problem.lipschitz, ERRORS: None} if short else setting.parameters
    constants = short.constants(parameters) if short else setting.problems.constants(setting.L) | dict(parameters)
    offered = [name for name in (*setting.problems.offered, *["project"] * (not short)) if name not in ("L", "ell")]
    names = {name: getattr(problem, name) for name in offered} | constants | ({} if short else {"problem": problem})
    offers = Offers(setting.problems, problem.oracles, parameters) if names.pop(OFFERING, None) else None
    process = Process(method, cast(Any, problem), parameters) if method else None
    if short and short.sequences and short.dynamics:
        raise UntraceableError(f"the part {short.sequences[0]} of its state is a number")
    if short and short.dynamics and not short.dynamics.discrete:
        state = {name: _any_state(problem, name, start) for name, start in short.dynamics.starts.items()}
        time = Approx(np.array(TIMES)[:, None], marks=KNOWN)
        return _AtAnyState(
            problem.tape, names, {**vectors, **state}, time, process, _offers=offers, flow=short.dynamics
        ), 0
    if short and short.dynamics:
        steps = math.ceil(short.dynamics.horizon(cast(Any, problem), constants))
    times = setting.time + np.arange(min(steps or 0, FIRST_STEPS) + 1)
    if steps is not None and process:
        begin, parts = process.method.begin, process.method.state
        states = [tuple(begin(problem, vectors, parameters) if begin else (vectors[name] for name in parts))]
        for k in times[:-1]:
            states.append(process.advanced(int(k), cast(Any, states[-1])))
        vectors = {**vectors, **{name: cast(Any, Rows([state[k] for state in states])) for k, name in enumerate(parts)}}
    time = Approx(times[:, None], marks=KNOWN)
    return Symbols(problem.tape, names, vectors, time, process, _offers=offers), steps or 0


def _any_state(problem: TracedProblem, name: str, start: Any) -> Vector:
    if isinstance(start, str):
        return problem.any_point(name, lambda on: on.points[name])
    return problem.tape.unknown(name, name, None, real=lambda on: (on.points[name], 0))[0]  # type: ignore[no-any-return]


def traced(setting: Setting) -> Trace:
    """Returns a setting's trace. Any failure raises UntraceableError, since only a real run can show a mistake."""
    is_flow = setting.method and not setting.method.discrete and (setting.short or setting.steps is not None)
    if is_flow and "worst" not in setting.problems.used:
        raise UntraceableError("it follows a flow")
    if not setting.short or setting.problems.fixed_constant:
        return _traced(setting, setting.L)
    try:
        return _traced(setting, Constant(1.0, 1))
    except OutsideError:
        raise
    except UntraceableError:
        pass
    try:
        result = _traced(setting, setting.L)
    except OutsideError as error:
        raise UntraceableError(f"{error} for L = 1, and perhaps not for every L") from None
    return replace(result, limit=result.limit or ONE_CONSTANT)


@contextmanager
def refusing() -> Iterator[None]:
    """Turns whatever a claim's code raises on symbols, or catches, into UntraceableError with the reason."""
    raised, token = UntraceableError.raised, BUILT.set(None)  # a class's conditions are not for the claim to yield
    try:
        yield
    except UntraceableError as error:
        raise type(error)(f"{error}{place(error) * (', line ' not in str(error))}") from None
    except UsageError as error:
        raise UntraceableError(str(error)) from None
    except Exception as error:
        raise UntraceableError(f"formal vectors cannot take one of its steps{place(error)}") from error
    finally:
        BUILT.reset(token)
    if UntraceableError.raised != raised:
        raise UntraceableError("it catches an exception")


@np.errstate(all="ignore")
def _traced(setting: Setting, L: Any) -> Trace:
    with refusing(), with_extremes(setting.statement):
        problem, vectors = TracedProblem(setting.problems, L, TracedOracles), dict[str, Vector]()
        for name, role in setting.roles.items():
            if role in ("point", "inside"):
                vectors[name] = problem.point(name, inside=role == "inside")
            else:
                vectors[name] = problem.tape.unknown(name, name, None)[0] if role == "offset" else 0 * problem.solution
        vectors |= {name: vectors[twin] for name, twin in setting.ties.items()}
        start = replace(setting, steps=None, short=setting.short and replace(setting.short, dynamics=None))
        assumed = [_assumed(one, _symbols(start, problem, vectors)[0]) for one in setting.given]
        s, steps = _symbols(setting, problem, vectors)
        supposed, is_flow = list[list[Goal]](), isinstance(s, _AtAnyState)
        if s._offers:
            s._offers.on_assumed = lambda one: supposed.append(_facts(one, s))
        problem.tape.is_at_any_state = is_flow
        stated = enumerate(asserted(setting.statement(cast(Samples, s))))
        found = [(one.label, list(_goals(one, s, index))) for index, one in stated]
    if not (goals := [goal for _, own in found for goal in own]):
        raise UntraceableError("it asserts nothing")
    labels = [goal.label for goal in goals]
    goals = [g._replace(label=f"{g.label} ({k + 1})") if labels.count(g.label) > 1 else g for k, g in enumerate(goals)]
    if len({goal.label for goal in goals}) < len(goals):
        raise UntraceableError("two of its inequalities have one label")
    asserts = {label: bool(own) for label, own in sorted(found, key=lambda pair: bool(pair[1]))}
    limit = f"only the first {FIRST_STEPS} steps are traced" if steps > FIRST_STEPS else None
    trace = Trace(setting, problem, vectors, goals, assumed, asserts, limit, bool(limit), supposed)
    if not isinstance(s, _AtAnyState):
        return trace
    if "derivative" not in setting.problems.used and not any(goal.worst for goal in goals):
        raise UntraceableError("it follows a flow")
    is_timed = any(goal.origin[1] for goal in (*goals, *(fact for facts in supposed for fact in facts)))
    limit = f"only the times {', '.join(f'{t:g}' for t in TIMES)} are traced" if is_timed else None
    state = {name: s.vectors[name] for name in ("x", *s.flow.starts)}
    return replace(trace, limit=limit, state=state, times=TIMES if is_timed else TIMES[:1])


def _assumed(condition: Condition, s: Symbols) -> list[Goal]:
    """Adds a hypothesis to the tape. One that cannot be traced stops the tracing, lest the worst case break it."""
    raised, result = UntraceableError.raised, condition.test(cast(Samples, s))
    if UntraceableError.raised != raised:
        raise UntraceableError("it catches an exception")
    if not isinstance(result, Undecided):
        if not result:
            raise OutsideError(f"the parameters break “{condition.text}”")
        return []
    if result.relation == "≠":
        raise UntraceableError(f"the hypothesis “{condition.text}” has !=")
    return _facts(Inequality(condition.text, result.lhs, result.relation, result.rhs, role="hypothesis"), s)


def _facts(hypothesis: Inequality, s: Symbols) -> list[Goal]:
    """Adds a hypothesis to the tape, and returns the inequalities that it comes to."""
    facts = list(_goals(hypothesis, s, 0))
    for fact in facts:
        if not (slack := (fact.rhs - fact.lhs).exact).names:
            if slack.above.get((), 0) < 0:
                raise OutsideError(f"the parameters break {hypothesis.label}")
            continue
        label = s.tape.label(re.sub(r" \(.*, line \d+\)$", "", hypothesis.label), s.tape.scope.facts)
        s.tape.add({"assume": label, "states": s.tape.states(fact.lhs <= fact.rhs)})
    return facts


def _goals(inequality: Inequality, s: Symbols, index: int) -> Iterator[Goal]:
    """Yields a goal for each step that the inequality is asserted at, and two for an equation between numbers."""
    zero, where = 0 * square(s.solution), np.asarray(inequality.where, dtype=bool).reshape(-1).tolist()
    rows = Rows.each(
        lambda *row: row, *(Rows(list(one)) for one in (entries(inequality.lhs), entries(inequality.rhs), where))
    )
    for step, (*sides, is_asserted) in enumerate(rows.entries):
        if not is_asserted:
            continue
        relation, power = inequality.relation, 1
        if any(isinstance(side, Vector) for side in sides):
            if relation != "=":
                raise UntraceableError("it compares vectors, coordinate by coordinate")
            sides, relation = [square(sides[0] - sides[1]), 0], "≤"
        elif any(isinstance(side, Root) for side in sides) and not any(isinstance(side, Scalar) for side in sides):
            sides, power = list(map(_squared, sides)), 2
        elif any(isinstance(side, Root) for side in sides) and not any(getattr(one, "is_zero", 0) for one in sides):
            raise UntraceableError(f"“{inequality.label}” compares a norm with another number: {_ASSUME_INSTEAD}")
        lhs, rhs = (zero + side for side in sides)
        if (
            not isinstance(difference := lhs - rhs, Scalar)
            or not isinstance(lhs, Scalar)
            or not isinstance(rhs, Scalar)
        ):
            raise UntraceableError(getattr(difference, "reason", "it compares a norm with a number"))
        label = f"{inequality.label}, check {step + 1}" if len(rows.entries) > 1 else inequality.label
        worst = inequality.label if inequality.role == "worst" else None
        yield Goal(label, lhs, rhs, power, relation == "<", (index, step, False), worst)
        if relation == "=":
            yield Goal(f"{label}, reversed", rhs, lhs, power, origin=(index, step, True))


def _squared(side: Any) -> Any:
    """Returns the square of a norm, or of a constant that it is compared with."""
    if isinstance(side, Root):
        return side.square
    if not isinstance(side, Opaque) and getattr(side, "number", side) < 0:
        raise UntraceableError("it compares a norm with a negative number")
    return side * side
