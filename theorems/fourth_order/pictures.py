"""Draws the coefficients that the theorem allows beside the stable ones, and a trajectory from each region."""

import numpy as np

from generators.convex_program.programs import Constraints, ConvexProgram
from generators.functions import Smooth
from generators.numerics.precise import Array
from generators.sets import Space
from methods.flows.process import Process
from methods.fourth_order import FLOW
from theorems.fourth_order.region import L0, Limits
from theorems.language.picture import Panel, Picture, Series

KAPPA, BETA2 = 0.9, 0.7
EXAMPLES = {"mended": (0.17, 0.011), "printed, not mended": (0.1, 0.02), "unstable": (0.1, 0.07)}


def area(label: str, inside: Array, beta3: Array, beta4: Array) -> Series:
    """Returns the outline of a region of the grid that meets each vertical line in one interval."""
    met = inside.any(axis=0)
    low, high = beta4[inside.argmax(axis=0)], beta4[::-1][inside[::-1].argmax(axis=0)]
    return Series(label, np.append(beta3[met], beta3[met][::-1]), np.append(low[met], high[met][::-1]), "area")


def _distance(label: str, beta3: float, beta4: float) -> Series:
    """Returns the flow's distance from the solution, from u = 1 at rest, for J = u²/2 − u and g = u."""
    zero, one = np.zeros(1), np.ones(1)
    problem = ConvexProgram(Smooth(zero, zero, np.eye(1)), Constraints(zero, np.eye(1)), Space(), one, -one)
    parameters = {"alpha": (1 - KAPPA) / L0(problem), "beta2": BETA2, "beta3": beta3, "beta4": beta4}
    times = np.linspace(0, 40, 200)
    states = Process(FLOW, problem, parameters).trajectory(np.eye(4, 1), times).states
    return Series(label, times, np.abs(states[:, :, 0]) @ [1, 1, BETA2, beta3])


def regions() -> Picture:
    beta3, beta4 = np.linspace(0, BETA2, 400), np.linspace(0, 0.125, 1000)
    grid = Limits(KAPPA, BETA2, beta3, beta4[:, None])
    marked = np.array(list(EXAMPLES.values()))
    plane = [
        area("stable", grid.damping > 0, beta3, beta4),
        area("printed", grid.as_printed, beta3, beta4),
        area("mended", grid.as_printed & grid.third_mended, beta3, beta4),
        Series("the three runs", marked[:, 0], marked[:, 1], "points"),
    ]
    runs = [_distance(f"run: {label}", *betas) for label, betas in EXAMPLES.items()]
    return Picture(
        f"Left: the coefficients that the five conditions allow at $κ = {KAPPA}$ and $β₂ = {BETA2}$, as printed and "
        "with the third mended. Both lie inside the region where an active constraint is linearly stable. Right: the "
        "flow for $J = u²/2 − u$ and $g = u$, from $u = 1$ at rest, at the three marked points.",
        [Panel("β₃", "β₄", plane), Panel("t", "|e| + |u′| + β₂|u″| + β₃|u‴|", runs, "log y")],
    )
