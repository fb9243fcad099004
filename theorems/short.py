"""Holds what a claim in the short form was given, and runs its statement on samples."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any, ClassVar

import numpy as np

from generators import planting
from generators.numerics.errors import UnmetError
from generators.numerics.precise import Number
from generators.numerics.tolerance import SOLVED
from generators.problem import Instance, Problem
from generators.source import Source
from theorems.classes.base import ProblemClass
from theorems.classes.sum import Sum
from theorems.language.approx import Approx, BranchError, Comparison, Quantity, approx
from theorems.language.claim import Condition, Drawn, Statement
from theorems.language.dynamics import OFFERING, Flow, Iteration
from theorems.language.inequality import Inequalities, Inequality
from theorems.language.loop import perturbed
from theorems.language.mistakes import UsageError, line_of
from theorems.language.parts import Offers
from theorems.language.ranges import Among, Between, Schedules
from theorems.language.real_oracles import ERRORS, BoundedOracles
from theorems.language.samples import Samples
from theorems.language.sides import between_numbers, located, meets, require_numbers, with_remedy

MOST_CASES = 128
_ERRORS = 7  # vectors that are drawn for s.error


@dataclass(frozen=True)
class Short:
    """A `Short` holds the arguments of a claim in the short form, for the counterexample search and the prover."""

    problems: ProblemClass
    ranges: Mapping[str, Between | Among]
    points: Sequence[str]
    statement: Statement
    dynamics: Flow | Iteration | None
    given: Sequence[Condition]
    potential: Callable[[Samples], Number] | None = None
    """This potential function is a hint for the proof, and is never trusted."""
    worst: Callable[[Mapping[str, Any]], Mapping[str, float]] = lambda _: {}
    """This takes parameters, and returns the value of each `worst` that the statement yields, by its label."""

    is_black_box: ClassVar[bool] = False
    """This says that its code runs only on plain arrays, so that nothing about it is exact or proved."""

    def traceable(self, parameters: Mapping[str, Any]) -> Statement:
        """Returns the statement that is run on symbols, for these parameters."""
        return self.statement

    def relatives(self, claim: Any, setting: Any) -> Iterable[Any]:
        """Returns real runs that start from the worst cases of related methods, for a case that cannot be traced."""
        return ()

    @property
    def may_be_unmet(self) -> bool:
        """Tells whether a hypothesis can fail while the statement runs."""
        return bool(self.problems.used & {"assume", "minimiser", "linear_minimiser"})

    def constants(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Returns the numbers that `s` offers. A parameter given as integers stays an integer, even from a witness."""
        whole = [k for k, r in self.ranges.items() if isinstance(r, Among) and all(type(c) is int for c in r.cases)]
        lists = {k: r.lists[int(float(parameters[k])) - 1] for k, r in self.ranges.items() if isinstance(r, Schedules)}
        problems, own = self.problems.at(parameters), {k: parameters[k] for k in self.ranges}
        found = {**problems.constants(parameters["L"]), **own, **{k: int(float(parameters[k])) for k in whole}, **lists}
        return {k: one for k, one in found.items() if one is not None} | {OFFERING: (problems, parameters)}

    @cached_property
    def sequences(self) -> Sequence[str]:
        """Returns the parts of the state that are numbers, such as FISTA's t, and not vectors."""
        if not self.dynamics:
            return ()
        values = {"L": 1.0} | {name: one.cases[len(one.cases) // 2] for name, one in self.ranges.items()}
        problem = self.problems.at(values).draw(Source.seeded("sequences", size=2), 1.0)
        return self.dynamics.numbers(problem, self.constants(values), self.points)

    @property
    def cases(self) -> list[dict[str, float]]:
        """Returns the values of the parameters at which worst cases are computed."""
        values = list(itertools.product(*(one.cases for one in self.ranges.values())))
        chosen = sorted(random.Random(0).sample(range(len(values)), min(len(values), MOST_CASES)))
        return [dict(zip(self.ranges, values[k], strict=True)) for k in chosen]

    @property
    def edges(self) -> list[dict[str, float]]:
        """Returns the last case again, with one parameter at a time moved close to an end of its interval."""
        intervals, last = {name: one for name, one in self.ranges.items() if isinstance(one, Between)}, self.cases[-1]
        return [last | {name: edge} for name, one in intervals.items() for edge in one.edges if one.holds(edge)]

    @property
    def listed(self) -> list[dict[str, float]]:
        """Returns the values of the listed parameters, at each of which a proof for all steps and ranges is sought."""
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
        """Tells whether `listed` has every combination of the listed values."""
        return len(self.listed) == math.prod(
            len(set(one.cases)) for one in self.ranges.values() if isinstance(one, Among)
        )

    @property
    def beyond_cases(self) -> str | None:
        """Returns, in words, which values of the parameters `cases` leaves out; or None."""
        if names := [name for name, one in self.ranges.items() if isinstance(one, Between)]:
            return f"only some values of {' and '.join(names)} are traced"
        count = math.prod(len(one.cases) for one in self.ranges.values())
        return f"only {MOST_CASES} of its {count} cases are traced" if count > MOST_CASES else None

    def draw(self, source: Source) -> Problem:
        source.parameters = {name: float(one.draw(source)) for name, one in self.problems.ranges.items()}
        return self.problems.at(source.parameters).draw(source)

    def setup(self, source: Source, problem: Problem) -> Drawn:
        parameters: dict[str, Any] = {
            k: source.parameters[k] if k in source.parameters else float(r.draw(source)) for k, r in self.ranges.items()
        }
        vectors = {name: planting.points(source, problem, inside=name == "x") for name in self.points}
        vectors = {name: points[: self._most_rows] for name, points in vectors.items()}
        parameters = {"L": source.constant or float(problem.lipschitz), **parameters}
        if "error" in self.problems.used:
            lengths = source.log_uniform(0.01, 100, _ERRORS, 1)
            parameters[ERRORS] = lengths * source.directions(_ERRORS, len(problem.solution))
        drawn = Instance(problem, parameters, vectors)
        rows = self._admitted(Samples.at_states(drawn, None)) if self.given and not self.dynamics else []
        return drawn.parameters, {name: points[rows] for name, points in vectors.items()} if rows else vectors

    @property
    def _most_rows(self) -> int | None:
        """Returns a cap on the number of states. A sum's oracles take one at a time, and a minimiser solves a QP."""
        return 3 if "minimiser" in self.problems.used else 8 if isinstance(self.problems, Sum) else None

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
        constants = self.constants(s.instance.parameters)
        problems, parameters = constants.pop(OFFERING)

        def offering(s: Samples) -> Offers:
            return Offers(problems, BoundedOracles(s.problem, problems.name, parameters, s=s), parameters)

        return replace(s, vectors=vectors, constants=constants, offered=problems.offered, _offering=offering)

    def stated(self, s: Samples) -> list[Inequality]:
        """Returns the hypotheses of `s.assume`, and then what the statement yields, each with error bounds."""

        def statement(s: Samples) -> Inequalities:
            try:
                found = list(located(self.statement, s))
            except TypeError as error:
                raise with_remedy(error, self.ranges) from None
            return iter([*s._offers.assumed, *found])

        return list(
            between_numbers(statement(self._viewed(s)) if self.dynamics else perturbed(statement, self._viewed(s)))
        )

    def __call__(self, s: Samples) -> Inequalities:
        stated, is_met = self.stated(s), np.ones((1, 1), dtype=bool)
        for one in (one for one in stated if one.role == "hypothesis"):
            is_met = is_met & meets(one)
            if not (is_met.all() if self.dynamics else is_met.any()):
                raise UnmetError(one.label)
        for one in (one for one in stated if one.role != "hypothesis"):
            one = one if is_met.all() else replace(one, where=np.asarray(one.where) & is_met)
            yield self._with_its_worst(one, s) if one.role == "worst" else one

    def _with_its_worst(self, one: Inequality, s: Samples) -> Inequality:
        """Returns the inequality that no real run exceeds the worst case, to the solver's accuracy."""
        parameters = {name: float(s.instance.parameters[name]) for name in ("L", *self.ranges)}
        bound = self.worst(parameters).get(one.label)
        factor = Approx(0.0, np.inf) if bound is None else Approx(bound, SOLVED * max(abs(bound), 0.01))
        return replace(one, rhs=Approx._of(approx(one.rhs).value, approx(one.rhs).error) * factor)

    def horizon(self, s: Samples) -> Quantity:
        assert self.dynamics
        return self.dynamics.horizon(s.problem, self.constants(s.instance.parameters))

    @property
    def hypotheses(self) -> list[Condition]:
        def in_range(name: str) -> Condition:
            return Condition(
                self.ranges[name].text(name), lambda s: self.ranges[name].holds(s.instance.parameters[name])
            )

        return [self.problems.hypothesis, *map(in_range, self.ranges), *self._hypotheses]

    @cached_property
    def _hypotheses(self) -> list[Condition]:
        """Returns the given hypotheses, as tests of an instance's own samples."""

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
