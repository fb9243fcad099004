"""Draws the figures of Theorems 1 and 3: the balls inside the feasible set, and the paths that they allow."""

from typing import Literal

import numpy as np

from generators.convex_program.programs import Constraints, ConvexProgram
from generators.functions import Smooth
from generators.numerics.precise import Array
from generators.sets import Space
from methods import interior
from methods.flows.process import Process
from theorems.language.picture import Panel, Picture, Series

_ALPHA = 0.9
_ANGLES = np.linspace(0, 2 * np.pi, 241)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def _example() -> ConvexProgram:
    """Returns a program on an ellipse cut by a line, whose solution is the corner at the origin."""
    hessians = np.array([np.diag([0.25, 1.0]), np.zeros((2, 2))])
    constraints = Constraints(np.zeros(2), np.array([[0.45, 0.8], [0.8, -0.2]]), hessians)
    objective = Smooth(np.zeros(2), np.zeros(2), np.diag([0.2, 0.6]))
    return ConvexProgram(objective, constraints, Space(), np.array([1.0, 0.3]), np.array([-1.8, -0.8]))


def _outline(problem: ConvexProgram) -> Array:
    """Returns the feasible set's boundary, as the points at which rays from the Slater point leave it."""
    x, hessians = problem.slater, problem.inequalities.hessian_bounds[0]
    a = np.einsum("ki,mij,kj->km", _CIRCLE, hessians, _CIRCLE)
    b, c = _CIRCLE @ problem.jacobian(x).T, -problem.constraints(x)
    return np.asarray(x + _CIRCLE / ((b + np.sqrt(b * b + 2 * a * c)) / (2 * c)).max(axis=1, keepdims=True))


def _intersection(centres: Array, radii: Array) -> Array:
    """Returns the closed boundary of the intersection of two discs."""
    circles = centres[:, None] + radii[:, None, None] * _CIRCLE
    points = np.vstack(
        [circles[i][np.linalg.norm(circles[i] - centres[1 - i], axis=1) <= radii[1 - i]] for i in (0, 1)]
    )
    across, up = (points - points.mean(axis=0)).T
    order = np.argsort(np.arctan2(up, across))
    return points[np.append(order, order[0])]


def _curve(label: str, points: Array, style: Literal["line", "area", "bound", "points"] = "line") -> Series:
    return Series(label, points[:, 0], points[:, 1], style)


def balls_and_path() -> Picture:
    problem, times = _example(), np.linspace(0, 12, 121)
    path = Process(interior.FLOW, problem, {"alpha": _ALPHA}).trajectory(np.array([[-3.2, -1.4]]), times).states[:, 0]
    shown, slack = path[[0, 15, -1]], -np.array([problem.constraints(x) for x in path])
    plane = [_curve("feasible set", _outline(problem), "area")]
    for x in shown:
        centres, squares = interior.spheres(problem, x, _ALPHA)
        plane.append(_curve("balls of g₁", centres[0] + squares[0] ** 0.5 * _CIRCLE, "bound"))
        plane.append(_curve("S", _intersection(centres, squares**0.5)))
    plane += [_curve("x(t)", path), _curve("t = 0, 1.5, 12", shown, "points")]
    slacks = [Series(label, times, column) for label, column in zip(["−g₁", "−g₂"], slack.T, strict=True)]
    floors = [Series("−exp(−t) g(x⁰)", times, first * np.exp(-times), "bound") for first in slack[0]]
    return Picture(
        "The flow in an ellipse, $g₁ ≤ 0$, cut by a line, $g₂ ≤ 0$. At three times, the ellipse's ball is drawn "
        "with the part $S$ that the line's ball cuts from it. $S$ lies inside the feasible set, and does not shrink "
        "to a point as the path nears the solution in the corner. The "
        "slacks fall no faster than $exp(−t)$, so the path never reaches the boundary.",
        [Panel("x₁", "x₂", plane, "equal"), Panel("t", "slack", slacks + floors, "log y")],
    )


def iterates() -> Picture:
    problem, steps = _example(), np.arange(9.0)
    plane, distances = [_curve("feasible set", _outline(problem), "area")], []
    for alpha in (0.3, _ALPHA):
        process = Process(interior.STEP, problem, {"alpha": alpha})
        path = process.trajectory(np.array([[-3.2, -1.4]]), steps).states[:, 0]
        plane.append(_curve(f"α = {alpha}", path, "points"))
        distances.append(Series(f"α = {alpha}", steps, np.linalg.norm(path, axis=1), "points"))
    return Picture(
        "The iteration in an ellipse cut by a line, with $L₁ = 1$. Every iterate is feasible, and is nearer to the "
        "solution in the corner than the one before.",
        [Panel("x₁", "x₂", plane, "equal"), Panel("step", "|x − x*|", distances, "log y")],
    )
