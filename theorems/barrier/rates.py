"""What Theorems 2, 3 and 5 share: starts near x*, and the bounds from both sides that `local` proves for them."""

from typing import Any

import numpy as np

from generators.barrier import drawn_in, restored
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.precise import Array, floats
from generators.source import Source
from generators.transforms import SquareOrSine, Transform
from theorems.approx import Approx, exp, norm, square, surely_below
from theorems.barrier.common import CONDITION_1, CONDITIONS_2_3, REGULAR, SECOND_ORDER, STRICT, is_feasible
from theorems.barrier.local import Local, local
from theorems.claim import Condition
from theorems.inequality import Inequalities, at_most, time_to_converge, under_envelope
from theorems.samples import Samples

SUFFICIENT = [CONDITION_1, CONDITIONS_2_3, REGULAR, STRICT, SECOND_ORDER]
_MOST_STEPS = 150


def near(s: Samples) -> Local:
    return local(s.problem, s.theta, float(s.tau))


def _alpha(s: Samples) -> Any:
    return s.instance.parameters.get("alpha")


def in_modes(s: Samples, vector: Approx) -> Approx:
    return Approx(near(s).modes[None]) @ vector


def is_near(s: Samples) -> Array:
    return np.asarray(floats(norm(in_modes(s, s.e)).value) < near(s).radius(_alpha(s)))


NEAR = Condition(
    "the start is near enough: in the coordinates $z$ of the modes of $Q$, a proved bound $K |z|²$ on the nonlinear "
    "terms is at most a quarter of what the slowest mode loses",
    lambda s: is_near(s)[0],
)
SHORT_STEP = Condition("$0 < α < 2/λ*$", lambda s: s.alpha > 0 and near(s).ratio(s.alpha) < 1)


def follows_linear_part(s: Samples, label: str, change: Approx, alpha: Any = 1) -> Inequalities:
    """Each mode changes at the speed that its own root sets, neither slower nor faster."""
    z = in_modes(s, s.e)
    linear, allowed = alpha * (near(s).roots * z), alpha * near(s).remainder.constant * square(z)
    yield at_most(label, norm(in_modes(s, change) + linear), allowed, scale=norm(linear), where=is_near(s))


def between_envelopes(s: Samples, exponent: Any) -> Inequalities:
    z, decay = in_modes(s, s.e), exp(-exponent * s.time)
    start = norm(z).first
    yield under_envelope("no slower than the rate", norm(z), start * 4 * decay / (3 + decay))
    excited = abs(z.first[near(s).slowest(_alpha(s))]) - 4 / 9 * start
    yield at_most("no faster than the rate", excited * decay, norm(z), where=surely_below(0, excited))


def step_exponent(s: Samples) -> float:
    """−ln ρ. No start is near enough if ρ = 0."""
    return float(-np.log(near(s).ratio(s.alpha)))


def steps_between_envelopes(s: Samples) -> Inequalities:
    yield from between_envelopes(s, step_exponent(s))


def steps_to_converge(s: Samples) -> float:
    """The envelopes hold at every step, so a slow iteration need not be followed to the end."""
    return min(time_to_converge(step_exponent(s), 4 / 3), _MOST_STEPS)


def steep_transform(problem: KuhnTuckerProblem) -> Transform:
    return SquareOrSine.onto(problem.region, len(problem.solution))


def starts(source: Source, at: Local, alpha: Any = None, *, inside: bool = True, feasible: bool = False) -> Array:
    """States that are near enough. The first, and about half of the others, lean towards the slowest mode."""
    problem, radius, sides = at.problem, at.radius(alpha), int(at.held.sum())
    z = source.directions(source.samples, len(at.roots))
    leaning = np.append(not source.chance(0.2), source.chance(0.5, source.samples - 1))
    z[:, at.slowest(alpha)] *= 1 - leaning
    z[:, at.slowest(alpha)] += 2 * leaning * (1 - 2 * source.chance(0.5, source.samples))
    if inside:
        z[:, :sides] = np.abs(z[:, :sides]) * at.inward[at.held]
    shares = np.append(source.uniform(0.5, 0.95), source.log_uniform(0.003, 0.95, source.samples - 1))
    z *= (radius * shares / np.linalg.norm(z, axis=1))[:, None]

    def place(e: Array) -> Array:
        x = problem.project(problem.solution + e) if inside else problem.solution + e
        return restored(problem, x, 0 * at.u) if feasible else x

    def accept(x: Array) -> bool:
        is_close = np.linalg.norm(at.modes @ (x - problem.solution)) < radius
        return bool(is_close and (not feasible or is_feasible(problem, x)))

    return np.array([drawn_in(e, place, accept) for e in z @ at.shapes.T])
