"""The short form of a claim. It builds an ordinary `Claim`."""

from __future__ import annotations

import inspect
import itertools
import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from generators import planting
from generators.numerics.errors import InputError
from generators.numerics.precise import Number
from generators.problem import Instance, Problem
from generators.source import Source
from theorems.classes.base import ProblemClass
from theorems.language.approx import BranchError, Comparison, Quantity
from theorems.language.claim import Claim, Condition, Drawn, Experiment, Statement
from theorems.language.dynamics import Flow, Iteration
from theorems.language.inequality import Inequalities, Inequality
from theorems.language.loop import perturbed
from theorems.language.mistakes import UsageError, line_of
from theorems.language.oracles import ORACLES
from theorems.language.ranges import Among, Between, range_of
from theorems.language.samples import Samples
from theorems.language.sides import between_numbers, located, require_numbers

MOST_CASES = 128


@dataclass(frozen=True)
class Short:
    """What the short form was given. The adversary and the prover read it."""

    problems: ProblemClass
    ranges: Mapping[str, Between | Among]
    points: Sequence[str]
    statement: Statement
    dynamics: Flow | Iteration | None
    given: Sequence[Condition]
    potential: Callable[[Samples], Number] | None = None
    """A hint for the proof, which is never trusted."""

    def constants(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """A parameter that was given as whole numbers is one, however a witness stores it."""
        whole = [k for k, r in self.ranges.items() if isinstance(r, Among) and all(type(c) is int for c in r.cases)]
        return {
            **parameters,
            **{k: int(float(parameters[k])) for k in whole},
            **self.problems.at(parameters).constants(parameters["L"]),
        }

    @cached_property
    def sequences(self) -> Sequence[str]:
        """The parts of the state that are numbers, such as FISTA's t, and not vectors."""
        if not self.dynamics:
            return ()
        values = {"L": 1.0} | {name: one.cases[len(one.cases) // 2] for name, one in self.ranges.items()}
        problem = self.problems.at(values).draw(Source.seeded("sequences", size=2), 1.0)
        return self.dynamics.numbers(problem, self.constants(values), self.points)

    @property
    def cases(self) -> list[dict[str, float]]:
        """The values of the parameters at which worst cases are computed."""
        values = list(itertools.product(*(one.cases for one in self.ranges.values())))
        chosen = sorted(random.Random(0).sample(range(len(values)), min(len(values), MOST_CASES)))
        return [dict(zip(self.ranges, values[k], strict=True)) for k in chosen]

    @property
    def listed(self) -> list[dict[str, float]]:
        """The values of the listed parameters, at each of which a proof for all steps and all ranges is sought."""
        names = [name for name, one in self.ranges.items() if isinstance(one, Among)]
        if not self.dynamics and len(names) == len(self.ranges):
            return []
        values = list(itertools.islice(itertools.product(*(self.ranges[k].cases for k in names)), MOST_CASES + 1))
        cases = dict.fromkeys(
            values if len(values) <= MOST_CASES else (tuple(map(one.get, names)) for one in self.cases)
        )
        return [dict(zip(names, one, strict=True)) for one in cases]  # type: ignore[arg-type]

    @property
    def is_all_listed(self) -> bool:
        """Whether `listed` leaves no value out."""
        return len(self.listed) == math.prod(
            len(set(one.cases)) for one in self.ranges.values() if isinstance(one, Among)
        )

    @property
    def beyond_cases(self) -> str | None:
        """What `cases` leave out."""
        if names := [name for name, one in self.ranges.items() if isinstance(one, Between)]:
            return f"only some values of {' and '.join(names)} are traced"
        count = math.prod(len(one.cases) for one in self.ranges.values())
        return f"only {MOST_CASES} of its {count} cases are traced" if count > MOST_CASES else None

    def draw(self, source: Source) -> Problem:
        source.parameters = {name: float(one.draw(source)) for name, one in self.problems.ranges.items()}
        return self.problems.at(source.parameters).draw(source)

    def setup(self, source: Source, problem: Problem) -> Drawn:
        parameters = {name: source.parameters.get(name) or float(one.draw(source)) for name, one in self.ranges.items()}
        vectors = {name: planting.points(source, problem, inside=name == "x") for name in self.points}
        drawn = Instance(problem, {"L": source.constant or float(problem.lipschitz), **parameters}, vectors)
        rows = self._admitted(Samples.at_states(drawn, None)) if self.given and not self.dynamics else []
        return drawn.parameters, {name: points[rows] for name, points in vectors.items()} if rows else vectors

    @np.errstate(all="ignore")
    def _admitted(self, s: Samples) -> list[int]:
        """Returns the drawn states that meet the hypotheses. A hypothesis about points is seldom met by all of them."""
        count = len(s.time.value)
        try:
            met = [np.asarray(condition.test(s), dtype=bool).all(axis=-1) for condition in self._hypotheses]
            return np.flatnonzero(reduce(np.logical_and, met, np.ones(count, dtype=bool))).tolist()
        except Exception:  # the check of the instance meets the same mistake, and reports it
            return []

    def _viewed(self, s: Samples) -> Samples:
        vectors = {name: one[0] if name in self.sequences else one for name, one in s.vectors.items()}
        return replace(
            s, vectors=vectors, constants=self.constants(s.instance.parameters), offered=self.problems.offered
        )

    def __call__(self, s: Samples) -> Inequalities:
        s, statement = self._viewed(s), partial(located, self.statement)
        return between_numbers(statement(s) if self.dynamics else perturbed(statement, s))

    def horizon(self, s: Samples) -> Quantity:
        assert self.dynamics
        return self.dynamics.horizon(s.problem, self.constants(s.instance.parameters))

    @property
    def hypotheses(self) -> list[Condition]:
        def in_range(name: str) -> Condition:
            return Condition(self.ranges[name].text(name), lambda s: self.ranges[name].holds(getattr(s, name)))

        return [self.problems.hypothesis, *map(in_range, self.ranges), *self._hypotheses]

    @cached_property
    def _hypotheses(self) -> list[Condition]:
        """The given hypotheses, as tests of an instance's own samples."""

        def test(condition: Condition, s: Samples) -> Any:
            try:
                result = condition.test(self._viewed(s))
            except BranchError:  # an `and` or an `or` goes its own way at each state
                count = len(s.time.value)
                return count > 1 and np.array(
                    [[np.all(test(condition, s.rows(slice(k, k + 1))))] for k in range(count)]
                )
            if isinstance(result, Inequality):
                raise UsageError(
                    f"the hypothesis “{condition.text}” must be written lhs <= rhs", line_of(condition.test)
                )
            if isinstance(result, Comparison):
                require_numbers(condition.text, result, line_of(condition.test))
            return result

        return [replace(condition, test=partial(test, condition)) for condition in self.given]


def claim(
    problems: ProblemClass,
    method: Flow | Iteration | None = None,
    /,
    *,
    points: Sequence[str] = (),
    hypotheses: Sequence[Condition] = (),
    source: str = "",
    false: bool = False,
    potential: Callable[[Samples], Number] | None = None,
    **parameters: float | Sequence[float] | Between,
) -> Callable[[Statement], Claim]:
    """Makes a claim of a function that yields inequalities. Its name is the id, and its docstring the statement.

    With a `method`, they are asserted along its trajectories. `points` names further points beside `s.x`. A claim
    that is marked `false` is expected to be refuted. `potential`, a function of `s`, is a hint for its proof.
    """
    if potential is not None and not callable(potential):  # a parameter may have this name
        potential, parameters = None, {**parameters, "potential": potential}
    false = str(parameters.pop("kind")) == "control" if isinstance(parameters.get("kind"), str) else false
    if not isinstance(problems, ProblemClass):
        example = f"{problems.__name__}()" if inspect.isclass(problems) else "SmoothConvex()"
        raise InputError(f"claim takes a class of problems first, as in @lc.claim(lc.{example})")
    if not isinstance(method, Flow | Iteration | None):
        raise InputError("claim takes a Flow or an Iteration second, or nothing; parameters go by keyword")
    if potential and not method:
        raise InputError(
            "a potential needs a Flow or an Iteration, as in lc.claim(problems, lc.Iteration(step, until=50))"
        )
    if twice := problems.ranges.keys() & parameters.keys():
        raise InputError(f"{min(twice)} has a range in the class already: choose another name")
    names = ["x", *(points.split() if isinstance(points, str) else points)]
    for part, start in method.starts.items() if method else ():
        if isinstance(start, str) and start not in names:
            raise InputError(f'{part}={start!r}: a part starts at "x", or at a point that points= names')
    words = [*names, *parameters, *(method.starts if method else ())]
    for name in words:
        if (
            words.count(name) > 1
            or name in ("L", "ell", *ORACLES)
            or hasattr(Samples, name)
            or name in Samples.__annotations__
        ):
            raise InputError(f"s.{name} has a meaning already: choose another name")
    if method and method.clock in words:
        meaning = "the step of an Iteration" if method.discrete else "the time of a Flow"
        raise InputError(f"s.{method.clock} is {meaning}: choose another name")
    ranges = {name: range_of(name, given) for name, given in {**problems.ranges, **parameters}.items()}

    def build(statement: Statement) -> Claim:
        name, code = statement.__name__, list[object]([statement, *(condition.test for condition in hypotheses)])
        code += [method.function, method.until, potential, *method.starts.values()] if method else []
        is_bounded = problems.on_set and {"linear_minimiser", "diameter"} & _names_in(code)
        members = replace(problems, bounded=True) if is_bounded else problems
        short = Short(members, ranges, names, statement, method, hypotheses, potential)
        if "t" in words and "t" not in parameters and "t" not in short.sequences:
            raise InputError("s.t can be the time, a parameter or a sequence of numbers, but not a vector: rename it")
        experiment = Experiment(
            name,
            method.method(name, ["L", *ranges], short.constants, lambda: short.sequences) if method else None,
            short.draw,
            short.setup,
            short.horizon if method else None,
            about=f"Members of a class: {members.hypothesis.text}.",
            takes=problems.takes,
        )
        made = Claim(
            name,
            " ".join((statement.__doc__ or name).split()),
            [experiment],
            kind="control" if false else "theorem",
            source=source,
            hypotheses=short.hypotheses,
            at_states=None if method else short,
            along=short if method else None,
        )
        vars(made)["pytestmark"] = getattr(statement, "pytestmark", [])
        return made

    return build


def _names_in(functions: Sequence[object]) -> set[str]:
    """Returns the names that these functions use, and those of the user's helpers that they call in turn."""
    names, seen, queue = set[str](), set[FunctionType](), list(functions)
    while queue:
        function = queue.pop()
        if not isinstance(function, FunctionType) or function in seen or "-packages" in function.__code__.co_filename:
            continue
        seen.add(function)
        names.update(own := _names(function.__code__))
        found = [function.__globals__.get(name) for name in own]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is not bound yet
                found.append(cell.cell_contents)
        queue += found + [vars(one).get(name) for one in found if isinstance(one, ModuleType | type) for name in own]
    return names


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
