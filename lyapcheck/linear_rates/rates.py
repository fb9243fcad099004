"""Finds the linear rate of one method at one value of its parameters, either roughly or with a proof."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypedDict

from generators.numerics.errors import InputError
from lyapcheck.linear_rates import proof
from lyapcheck.linear_rates.functions import Lyapunov, Rated, System
from lyapcheck.linear_rates.inequality import maximise
from lyapcheck.linear_rates.reading import Code, read
from lyapcheck.linear_rates.runs import Runs
from lyapcheck.linear_rates.slowest import Slowest, slowest
from methods.flows.method import Method
from theorems.classes.monotone import Monotone
from theorems.classes.smooth_convex import SmoothConvex

ACCURATE, ROUGH = 1e-6, 1e-3
_STILL = 1e-12  # an exponent that rounding could give to a method that stands still


@dataclass(frozen=True)
class RateQuestion:
    code: Code
    on_functions: bool | None = None
    """This says whether the problems are functions or operators. With None, the method's oracles decide."""
    projects: bool = True

    def system(self, kappa: float, values: Mapping[str, float]) -> System:
        if not 1 < kappa <= 1e9:
            raise InputError(f"kappa is L/ℓ, and must be above 1 and at most 1e9, not {kappa:g}")
        space, is_for_operators = read(self.code, values, kappa, projects=self.projects)
        on_functions = not is_for_operators if self.on_functions is None else self.on_functions
        if space.uses("resolvent", "implicit") if on_functions else space.uses("prox"):
            has, needs = ("functions", "a resolvent") if on_functions else ("operators", "prox")
            raise InputError(f"{self.code.name} calls {needs}, which the class of {has} does not have")
        on_set, composite = space.uses("project", "implicit"), space.uses("prox")
        if on_set and composite:
            raise InputError(f"{self.code.name} calls both project and prox: use prox alone, whose h can hold a set")
        problems: Rated = SmoothConvex(kappa=kappa, composite=composite) if on_functions else Monotone(kappa=kappa)
        return System(space, replace(problems, on_set=on_set))


class RateFigures(TypedDict):
    exponent: float | None
    limit: float


def figures(system: System) -> RateFigures:
    """Returns the certified exponent to a few digits, with no proof, and the least that a linear problem attains."""
    limit = slowest(system).exponent
    found = maximise(system, limit, ROUGH) if limit > _STILL else None
    return RateFigures(exponent=found[1].exponent if found else None, limit=limit)


def computed(method: Method, kappa: float, values: Mapping[str, float]) -> tuple[float | None, float]:
    """Returns the certified and the attained exponent of a method, for a theorem's picture."""
    found = figures(RateQuestion(Code.of(method, method.name)).system(kappa, values))
    return found["exponent"], found["limit"]


def certified(runs: Runs) -> tuple[Lyapunov | None, proof.ProvedRate | None, Slowest]:
    """Returns a Lyapunov function, its proof and the slowest problem.

    If no function can be proved, it returns the first that passes in floating point.
    """
    limit, first = slowest(runs.system), None
    if limit.exponent <= _STILL:
        return None, None, limit
    found = maximise(runs.system, limit.exponent, ACCURATE)
    for lyapunov in proof.candidates(runs.system, *found) if found else ():
        if proved := proof.proved(runs.code.name, lyapunov):
            return lyapunov, proved, limit
        first = first or lyapunov
    return first, None, limit if first else runs.cycle() or limit
