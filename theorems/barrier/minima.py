"""The pictures of Theorems 1 and 4: how f rises around a Kuhn–Tucker point on the parabola x₁ = x₂²/2."""

import numpy as np

from generators.functions import Smooth
from generators.kuhn_tucker import Bends, PlantedKuhnTucker
from generators.sets import Space
from theorems.picture import Panel, Picture, Series


def _example(curvature: float) -> PlantedKuhnTucker:
    """f = x₁ + (curvature − 1)x₂²/2 and g = x₂²/2 − x₁, so that (2.13) asks for curvature > 0."""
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
