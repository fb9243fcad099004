"""Reads a class of problems, and values of the parameters, from what a claim in the long form draws.

Nothing here is sound enough for a proof. It need not be for a counterexample, which a real run confirms.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from generators.hard import ConvexInterpolant
from generators.minimisation import Minimisation
from generators.numerics.precise import Array
from generators.sets import Space
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from lyapcheck.symbolic.tracer import Role, Setting
from lyapcheck.symbolic.values import UntraceableError
from reports.record import Part
from theorems import catalogue
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.claim import Claim, Experiment

_PROBES = 96


def settings(claim: Claim, experiment: Experiment, part: Part, seed: int, count: int) -> Iterator[Setting]:
    """Yields settings to trace. A user's family that draws no convex interpolant may be narrower, and is refused."""
    probes = (experiment.family(Source.seeded("probe", k, size=2)) for k in range(_PROBES))
    for problem in probes:
        if type(problem) is not Minimisation or problem.strong_convexity < 0:
            raise UntraceableError("its problems are not those of a named class")
        if isinstance(problem.objective.ridges, ConvexInterpolant) or claim in catalogue.claims():
            break
    else:
        raise UntraceableError("its family is narrower than a named class")
    found = list(_drawn(claim, experiment, part, seed, count))
    # The widest class comes first.
    yield from sorted(found, key=lambda one: one is not max(found, key=_condition))


def _condition(setting: Setting) -> float:
    return getattr(setting.problems, "kappa", None) or math.inf


def _drawn(claim: Claim, experiment: Experiment, part: Part, seed: int, count: int) -> Iterator[Setting]:
    statement = claim.at_states if part == "states" else claim.along
    for index in range(count):
        source = Source.seeded(seed, "worst", experiment.name, index, size=3)
        trial = Trial(experiment, instance := experiment.draw(source))
        if not isinstance(problem := instance.problem, Minimisation) or trial.unmet(claim):
            continue
        if 0 <= (ell := float(problem.strong_convexity)) < 0.999 * (L := float(problem.lipschitz)) and statement:
            problems = SmoothConvex(kappa=L / ell if ell else None, on_set=not isinstance(problem.region, Space))
            steps = math.ceil(experiment.horizon(trial.states)) if experiment.horizon and part != "states" else None
            time = float(trial.states.time.value[0, 0])
            roles, ties = _roles(trial, None if claim in catalogue.claims() else source.free)
            yield Setting(problems, statement, instance.parameters, roles, ties, experiment.method, steps, L, time)


def _roles(trial: Trial, free: list[Array] | None) -> tuple[dict[str, Role], dict[str, str]]:
    """Infers each vector's role, and which vectors are equal. A user's vector must be one of the `free` draws."""
    vectors, method = {k: v for k, v in trial.instance.vectors.items() if k != "t"}, trial.experiment.method
    derivatives = method.state[1:] if method and not method.discrete else ()
    roles, ties = dict[str, Role](), dict[str, str]()
    for name, rows in vectors.items():
        if twin := next((other for other in roles if np.array_equal(vectors[other], rows)), None):
            ties[name] = twin
        elif not rows.any():
            roles[name] = "zero"
        elif free is not None and not any(np.array_equal(rows, one) for one in free):
            raise UntraceableError(f"its {name} is not drawn by points or offsets")
        elif name in derivatives:
            roles[name] = "offset"
        else:
            roles[name] = "inside" if all(map(trial.instance.problem.region.contains, rows)) else "point"
    return roles, ties
