"""Defines the quantities that this paper's claims share."""

from generators.convex_program.solution_set import SolutionSet
from generators.numerics.batches import batched
from methods.fourth_order import linearised_step
from theorems.language.approx import Approx, Quantity, approx
from theorems.language.model import Function, on_symbols, unknown
from theorems.language.samples import Samples


def derivatives(s: Samples) -> list[Quantity]:
    """Returns e, u′, u″, u‴ and u⁗."""
    return [s.e, s.u1, s.u2, s.u3, s.output]


def terms(s: Samples) -> list[Quantity]:
    """Returns the terms u′, β₂u″, β₃u‴ and β₄u⁗."""
    return [s.u1, s.beta2 * s.u2, s.beta3 * s.u3, s.beta4 * s.output]


def step(s: Samples) -> Quantity:
    """Returns the step D = u′ + β₂u″ + β₃u‴ + β₄u⁗."""
    first, second, third, fourth = terms(s)
    return first + second + third + fourth


@on_symbols(lambda s: s.multipliers())
def multipliers(s: Samples) -> Approx:
    """Returns the multipliers ν, from our own solution of (7).

    They need not be unique, so they count as given numbers.
    """
    alpha = approx(s.alpha)
    return s.apply(batched(lambda u, a: linearised_step(s.problem, u, a)[1]), s.u, alpha, steepness=0)


@unknown(Function("growth"))
def growth_across(s: Samples) -> Quantity:
    """Returns J's constant of strong convexity across its solutions, which may be 0."""
    return SolutionSet.of(s.problem).growth
