"""Draws the figures of Theorems 1, 2 and 4."""

import numpy as np

from generators.functions import Smooth
from generators.kuhn_tucker.problems import Bends, PlantedKuhnTucker
from generators.kuhn_tucker.transforms import SquareOrSine
from generators.sets import Box, Space
from methods.barrier import FLOW
from methods.flows.linearise import linearise
from methods.flows.process import Process
from theorems.barrier.local import Local
from theorems.language.picture import Panel, Picture, Series


def _example(curvature: float) -> PlantedKuhnTucker:
    """Returns the problem f = x₁ + (curvature − 1)x₂²/2, g = x₂²/2 − x₁, which meets (2.13) if curvature > 0."""
    lagrangian = Smooth(np.zeros(2), np.zeros(2), np.diag([0, curvature]))
    bends = Bends(np.ones((1, 1)), np.array([[0.0, 1]]))
    return PlantedKuhnTucker(lagrangian, Space(), np.array([[-1.0, 0]]), np.ones(1), bends=bends)


def with_equality() -> Picture:
    t = np.linspace(-1, 1, 81)
    curve, tangent = np.column_stack([t * t / 2, t]), np.column_stack([0 * t, t])
    series = [
        Series("on X, with (2.13)", t, list(map(_example(0.5).value, curve))),
        Series("on X, without it", t, list(map(_example(-0.2).value, curve))),
        Series("on the tangent line, with (2.13)", t, list(map(_example(0.5).value, tangent)), "bound"),
    ]
    return Picture(
        "A concave $f$ on the parabola $x₁ = x₂²/2$. It is the Lagrange function's curvature that decides: with "
        "(2.13), $f$ rises along $X$ though it falls along the tangent line.",
        [Panel("x₂", "f − f*", series)],
    )


def with_inequality() -> Picture:
    problem, r = _example(0.5), np.geomspace(0.001, 1, 40)
    paths = {"along the boundary": np.column_stack([r * r / 2, r]), "into the set": np.column_stack([r, 0 * r])}
    series = [Series(name, np.linalg.norm(x, axis=1), list(map(problem.value, x))) for name, x in paths.items()]
    return Picture(
        "A concave $f$ on $x₁ ≥ x₂²/2$. Strict complementarity makes $f$ rise at first order into the set, and (2.13) "
        "makes it rise at second order along the boundary.",
        [Panel("|x − x*|", "f − f*", series, "log")],
    )


def three_groups() -> Picture:
    hessian = np.array([[-1.0, 1, 0, 0], [1, 1, 0, 0], [0, 0, 2, 0], [0, 0, 0, -0.4]])
    problem = PlantedKuhnTucker(
        Smooth(np.array([0.0, 1, 1, 1]), np.array([1.5, 0, 0, 0]), hessian),
        Box(np.zeros(4), np.full(4, np.inf)),
        np.array([[1.0, 0.3, 0.3, 1]]),
        np.ones(1),
        bends=Bends(np.array([[0.5]]), np.array([[0.0, 1, -1, 0]])),
    )
    theta, taus, times = SquareOrSine.onto(problem.region, 4), np.linspace(0.1, 2.5, 13), np.linspace(0, 20, 81)
    at, ends = Local(problem, theta, 1.0), taus[[0, -1]]

    def process(tau: float) -> Process:
        return Process(FLOW, problem, {"tau": tau, "theta": theta})

    measured = np.array([-linearise(process(tau)).real for tau in taus])
    groups = [Series("the sides, (3.3)", ends, [root, root]) for root in at.side_roots]
    groups += [Series("the constraints, τ", ends, ends)]
    groups += [Series("the tangent space, (3.6)", ends, [root, root]) for root in at.tangent_roots]
    groups += [Series("measured", taus.repeat(4), measured.ravel(), "points")]
    curves = []
    for tau in (0.3, 2.0):
        states = process(tau).trajectory(np.array([[0.4, 1.5, 0.8, 1.3]]), times).states[:, 0]
        distance, rate = np.linalg.norm(states - problem.solution, axis=1), Local(problem, theta, tau).roots.min()
        curves += [Series(f"τ = {tau:g}", times, distance)]
        curves += [Series("the rate (3.7)", times, 2 * distance[0] * np.exp(-rate * times), "bound")]
    return Picture(
        "A nonconvex problem in four variables, with one curved constraint and a solution on one side of the orthant. "
        "The eigenvalues of the flow's own Jacobian fall into three groups, and only one group moves with $τ$. "
        "The least eigenvalue sets the rate.",
        [Panel("τ", "eigenvalues of Q", groups), Panel("t", "|x − x*|", curves, "log y")],
    )
