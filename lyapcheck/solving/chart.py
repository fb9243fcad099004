"""Computes what `--plot` draws: the distance from the solution against a theorem's bound, and the path."""

from __future__ import annotations

import dataclasses
import os
from contextlib import suppress
from pathlib import Path
from typing import cast

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from lyapcheck.solving.course import Course
from lyapcheck.solving.setups import Parameters, roots
from methods.interior import subproblem
from reports import record
from theorems.language.picture import Panel, Series
from theorems.projection import theorem3

_NOISE = 1e-10
_FORMATS = (".png", ".svg", ".pdf")


def picture_path(plot: str | os.PathLike[str]) -> Path:
    """Returns the path of a plot. Raises InputError, before any run, if it cannot be written there."""
    if (path := Path(plot)).suffix.lower() not in _FORMATS:
        raise InputError(f"--plot needs a name that ends in {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]}, not {path}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: it is a folder, or is protected")
    return path


def _envelope(course: Course, p: Parameters, t: Array, points: Array) -> tuple[str, Array] | None:
    """Returns a theorem's bound on |x − x*|/|x₀ − x*|, and its name, for parameters in that theorem's range."""
    name, survey, alpha = course.method.name, course.survey, p.get("alpha", 0.0)
    L, ell, level = survey.lipschitz, max(float(survey.constants.convexity.value), 0), np.ones(len(t))
    fall = min(alpha * c * (2 - alpha * c) for c in (ell, L))
    form = course.form
    if name.startswith("barrier"):
        if name == "barrier-inequality-step" or len(form.start) > points.shape[1]:
            return None
        found = roots(form, p, points[-1]).real
        decay = np.abs(1 - alpha * found).max() ** t if alpha else np.exp(-found.min() * t)
        return f"the local rate of Theorem {3 if alpha else 2}", decay
    if not survey.convex_objective:
        return None
    if name == "projection-flow" and ell and alpha * L < 4:
        return "the bound of Theorem 3", np.exp(-theorem3.rate(alpha, L, ell) * t)
    if name == "projection-flow":
        return "the bound of Theorem 2", level * (1 if alpha * L < 2 else 1 + alpha * L) ** 0.5
    if name == "projection-step":
        return "the bound of the remark after Theorem 2", (1 - fall) ** (t / 2)
    if name == "second-order-flow":
        return "the bound of Theorem 4", level * (2 + 2 * alpha * L) ** 0.5
    if name.startswith("interior") and ell:
        total = 1 + max(subproblem(cast(ConvexProgram, form), x, alpha)[1].sum() for x in points)
        if course.method.discrete:
            return "the bound of Theorem 4", (1 - fall / total) ** (t / 2)
        return "the bound of Theorem 2, corrected", np.exp(-alpha * ell * (2 - alpha * ell / 2) / total * t / 2)
    if name.startswith("interior"):
        return f"the bound of Theorem {3 if course.method.discrete else 1}", level
    if name in ("prediction-flow", "implicit-flow") and ell:
        d = 0.5 - (alpha * L) ** 2
        return "the bound of Theorem 2", np.exp(-alpha * ell * d / (d + alpha * ell) * t)
    return ("the bound of Theorem 3", level) if name.startswith(("prediction", "implicit")) else None


def panels(
    course: Course, first: Parameters | None, history: list[tuple[float, Array]], *, has_converged: bool
) -> list[record.Panel]:
    """Returns the plot's panels. `first` holds the parameters at the start, if they are in a theorem's range."""
    t, points = (np.array(part, dtype=float) for part in zip(*history, strict=True))
    clock, solution = "step" if course.method.discrete else "t", None
    with suppress(SolverError):
        solution = points[-1] if has_converged else course.survey.solution_near(points[-1])
    if solution is None:
        residuals = [course.survey.residual(x) for x in points]
        drawn = [Panel(clock, "residual", [Series(course.method.name, t, residuals)], "log y")]
    else:
        r = np.linalg.norm(points - solution, axis=1)
        shown = np.append(True, np.maximum.accumulate(r[::-1])[:0:-1] > _NOISE * r[0])  # up to one point in the noise
        series, steady = [Series(course.method.name, t[shown], r[shown])], shown & (t <= course.steady_until)
        with suppress(SolverError, np.linalg.LinAlgError):
            if first and (bound := _envelope(course, first, t[steady], points)):
                series.append(Series(bound[0], t[steady], r[0] * bound[1], "bound"))
        drawn = [Panel(clock, "|x − x*|", series, "log y" if r.any() else "linear")]
    if points.shape[1] == 2:
        path = [
            Series("the path", points[:, 0], points[:, 1]),
            Series("the start", points[:1, 0], points[:1, 1], "points"),
        ]
        path += [] if solution is None else [Series("x*", solution[:1], solution[1:], "points")]
        drawn.append(Panel("x₁", "x₂", path, "equal"))
    return [cast(record.Panel, dataclasses.asdict(panel)) for panel in drawn]
