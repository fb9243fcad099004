"""Describes the parameters that the theorem allows, and a map onto them."""

from typing import Any, NamedTuple

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.precise import Real, floats
from methods.fourth_order import Settling, Swinging
from theorems.language.claim import Condition
from theorems.language.model import Function, on_symbols, unknown
from theorems.language.samples import Samples

BETAS = ("beta2", "beta3", "beta4")


@unknown(Function("Lmax"))
def lipschitz(problem: ConvexProgram) -> Real:
    """Returns the least L of (15): the greatest Lipschitz constant of the gradients of J and the gᵢ."""
    return max([problem.lipschitz, *problem.constraint_lipschitz])


def L0(problem: ConvexProgram) -> Real:
    return lipschitz(problem) * (1 + 2 * problem.multipliers.sum())


def step_range(s: Samples) -> tuple[Real, Real]:
    """Returns the bounds α₀ and α₁ of the step."""
    alpha = s.instance.parameters["alpha"]
    return (alpha.low, alpha.high) if isinstance(alpha, Swinging) else (alpha, alpha)


@on_symbols(lambda s: s.schedules())
def schedules(s: Samples) -> list[Settling]:
    """Returns β₂(t), β₃(t) and β₄(t). A constant has no excess."""
    given = [s.instance.parameters[name] for name in BETAS]
    return [beta if isinstance(beta, Settling) else Settling(beta, 0 * beta) for beta in given]


class Limits(NamedTuple):
    """This holds κ = 1 − α₁L₀ and the limits of the βᵢ: all that the five conditions read."""

    kappa: Real
    beta2: Real
    beta3: Real
    beta4: Real

    @property
    def as_printed(self) -> Any:
        k, b2, b3, b4 = self
        return (
            (k - b2 > 0)
            & (k * b2**2 + b4 - 2 * b3 > 0)
            & (k * b3**2 + 2 * b2 * b4 > 0)
            & (b2 - 3 * b3 / 2 - b3 * b4 > 0)
            & (b2 * b3 - 3 * b4 - b2 * b4**2 > 0)
        )

    @property
    def third_mended(self) -> Any:
        return self.kappa * self.beta3**2 - 2 * self.beta2 * self.beta4 > 0

    @property
    def k(self) -> Real:
        """Returns 1 − α₁L₀/4, the key inequality's own constant."""
        return (3 + self.kappa) / 4

    @property
    def dissipation(self) -> list[Real]:
        """Returns c₁ to c₄, for which k|D|² + ⟨D, e⟩ is a derivative plus Σcⱼ|uⱼ|²."""
        k, (_, b2, b3, b4) = self.k, self
        return [k - b2, k * (b2**2 - 2 * b3) + b4, k * (b3**2 - 2 * b2 * b4), k * b4**2]

    @property
    def frequency(self) -> Any:
        """Tells whether c₁ + c₂w + c₃w² + c₄w³ > 0 for all w ≥ 0. It is least at 0, or at its last turning point."""
        c1, c2, c3, c4 = map(floats, self.dissipation)
        far = np.sqrt(np.maximum(c3**2 - 3 * c2 * c4, 0)) + abs(c3) + np.finfo(float).tiny
        w = np.maximum(np.where(c3 > 0, -c2 / far, far / (3 * c4)), 0)
        return (c1 > 0) & (c1 + w * (c2 + w * (c3 + w * c4)) > 0)

    @property
    def damping(self) -> Any:
        """Returns Hurwitz's determinant. Where it is positive, β₄s⁴ + β₃s³ + β₂s² + s + 1 has only decaying modes."""
        return self.beta2 * self.beta3 - self.beta4 - self.beta3**2


def limits(s: Samples) -> Limits:
    return Limits(1 - step_range(s)[1] * L0(s.problem), *(beta.limit for beta in schedules(s)))


POSITIVE = Condition(
    "$0 < α₀ ≤ α(t) ≤ α₁$, and for $t ≥ 0$ each $βᵢ(t)$ falls to a positive limit, with derivatives of alternate signs",
    lambda s: step_range(s)[0] > 0 and min(limits(s)[1:]) > 0 and (s.time.value >= 0).all(),
)
FIVE_CONDITIONS = Condition(
    "in the limit, $κ > β₂$, $κ β₂² + β₄ > 2 β₃$, $κ β₃² + 2 β₂ β₄ > 0$, $β₂ > 3/2 β₃ + β₃ β₄$ and "
    "$β₂ β₃ > 3 β₄ + β₂ β₄²$",
    lambda s: limits(s).as_printed,
)
THIRD_MENDED = Condition("in the limit, $κ β₃² > 2 β₂ β₄$", lambda s: limits(s).third_mended)
CONSTANT = Condition("the $βᵢ$ are constant", lambda s: not any(beta.excess for beta in schedules(s)), ours=True)
FREQUENCY = Condition(
    "the frequency condition: in the limit, $k |z|² + Re z > 0$ for $k = 1 − α₁ L₀/4$ and "
    "$z = β₄ s⁴ + β₃ s³ + β₂ s² + s$ at every imaginary $s ≠ 0$, as the mended third condition implies",
    lambda s: limits(s).frequency,
    ours=True,
)
AS_PRINTED = [POSITIVE, FIVE_CONDITIONS]


def greatest_beta3(kappa: float, beta2: float, ratio: float) -> float:
    """Returns the greatest β₃ that the second, fourth and fifth conditions allow, when β₄ = ratio·β₂β₃."""
    second = kappa * beta2**2 / (2 - ratio * beta2)
    fourth = 4 * beta2 / (3 + (9 + 16 * ratio * beta2**2) ** 0.5)
    fifth = (1 - 3 * ratio) / (ratio * beta2) ** 2
    return float(min(second, fourth, fifth))


def limits_at(kappa: float, first: float, second: float, third: float, *, mended: bool) -> Limits:
    """Maps three fractions between 0 and 1 onto the whole printed region for this κ, or onto the mended one."""
    beta2 = kappa * first
    ratio = second * (kappa**2 / (2 + (4 - 2 * beta2 * kappa**2) ** 0.5) if mended else 1 / 3)
    low = 2 * ratio * beta2**2 / kappa if mended else 0
    beta3 = low + third * (greatest_beta3(kappa, beta2, ratio) - low)
    return Limits(kappa, beta2, beta3, ratio * beta2 * beta3)
