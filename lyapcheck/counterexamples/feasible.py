"""Draws instances that meet what a statement gives to `s.assume`, by construction.

A drawn instance is first scaled: its slopes at x*, and its points towards x*. Where that does not serve, a random
solution of the hypotheses' semidefinite program gives the points, and the members are those through them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.precise import Array, floats
from generators.problem import Instance
from generators.source import Source
from lyapcheck.counterexamples.local_search import replaying
from lyapcheck.counterexamples.realisation import realised
from lyapcheck.counterexamples.supposed import hypotheses, met
from lyapcheck.sdp.linear import Forms
from lyapcheck.sdp.posed import Posed, PosedGoal
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tape import UNIT
from lyapcheck.symbolic.tracer import Setting
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.approx import approx
from theorems.language.claim import Claim
from theorems.language.inequality import Inequality
from theorems.language.real_oracles import ERRORS
from theorems.language.sides import meets

_ROUNDS = 3


def feasible(claim: Claim, source: Source, draw: Callable[[Source], Instance]) -> Instance:
    """Returns such an instance; or the drawn one, if none was found. The check then counts it as outside."""
    first = len(source.drawn)
    instance = draw(source)
    choices = source.drawn[first:]

    def again(steepness: float) -> Instance:
        return draw(replace(source, supply=replaying(choices), steepness=steepness, drawn=[], free=[]))

    with suppress(Exception):  # the check of the instance meets the same mistake, and reports it
        if not _is_met(hypotheses(claim, scaled := _scaled(claim, instance, again))):
            with suppress(UntraceableError):
                return next(
                    (one for one in _solved(claim, source, instance) if _is_met(hypotheses(claim, one))), scaled
                )
        return scaled
    return instance


def _is_met(found: list[Inequality]) -> bool:
    return bool(np.all(np.broadcast_arrays(True, *map(meets, found)), axis=0).any())


def _factors(found: list[Inequality]) -> Array:
    """Returns, for each state, a scale factor that meets the hypotheses, if their left sides are squared lengths."""
    factors = [np.ones((1, 1))]
    for one in found:
        lhs, rhs = (floats(approx(side).value) for side in (one.lhs, one.rhs))
        if lhs.shape[1] == rhs.shape[1] == 1:
            is_scaled = ~meets(one) & (lhs > 0) & (rhs >= 0)
            factors.append(np.where(is_scaled, np.abs(rhs / lhs) ** 0.5 * (1 if one.relation == "=" else 0.9), np.inf))
    return np.asarray(np.min(np.broadcast_arrays(*factors[1:], np.full((1, 1), np.inf)), axis=0))


def _moved(instance: Instance, factors: Array) -> Instance:
    star, factors = instance.problem.solution, np.where(factors < np.inf, factors, 1)
    return replace(instance, vectors={name: star + factors * (x - star) for name, x in instance.vectors.items()})


@np.errstate(all="ignore")
def _scaled(claim: Claim, instance: Instance, again: Callable[[float], Instance]) -> Instance:
    found = hypotheses(claim, instance)
    if all(meets(one).all() for one in found):
        return instance
    halved = hypotheses(claim, _moved(instance, np.full((1, 1), 0.5)))
    fixed = [
        a for a, b in zip(found, halved, strict=False) if np.allclose(approx(a.lhs).value, approx(b.lhs).value, 1e-9, 0)
    ]
    if (steepness := float(_factors(fixed).min())) < 1:
        found = hypotheses(claim, instance := again(steepness))
    for _ in range(_ROUNDS):
        factors = _factors([one for one in found if np.ptp(approx(one.rhs).value) <= 1e-9 * approx(one.rhs).size.max()])
        if not ((factors > 0) & (factors < np.inf)).any():
            break
        found = hypotheses(claim, instance := _moved(instance, np.where(factors > 0, factors, 1)))
    return instance


def _solved(claim: Claim, source: Source, drawn: Instance) -> Iterator[Instance]:
    parameters = {name: float(value) for name, value in drawn.parameters.items() if name != ERRORS}
    posed = Posed.of(replace(Setting.of(claim, parameters), L=parameters["L"]))
    sides = [side * (2 + k) ** 0.5 for k, goal in enumerate(posed.goals) for side in (goal.lhs, goal.rhs * 0.7)]
    everything = sum(sides[1:], sides[0])
    program = Program(posed, PosedGoal(everything, 0 * everything), substituting=True)
    program.activate_all()
    n, count = len(program.vectors), len(program.numbers)
    unit = Forms.of_matrix(np.diag(1.0 * (program.vectors == UNIT)), count)
    bounded = Forms.joined(*[unit] * (UNIT in program.vectors), program.trace, program.boxed)
    size = 1 / n + source.log_uniform(1, 30)  # the solver starts at the identity, so it gets the program over this
    limits = [*[1 / size] * (UNIT in program.vectors), *[float(n)] * (1 + 2 * count)]
    directions = source.directions(2, n)
    aim = Forms((directions.T @ directions - np.eye(n) / n)[None], source.bell(1, count) / 10)
    far, middle = (program.greatest(c * aim, bounded, limits, 1e-3, is_exact=UNIT in program.vectors) for c in (1, 0))
    share = source.share()
    mixed = replace(
        far,
        gram=size * (far.gram + share * (middle.gram - far.gram)),
        numbers=size * (far.numbers + share * (middle.numbers - far.numbers)),
    )
    for instance in islice(realised(program, mixed, is_rough=False), 1):
        with suppress(SolverError, UnmetError):
            yield met(claim, instance)
