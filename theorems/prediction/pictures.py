"""Draws the figures of Theorems 1 and 3."""

import numpy as np

from generators.equilibrium.quadratic import QuadraticEquilibrium
from generators.sets import Box, Space
from methods import prediction as methods
from methods.flows.process import Process
from theorems.language.approx import Approx, norm
from theorems.language.picture import Panel, Picture, Series
from theorems.prediction.horizons import arrival_time


def sharp_corner() -> Picture:
    alpha, corner, start = 0.5, np.zeros(2), np.array([1.0, 2.0])
    quadrant, coupling = Box(corner, np.full(2, np.inf)), np.array([[0, -0.5], [0.5, 0]])
    problem = QuadraticEquilibrium(corner, np.array([0.8, 0.8]), quadrant, coupling)
    T = float(arrival_time(problem, alpha, norm(Approx(start))).value[0, 0])
    times = np.linspace(0, 1.2 * T, 200)
    v = Process(methods.FLOW, problem, {"alpha": alpha}).trajectory(start[None], times).states[:, 0]
    u = np.array([methods.predict(problem, x, alpha) for x in v])
    paths = {"the state v": v, "the prediction ū": u}
    plane = [
        Series("Ω", [0, 2.2, 2.2, 0], [0, 0, 2.2, 2.2], "area"),
        *(Series(label, *path.T) for label, path in paths.items()),
        Series("v*", [0], [0], "points"),
    ]
    distances = [Series(label, times, np.linalg.norm(path, axis=1)) for label, path in paths.items()]
    return Picture(
        "A sharp equilibrium at the corner of a quadrant. The prediction lands on it before the time $T$, and stays. "
        "The state follows it, and never arrives.",
        [
            Panel("v₁", "v₂", plane, "equal"),
            Panel("t", "distance from v*", [*distances, Series("T", [T, T], [0, 2.2], "bound")]),
        ],
    )


def rotation() -> Picture:
    problem = QuadraticEquilibrium(np.zeros(2), np.zeros(2), Space(), np.array([[0.0, 1], [-1, 0]]))
    times, start = np.linspace(0, 50, 400), np.array([[1.0, 0]])
    panels = []
    for label, method in (("(4.2), without prediction", methods.UNCONTROLLED_FLOW), ("(4.7), with it", methods.FLOW)):
        path = Process(method, problem, {"alpha": 0.3}).trajectory(start, times).states[:, 0]
        marks = [Series("v⁰", [1], [0], "points"), Series("v*", [0], [0], "points")]
        panels.append(Panel("v₁", "v₂", [Series(label, *path.T), *marks], "equal"))
    return Picture(
        "A rotation, with $α L = 0.3$. The flow without a prediction circles for ever. With it, the flow spirals in.",
        panels,
    )
