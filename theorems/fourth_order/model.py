"""Declares what this paper's proofs may assume: a convex program, and the optimality conditions of (7)."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from methods import fourth_order
from theorems import axioms
from theorems.fourth_order.common import growth_across
from theorems.fourth_order.definitions import FEASIBLE, linearised
from theorems.fourth_order.frequency import are_positive, coefficients, weight
from theorems.fourth_order.region import BETAS, FIVE_CONDITIONS, FREQUENCY, L0, POSITIVE, Limits, lipschitz
from theorems.language.approx import approx, square
from theorems.language.convergence import across
from theorems.language.inequality import Inequality, at_most, equal, less
from theorems.language.model import Declared, Function, Model, axiom

_HIGHEST, _MULTIPLIERS, _WEIGHT = (
    Function("u4", "vector", "the fourth derivative, at a state"),
    Function("nu_i", "number", "a multiplier of the subproblem there"),
    Function("y"),
)


def force(s: Any, D: Any, nu: Any) -> Any:
    """Returns the gradient of the subproblem's Lagrangian. By (12), its negative is normal to U₀ at u + D."""
    return D + s.alpha * s.gradient(s.u) + s.jacobian(s.u).T @ nu


def slackness(s: Any, D: Any, nu: Any) -> Inequality:
    return equal("complementary slackness in the subproblem", 0, nu @ linearised(s, D))


def meets_linearised(s: Any, D: Any) -> Inequality:
    return at_most("the new point meets the linearised constraints", linearised(s, D), 0)


def _solved(s: Any) -> tuple[Any, Any]:
    """Returns u⁗ and ν at the state."""
    highest, nu = (s.call(one, *s.state) for one in (_HIGHEST, _MULTIPLIERS))
    D = s.u1 + s.beta2 * s.u2 + s.beta3 * s.u3 + s.beta4 * highest
    s.trust("the subproblem (7) has multipliers, as Slater's condition ensures")
    s.suppose(at_most("the multipliers are not negative", 0, nu), meets_linearised(s, D), slackness(s, D, nu))
    s.point("Q", x=s.u + D, g=-force(s, D, nu))
    return highest, nu


def _flow(s: Any, *state: Any, **parameters: Any) -> Any:
    if [part.text for part in (*state, *parameters.values())] != [
        part.text for part in (*s.state, *s.process.parameters.values())
    ]:
        raise TypeError("the flow is declared only at the state")
    return _solved(s)[0]


def _schedules(s: Any) -> list[SimpleNamespace]:
    """Returns the coefficients, each with its value and with unknown derivatives at the state's time."""

    def schedule(name: str) -> SimpleNamespace:
        def at(order: int, t: Any) -> Any:
            if t.text != s.time.text:
                raise TypeError("a coefficient is declared only at the state's time")
            return s.call(Function(f"{name}_d{order}")) if order else getattr(s, name)

        return SimpleNamespace(derivative=at)

    return list(map(schedule, BETAS))


def _weight(s: Any) -> Any:
    s.trust("the weight y, which is computed in numbers, is positive; the inequality holds for every y > 0")
    s.suppose(less("y > 0", 0, y := s.call(_WEIGHT)))
    return y


@axiom(a="vector", b="vector")
def bends_across(s: Any, a: Any, b: Any) -> Inequality:
    bend = growth_across(s) / 2 * square(across(s, a - b))
    return at_most(
        "J is strongly convex across its solutions, with a constant that may be 0", bend, axioms.height(s, a, b)
    )


def _common_constant(s: Any) -> None:
    L = lipschitz(s.problem)
    s.suppose(
        at_most("J′ has the constant", s.problem.lipschitz, L),
        at_most("each g′ has it", s.problem.constraint_lipschitz, L),
    )


def _slater(s: Any) -> None:
    s.point("Q", x=(c := approx(s.problem.slater)))
    s.suppose(less("the Slater point is strictly feasible", s.constraints(c), 0))


def is_feasible(s: Any) -> Inequality:
    return at_most("z is feasible", s.constraints(s.z), 0)


MODEL = Model(
    [
        *axioms.CONVEX_PROGRAM,
        Declared("f", "Lmax is a Lipschitz constant of all the gradients", [bends_across], _common_constant),
    ],
    {
        "Slater's condition holds": Declared("g", "Slater's condition holds", given=_slater),
        POSITIVE.text: Declared("alpha", "the step is positive", given=lambda s: s.suppose(less("α > 0", 0, s.alpha))),
        FEASIBLE.text: Declared("g", "z is feasible", given=lambda s: s.suppose(is_feasible(s))),
    },
    axioms.CONSTANTS,
    axioms.ORACLES | {"multipliers": lambda s: _solved(s)[1], "schedules": _schedules, "weight": _weight},
    {fourth_order.FLOW: _flow},
)


def _positive(s: Any) -> None:
    s.suppose(less("α > 0", 0, s.alpha))
    s.suppose(*(less(f"β{k} > 0", 0, beta) for k, beta in zip("₂₃₄", coefficients(s)[1:], strict=True)))


def _first_and_fifth(s: Any) -> None:
    kappa, b2, b3, b4 = coefficients(s)
    s.suppose(less("the first condition", b2, kappa), less("the fifth condition", 3 * b4 + b2 * b4**2, b2 * b3))


def _frequency(s: Any) -> None:
    """Supposes a y > 0 with m₂ > 0 and m₃ > 0. The docstring of `frequency` says why there is one."""
    s.trust("the frequency condition gives some y > 0 with m₂ > 0 and m₃ > 0, by the intermediate value theorem")
    s.suppose(less("y > 0", 0, weight(s)))
    s.suppose(*are_positive(s)[1:])


CONSTANT_MODEL = replace(
    MODEL,
    meanings={
        **MODEL.meanings,
        POSITIVE.text: Declared("alpha", "the step and the coefficients are positive", given=_positive),
        FIVE_CONDITIONS.text: Declared("beta", "the first and the fifth conditions hold", given=_first_and_fifth),
        FREQUENCY.text: Declared("beta", "the frequency condition holds", given=_frequency),
    },
    oracles={
        **MODEL.oracles,
        "limits": lambda s: Limits(1 - s.alpha * L0(s.problem), s.beta2, s.beta3, s.beta4),
        "weight": lambda s: s.call(_WEIGHT),
    },
)
"""In this model the coefficients are constant, so that α is α₁ and each βᵢ is its limit."""
