"""This result is ours. At some coefficients that meet the five conditions as printed, the flow can circle for ever.

So the sign in the third condition matters: with a plus the theorem is false, and with a minus it is true.

With χ(s) = β₄s⁴ + β₃s³ + β₂s² + s and p = −Re(1/χ), the frequency condition fails where p ≥ 1 − α₁L₀/4 at some
imaginary s. The construction needs p > 1, so it reaches only a part of that sliver.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from generators.convex_program.whirl import Whirl
from generators.numerics.precise import Real, like
from generators.source import Source
from methods import fourth_order
from methods.flows.process import Process
from theorems.fourth_order.pictures import area
from theorems.fourth_order.region import AS_PRINTED, BETAS, L0, Limits
from theorems.language.approx import Quantity, norm, square, surely_below
from theorems.language.claim import Claim, Condition, Drawn, Experiment, Headline, Rater
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples

EXAMPLE, KAPPA = Whirl(0.9999, 0.5923, 0.185, 0.5), 0.99999


def _circles(s: Samples) -> Quantity:
    if not (isinstance(s.problem, Whirl) and all(getattr(s, name) == getattr(s.problem, name) for name in BETAS)):
        return False
    turn = s.problem.frequency * like([[0, -1], [1, 0]], s.u.value)
    misses = [norm(later - turn @ earlier) for earlier, later in zip(s.state, s.state[1:], strict=False)]
    return ~surely_below(0, sum(misses, abs(square(s.u) - 1)))


def turns(s: Samples) -> Inequalities:
    yield equal("u⁗ = ω⁴u", s.output, s.problem.frequency**4 * s.u, scale=1)
    offset, change = s.z - s.u, s.jacobian(s.z) - s.jacobian(s.u)
    rise = s.constraints(s.z) - s.constraints(s.u) - s.jacobian(s.u) @ offset
    squares = (change * change) @ like(np.ones(2), s.u.value)
    yield at_most(
        "each gᵢ is convex, with an L-Lipschitz gradient", squares / (2 * s.problem.constraint_lipschitz), rise
    )


def keeps_turning(s: Samples) -> Inequalities:
    yield equal("|u| = 1", norm(s.u), 1)


# How it is checked.

FLOW = replace(fourth_order.FLOW, jacobian=None)  # these constraints have no Hessians


def _whirl(source: Source) -> Whirl:
    beta2, beta4 = 1 - source.uniform(2e-5, 1e-4), source.uniform(0.18, 0.185)
    return Whirl(beta2, (beta2**2 + beta4) / 2 - source.uniform(2e-5, 6e-5), beta4, 0.5)


def _on_the_circle(problem: Whirl, angles: Real) -> dict[str, Any]:
    rows = [np.exp(1j * angles) * (1j * problem.frequency) ** k for k in range(4)]
    return {name: np.column_stack([z.real, z.imag]) for name, z in zip(FLOW.state, rows, strict=True)}


def _parameters(problem: Whirl) -> dict[str, Any]:
    return {"alpha": float((1 - KAPPA) / L0(problem)), **{name: getattr(problem, name) for name in BETAS}}  # type: ignore[arg-type]


def _setup(source: Source, problem: Whirl) -> Drawn:
    others = source.log_uniform(1e-4, 3, source.samples, 1) * source.directions(source.samples, 2)
    return _parameters(problem), {**_on_the_circle(problem, source.uniform(0, 2 * np.pi, source.samples)), "z": others}


SLIVER = Experiment(
    "fourth-order.sliver",
    FLOW,
    _whirl,
    _setup,
    lambda s: 2 * np.pi / float(s.problem.frequency),
    about="Four constraints in the plane, for one turn, with $β₂$ just below 1, $β₃$ near 0.59 and $β₄$ near 0.18.",
)


def _picture(_: Rater) -> Picture:
    beta3, beta4 = np.linspace(0.58, 0.595, 150), np.linspace(0.16, 0.195, 300)
    grid = Limits(KAPPA, EXAMPLE.beta2, beta3, beta4[:, None])
    plane = [
        area("printed", grid.as_printed, beta3, beta4),
        area("its sliver", grid.as_printed & ~grid.frequency, beta3, beta4),
        Series("the example", [EXAMPLE.beta3], [EXAMPLE.beta4], "points"),
    ]
    start, times = np.array([row[0] for row in _on_the_circle(EXAMPLE, np.zeros(1)).values()]), np.linspace(0, 60, 300)
    states = Process(FLOW, EXAMPLE, _parameters(EXAMPLE)).trajectory(start, times).states[:, 0]
    path = [
        Series("first coordinate", times, states[:, 0]),
        Series("|u|", times, np.linalg.norm(states, axis=1), "bound"),
    ]
    return Picture(
        f"Left: the tip of the printed region at $κ = {KAPPA}$ and $β₂ = {EXAMPLE.beta2}$, and the sliver where the "
        "frequency condition fails. Right: the flow at the marked point, integrated numerically.",
        [Panel("β₃", "β₄", plane), Panel("t", "u", path)],
    )


CLAIM = Claim(
    "fourth-order.frequency.cycle",
    "With the third condition's plus sign, $u(t)$ need not converge. For $J = 0$, four convex $gᵢ$ in the plane, "
    "$κ = 0.99999$ and $(β₂, β₃, β₄)$ near $(0.9999, 0.5923, 0.185)$, $u = (cos(t/2), sin(t/2))$ solves (3).",
    [SLIVER],
    kind="improvement",
    source="ours, beside the theorem",
    hypotheses=[*AS_PRINTED, Condition("the program is that one, and the state lies on that orbit", _circles)],
    at_states=turns,
    along=keeps_turning,
    reading="The manual proves this by hand at those coefficients, and the run checks it in numbers nearby. The "
    "construction needs $p = −Re(1/z) > 1$ for the $z$ of the frequency condition, which fails as soon as $p ≥ k$. In "
    "the rest of the sliver we know neither a cycle nor a proof. It is no fault of the theorem with a minus.",
    headline=Headline("In a part of the sliver where that condition fails, the flow can circle for ever.", _picture),
)
