"""States what Theorems 2, 3 and 5 share: the bounds from both sides that `neighbourhood` proves for starts near x*."""

import numpy as np

from generators.numerics.names import named
from generators.numerics.precise import Array, Number, floats
from theorems.barrier.common import CONDITION_1, CONDITIONS_2_3, REGULAR, SECOND_ORDER, STRICT
from theorems.barrier.neighbourhood import Neighbourhood, neighbourhood
from theorems.language.approx import Approx, Quantity, exp, norm, square, surely_below, where
from theorems.language.claim import Condition
from theorems.language.inequality import Inequalities, Inequality, at_most, under_envelope
from theorems.language.samples import Samples

SUFFICIENT = [CONDITION_1, CONDITIONS_2_3, REGULAR, STRICT, SECOND_ORDER]
MOST_STEPS = 150


def near(s: Samples) -> Neighbourhood:
    return neighbourhood(s.problem, s.theta, float(s.tau))


def step_length(s: Samples) -> Quantity:
    """Returns the step α of an iteration, and None for the flow."""
    return s.instance.parameters.get("alpha")


def in_modes(s: Samples, vector: Approx) -> Approx:
    return Approx(near(s).modes[None]) @ vector


def is_near(s: Samples) -> Array:
    return np.asarray(floats(norm(in_modes(s, s.e)).value) < near(s).radius(step_length(s))) & near(s).is_proved


NEAR = Condition(
    "the start is near enough: in the coordinates $z$ of the modes of $Q$, a proved bound $K |z|²$ on the nonlinear "
    "terms is at most a quarter of what the slowest mode loses",
    lambda s: is_near(s)[0],
    ours=True,
)
NEARBY_MEANS = (
    "The paper names no neighbourhood and no constant. We prove both, in the coordinates of the modes of $Q$, and "
    "check the envelope that follows. We also check that a start which excites the slowest mode converges no faster. "
    "Where the proved radius is lost in rounding, we start further out, and a trajectory can only speak for the claim."
)
FOLLOWED_FOR = f"An iteration is followed until its envelope has fallen a thousandfold, or for {MOST_STEPS} steps."


def is_short(s: Samples) -> bool:
    named("λ*", near(s).roots.max(), "the greatest eigenvalue of Q")
    return bool(s.alpha > 0 and near(s).ratio(s.alpha) < 1)


SHORT_STEP = Condition("$0 < α < 2/λ*$", is_short)


def nonlinear_part(s: Samples) -> tuple[Approx, Array]:
    """Returns a bound on |R|, and the states at which it is proved and is small beside the linear part.

    Near enough, it is the K|z|² that the envelopes rest on. Further out, it is the sharper bound in |e| that gave K.
    """
    at, z = near(s), in_modes(s, s.e)
    bound = where(is_near(s), at.constant * square(z), at.rest * square(s.e))
    return bound, at.is_proved & (norm(s.e).size < at.ball) & (4 * bound.size < norm(at.roots * z).size)


def follows_linear_part(s: Samples, label: str, change: Approx, alpha: Number = 1) -> Inequalities:
    """States that each mode changes at the speed that its own root sets, neither slower nor faster."""
    linear, (bound, applies) = alpha * (near(s).roots * in_modes(s, s.e)), nonlinear_part(s)
    yield at_most(label, norm(in_modes(s, change) + linear), alpha * bound, scale=norm(linear), where=applies)


def _arrives(distance: Approx, envelope: Approx) -> Inequality:
    """States that x tends to x* at the rate.

    The last sample decides an instance, if its error is below both the envelope and what the envelope has fallen by.
    """
    first, last = envelope.first.size.item(), envelope.last.size.item()
    resolution = min(1, first / last - 1) if last else 0
    return Inequality("x → x* at the rate", distance.last, "≤", envelope.last, resolution=resolution, is_limit=True)


def between_envelopes(s: Samples) -> Inequalities:
    """States that |z| lies between the two envelopes of step 6 of `Neighbourhood`."""
    z, decay = in_modes(s, s.e), exp(-near(s).exponent(step_length(s)) * s.time)
    start = norm(z).first
    envelope = start * 4 * decay / (3 + decay)
    yield under_envelope("no slower than the rate", norm(z), envelope)
    yield _arrives(norm(z), envelope)
    excited = abs(z.first[near(s).slowest(step_length(s))]) - 4 / 9 * start
    yield at_most("no faster than the rate", excited * decay, norm(z), where=surely_below(0, excited))
