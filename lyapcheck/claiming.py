"""Makes a `Claim` of a function in the short form."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from generators.numerics.errors import InputError
from generators.numerics.precise import Number
from generators.problem import Instance, Problem
from generators.source import Source
from lyapcheck.watchdog import is_users
from theorems.classes.part import A_FLOW, Part
from theorems.classes.sum import Sum
from theorems.language.claim import Claim, Condition, Experiment, Statement
from theorems.language.dynamics import Flow, Iteration
from theorems.language.oracles import ORACLES
from theorems.language.ranges import Between, range_of
from theorems.language.real_oracles import ERRORS
from theorems.language.samples import Samples
from theorems.short import Short


@dataclass(frozen=True, eq=False)
class _Assuming(Experiment):
    """This experiment moves each drawn instance until it meets what the statement gives to `s.assume`."""

    claims: list[Claim] = field(default_factory=list, repr=False)

    def draw(self, source: Source, problem: Problem | None = None) -> Instance:
        from lyapcheck.counterexamples.feasible import feasible

        return super().draw(source, problem) if problem else feasible(self.claims[0], source, super().draw)


def claim(
    problems: Part,
    method: Flow | Iteration | None = None,
    /,
    *,
    points: Sequence[str] = (),
    hypotheses: Sequence[Condition] = (),
    source: str = "",
    false: bool = False,
    potential: Callable[[Samples], Number] | None = None,
    **parameters: float | Sequence[float] | Sequence[Sequence[float]] | Between,
) -> Callable[[Statement], Claim]:
    """Makes a claim of a function that yields inequalities. Its name is the id, and its docstring the statement.

    With a `method`, they are asserted along its trajectories. `points` names further points beside `s.x`. A claim
    that is marked `false` is expected to be refuted. `potential`, a function of `s`, is a hint for its proof.
    """
    if potential is not None and not callable(potential):  # a parameter may have this name
        potential, parameters = None, {**parameters, "potential": potential}
    false = str(parameters.pop("kind")) == "control" if isinstance(parameters.get("kind"), str) else false
    if not isinstance(problems, Part):
        example = f"{problems.__name__}()" if inspect.isclass(problems) else "SmoothConvex()"
        raise InputError(f"claim takes a class of problems first, as in @lc.claim(lc.{example})")
    if not isinstance(method, Flow | Iteration | None):
        raise InputError("claim takes a Flow or an Iteration second, or nothing; parameters go by keyword")
    if potential and not method:
        raise InputError(
            "a potential needs a Flow or an Iteration, as in lc.claim(problems, lc.Iteration(step, until=50))"
        )
    whole = Sum.around(problems)
    if twice := whole.ranges.keys() & parameters.keys():
        raise InputError(f"{min(twice)} has a range in the class already: choose another name")
    names = ["x", *(points.split() if isinstance(points, str) else points)]
    for part, start in method.starts.items() if method else ():
        if isinstance(start, str) and start not in names:
            raise InputError(f'{part}={start!r}: a part starts at "x", or at a point that points= names')
    words = [*names, *parameters, *(method.starts if method else ())]
    words += [*whole.classes, *whole.groups] if isinstance(problems, Sum) else []  # type: ignore[attr-defined]
    for name in words:
        if (
            words.count(name) > 1
            or name in ("L", "ell", ERRORS, *ORACLES)
            or hasattr(Samples, name)
            or name in Samples.__annotations__
        ):
            raise InputError(f"s.{name} has a meaning already: choose another name")
    if method and method.clock in words:
        meaning = "the step of an Iteration" if method.discrete else "the time of a Flow"
        raise InputError(f"s.{method.clock} is {meaning}: choose another name")
    ranges = {name: range_of(name, given) for name, given in {**whole.ranges, **parameters}.items()}

    def build(statement: Statement) -> Claim:
        name, code = statement.__name__, list[object]([statement, *(condition.test for condition in hypotheses)])
        code += [method.function, method.until, potential, *method.starts.values()] if method else []
        used = frozenset(_names_in(code) - {*words} | ({A_FLOW} if isinstance(method, Flow) else set()))
        is_bounded = whole.on_set and {"linear_minimiser", "diameter"} & used
        members = whole.changed(used=used, **({"bounded": True} if is_bounded else {}))

        def worst(values: Mapping[str, Any]) -> Mapping[str, float]:
            from lyapcheck.counterexamples.measures import worst_values

            return worst_values(made, values)

        short = Short(members, ranges, names, statement, method, hypotheses, potential, worst)
        if "t" in words and "t" not in parameters and "t" not in short.sequences:
            raise InputError("s.t can be the time, a parameter or a sequence of numbers, but not a vector: rename it")
        keywords = ["L", *ranges, *[ERRORS] * ("error" in used)]
        experiment = (_Assuming if "assume" in used else Experiment)(
            name,
            method.method(name, keywords, short.constants, lambda: short.sequences) if method else None,
            short.draw,
            short.setup,
            short.horizon if method else None,
            about=f"Members of a class: {members.hypothesis.text}.",
            takes=None if isinstance(whole, Sum) else whole.takes,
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
        getattr(experiment, "claims", []).append(made)
        vars(made)["pytestmark"] = getattr(statement, "pytestmark", [])
        return made

    return build


def _names_in(functions: Sequence[object]) -> set[str]:
    """Returns the names that these functions use, and those of the user's helpers that they call in turn."""
    names, seen, queue = set[str](), set[FunctionType](), list(functions)
    packages = {_package(one) for one in functions}
    while queue:
        function = queue.pop()
        if isinstance(function, partial | MethodType):
            function = function.func if isinstance(function, partial) else function.__func__
        if not isinstance(function, FunctionType) or function in seen:
            continue
        if not (is_users(function.__code__.co_filename) or _package(function) in packages):
            continue
        seen.add(function)
        names.update(own := _names(function.__code__))
        found = [function.__globals__.get(name) for name in own]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is not bound yet
                found.append(cell.cell_contents)
        queue += found + [vars(one).get(name) for one in found if isinstance(one, ModuleType | type) for name in own]
    return names


def _package(function: object) -> str:
    return str(getattr(function, "__module__", "")).partition(".")[0]


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
