"""Draws a witness in one or two variables: its function or its set, its path, and where the bound is crossed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from generators.composed import Composed
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, floats
from generators.operators import FixedPoint
from lyapcheck.explaining.calculation import Calculation
from lyapcheck.explaining.composed import kind
from lyapcheck.explaining.notation import below, part_symbol, written
from lyapcheck.sampling.finding import Finding
from lyapcheck.sampling.trial import Trial
from reports.record import Panel, Picture, Series
from reports.written import side_names
from theorems.language.approx import approx
from theorems.language.claim import Claim, Statement
from theorems.language.inequality import asserted
from theorems.language.samples import Samples

_MOST_MARKS, _MOST_SAMPLES, _LONGEST_NAME = 5, 300, 52


def _series(label: str, x: Any, y: Any, style: str = "line") -> Series:
    x, y = ([float(f"{v:.5g}") if np.isfinite(v) else None for v in floats(side).ravel()] for side in (x, y))
    return {"label": label, "x": x, "y": y, "style": style}


@np.errstate(all="ignore")
def picture(trial: Trial, judged: Trial, claim: Claim, found: Finding, calculation: Calculation) -> Picture | None:
    """Returns a witness's picture, if it can have one. `trial` is in floats, and `judged` gave the finding."""
    n, letters = trial.instance.dimension, calculation.letters
    if n > 2 or calculation.spectrum:
        return None
    marks = {f"{letters.point}*": trial.instance.problem.solution}
    steps = [step for step, _ in calculation.shown if step.values.shape == (n,)]
    asked = {arg for other, _ in calculation.shown for arg in other.args[:1] if other.name[:5] != "error"}
    visited = [step for step in steps if step.is_point or (step in asked and step.kind != "oracle")]
    path = floats(judged.path.trajectory.states[:, 0]) if found.times is not None else None
    if path is not None:
        end = judged.path.trajectory.times.searchsorted(found.moments[-1])
        marks |= {"the start": path[0], "where it fails": path[end]}
        path = path[: end + 1][:: 1 + end // _MOST_SAMPLES]
    else:
        if len(visited) > _MOST_MARKS:
            path, visited = floats([s.values for s in visited if s.name[-1:] != "*"]), [visited[0], visited[-1]]
        marks |= {calculation.name(step): floats(step.values) for step in visited}
        for step in (s for s in steps if s.name == letters.derivative(letters.point, 1) and s.kind == "method"):
            marks[f"{letters.point} + {step.name}"] = trial.instance.vectors["x"][0] + floats(step.values)
    if isinstance(problem := trial.instance.problem, Composed):
        problem_panel = _parts_on_a_line(problem, marks, path) if n == 1 else _parts_in_a_plane(problem, marks, path)
    else:
        problem_panel = _line(trial, marks, path, calculation) if n == 1 else _plane(trial, marks, path, letters.point)
    names = _names(calculation, found)
    if found.times is None:
        crossing = _on_a_ray(trial, claim, found, calculation, names)
    else:
        crossing = _over_time(judged, claim, found, names)
    if not crossing:
        return {"caption": "The problem, with the points of the calculation.", "panels": [problem_panel]}
    side = {"≤": "nowhere above", "<": "below", "=": "on"}[found.relation]
    caption = "Left: the problem, with the points of the calculation. Right: where the hypotheses hold, "
    caption += f"“{found.label}” asks that the solid curve lie {side} the dashed one."
    return {"caption": caption, "panels": [problem_panel, crossing]}


def _names(calculation: Calculation, found: Finding) -> Sequence[str]:
    """Names the curves by the sides' formulas, or by the inequality's label if those are long or about one time."""
    formulas = [written(trees[0], calculation.name) for step, trees in calculation.shown if step in calculation.sides]
    are_legible = all(0 < len(formula) <= _LONGEST_NAME for formula in formulas) and len({*formulas}) == 2
    return formulas if are_legible and found.times is None else side_names(found.label)


def _view(marks: dict[str, Array], path: Array | None) -> tuple[Array, Array]:
    points = np.vstack([*marks.values(), *([] if path is None else [path])])
    margin = np.ptp(points, axis=0).max() / 3 or 1
    return points.min(axis=0) - margin, points.max(axis=0) + margin


def _marked(marks: dict[str, Array], heights: dict[str, Any]) -> list[Series]:
    """Returns a labelled marker for each point. Points that coincide share a label."""
    names_at: dict[tuple[float, float], list[str]] = {}
    for name, point in marks.items():
        names_at.setdefault((round(float(point[0]), 9), round(float(heights[name]), 9)), []).append(name)
    return [_series(" = ".join(names), x, y, "points") for (x, y), names in names_at.items()]


def _line(trial: Trial, marks: dict[str, Array], path: Array | None, calculation: Calculation) -> Panel:
    problem: Any = trial.instance.problem
    is_operator, letters = hasattr(problem, "operator"), calculation.letters
    name, function = ("F", problem.operator) if is_operator else (letters.objective, problem.value)
    if hasattr(problem, "nonsmooth_value"):
        name, function = f"({name} + h)", lambda point: problem.value(point) + problem.nonsmooth_value(point)
    x = np.linspace(*_view(marks, path), 121)
    curves = [_series(name.strip("()"), x, [function(point) for point in x])]
    if hasattr(problem, "constraints"):
        rows = floats([problem.constraints(point) for point in x]).T
        curves += [_series("g", x, row, "bound") for row in rows if row.min() <= 0 <= row.max()]
    heights, ends = floats([y for curve in curves for y in curve["y"]]), floats([*map(problem.project, x[[0, -1]])])
    low, high = np.nanmin(heights), np.nanmax(heights)
    area = [_series("the set", ends[[0, 1, 1, 0]], [low, low, high, high], "area")] * bool((ends != x[[0, -1]]).any())
    walk = [] if path is None else [_series("the path", path, [function(point) for point in path], "points")]
    series = [*area, *curves, *walk, *_marked(marks, {k: np.ravel(function(point))[0] for k, point in marks.items()})]
    return {"x_label": letters.point, "y_label": f"{name}({letters.point})", "series": series, "axes": "linear"}


def _plane(trial: Trial, marks: dict[str, Array], path: Array | None, letter: str) -> Panel:
    problem: Any = trial.instance.problem
    series = _area("the set", problem.project, grid := _grid(marks, path))
    series += _arrows(problem, grid) if hasattr(problem, "operator") else _levels(problem, grid.reshape(-1, 2))
    return _with_points(series, marks, path, letter)


def _parts_on_a_line(problem: Composed, marks: dict[str, Array], path: Array | None) -> Panel:
    """Plots each function and operator of a sum. The sets and the points lie on the axis."""
    x, series = np.linspace(*_view(marks, path), 121), list[Series]()
    for name, part in problem.parts.items():
        if kind(part) == "set":
            series.append(_series(part_symbol(name), [part.resolvent(end, 1) for end in x[[0, -1]]], [0, 0], "bound"))
        elif kind(part) != "linear map":
            is_map = isinstance(getattr(part.member, "problem", None), FixedPoint)
            with suppress(SolverError):  # an operator may have many values at a point, or none
                y = floats([*map(part.value if kind(part) == "function" else part.gradient, x)])
                series.append(_series(part_symbol(name), x, x - y if is_map else y))
    series += [] if path is None else [_series("the path", path, 0 * path, "points")]
    series += _marked(marks, dict.fromkeys(marks, 0))
    return {"x_label": "x", "y_label": "", "series": series, "axes": "linear"}


def _parts_in_a_plane(problem: Composed, marks: dict[str, Array], path: Array | None) -> Panel:
    """Draws each set of a sum, and the level curves of its objective if its terms are functions of x."""
    grid, parts, series = _grid(marks, path), problem.parts, list[Series]()
    for name in (name for name in parts if kind(parts[name]) == "set"):
        series += _area(part_symbol(name), partial(parts[name].resolvent, step=1), grid)
    terms = [name for name in problem.weights if kind(parts[name]) != "set"]
    if not problem.inner and all(kind(parts[name]) == "function" for name in terms):
        total = SimpleNamespace(value=lambda x: sum(problem.weights[name] * parts[name].value(x) for name in terms))
        series += _levels(total, grid.reshape(-1, 2))
    return _with_points(series, marks, path, "x")


def _grid(marks: dict[str, Array], path: Array | None) -> Array:
    low, high = _view(marks, path)
    padding = np.array([max(0, 2 * (high - low)[1] - (high - low)[0]) / 2, 0])  # a panel is twice as wide as it is high
    return np.stack(np.meshgrid(*np.linspace(low - padding, high + padding, 25).T), axis=-1)


def _area(name: str, project: Callable[[Array], Array], grid: Array) -> list[Series]:
    """Returns the outline of a set within the grid, unless the set covers it all."""
    edge = np.vstack([grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]])
    across, up = np.clip(inside := floats([*map(project, edge)]), grid[0, 0], grid[-1, -1]).T
    return [_series(name, across, up, "area")] * bool((inside != edge).any())


def _with_points(series: list[Series], marks: dict[str, Array], path: Array | None, letter: str) -> Panel:
    series += [] if path is None else [_series("the path", *path.T)]
    series += _marked(marks, {name: point[1] for name, point in marks.items()})
    return {"x_label": letter + below(1), "y_label": letter + below(2), "series": series, "axes": "equal"}


def _arrows(problem: Any, grid: Array) -> list[Series]:
    """Returns arrows along −F on a grid, scaled so that the longest spans one gap between them."""
    points = grid[2::4, 1::2].reshape(-1, 2)
    strokes = -floats([*map(problem.operator, points)])
    strokes *= 1.8 * (grid[0, 1, 0] - grid[0, 0, 0]) / (np.linalg.norm(strokes, axis=1).max() or 1)
    ends = np.stack([points, points + strokes], axis=1).reshape(-1, 2)
    return [_series("−F", ends[:, 0], ends[:, 1], "arrows")]


def _levels(problem: Any, points: Array) -> list[Series]:
    """Returns the level curves of the objective, or of the first constraint if the objective is constant."""
    for name, function in (("the objective", "value"), ("g", "constraints")):
        z = floats([*map(getattr(problem, function, lambda x: 0), points)]).reshape(len(points), -1)[:, :1]
        if z.size and np.ptp(z):
            return [_series(f"levels of {name}", points[:, 0], points[:, 1], "levels") | {"z": _series("", z, z)["y"]}]
    return []


def _sides(statement: Statement, s: Samples, label: str) -> Array:
    """Returns both sides of an inequality at each sample, in the coordinate that comes closest to failing."""
    for one in (one for one in asserted(statement(s)) if one.label == label):
        *sides, where = np.broadcast_arrays(floats(approx(one.lhs).value), floats(approx(one.rhs).value), one.where)
        lhs, rhs = (np.where(where, side, np.nan).reshape(len(side), -1) for side in sides)
        worst = np.nan_to_num(abs(lhs - rhs) if one.relation == "=" else lhs - rhs, nan=-np.inf).argmax(axis=1)
        return np.array([side[np.arange(len(worst)), worst] for side in (lhs, rhs)]).T
    return np.full((1, 2), np.nan)


def _crossing(label: str, x: Array, sides: Array, at: float, found: Finding, names: Sequence[str]) -> Panel | None:
    if np.isfinite(sides).all(axis=1).sum() < 3 or not np.nan_to_num(np.nanmax(sides, 0) - np.nanmin(sides, 0)).any():
        return None
    series = [_series(names[0], x, sides[:, 0]), _series(names[1], x, sides[:, 1], "bound")]
    series.append(_series("the counterexample", [at, at], [found.lhs, found.rhs], "points"))
    is_wide = np.nanmin(sides) >= 0 and np.nanmax(sides) > 100 * abs(float(found.lhs - found.rhs)) > 0 and label in "tk"
    return {"x_label": label, "y_label": "", "series": series, "axes": "log y" if is_wide else "linear"}


def _over_time(judged: Trial, claim: Claim, found: Finding, names: Sequence[str]) -> Panel | None:
    assert claim.along
    assert found.times is not None
    path, at = judged.path, found.moments[-1]
    sides = _sides(claim.along, path.samples(path.trajectory.times.searchsorted(found.times)), found.label)
    times = found.times[len(found.times) - len(sides) :]
    kept = np.flatnonzero(times <= max(3 * at, times[min(len(times) - 1, 20)]))
    kept = kept[:: 1 + len(kept) // _MOST_SAMPLES]
    return _crossing("k" if path.process.method.discrete else "t", times[kept], sides[kept], at, found, names)


def _on_a_ray(
    trial: Trial, claim: Claim, found: Finding, calculation: Calculation, names: Sequence[str]
) -> Panel | None:
    """Plots both sides as the point that is furthest from the solution moves along the line through the two."""
    instance, letters, solution = trial.instance, calculation.letters, trial.instance.problem.solution
    points = {k: rows for k, rows in instance.vectors.items() if rows.shape[1] == len(solution) and k != "t"}
    offsets = {name: rows[0] - solution for name, rows in points.items() if not letters.order(name)}
    name = max(offsets, key=lambda name: np.abs(offsets[name]).max(), default=None)
    if name is None or claim.at_states is None or not offsets[name].any():
        return None
    fractions, sides = np.linspace(-0.5, 1.5, 25), np.full((25, 2), np.nan)
    for row, fraction in enumerate(fractions):
        vectors = instance.vectors | {name: (solution + fraction * offsets[name])[None]}
        with suppress(SolverError, ArithmeticError, TypeError):
            if not (moved := replace(trial, instance=replace(instance, vectors=vectors))).unmet(claim):
                sides[row] = _sides(claim.at_states, moved.states, found.label)[0]
    symbol, axis = letters.symbol(name), int(np.abs(offsets[name]).argmax())
    label = (
        symbol
        if len(solution) == 1
        else f"{symbol}{below(axis + 1)}, on the line through {letters.point}* and {symbol}"
    )
    return _crossing(
        label, solution[axis] + fractions * offsets[name][axis], sides, points[name][0, axis], found, names
    )
