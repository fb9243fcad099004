"""Chooses the points at which ranges of one or two parameters are tried, and draws the picture."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from generators.numerics.errors import InputError
from lyapcheck.linear_rates.rates import RateFigures
from reports.record import Panel, Series
from theorems.language.ranges import Between

Value = float | str | Sequence[float] | Between
Values = dict[str, float]

_POINTS, _MOST_POINTS, _ZOOMS = {1: 25, 2: 11}, 200, 5


class Row(RateFigures):
    parameters: Values


def _number(name: str, given: object) -> float:
    try:
        number = float(Fraction(given) if isinstance(given, str) and "/" in given else given)  # type: ignore[arg-type]
    except (ValueError, TypeError, ArithmeticError):
        number = math.nan
    if isinstance(given, bool) or not math.isfinite(number):
        raise InputError(f"{name} must be a number, a fraction, or a range LOW:HIGH or LOW:HIGH:COUNT, not {given!r}")
    return number


def _values(name: str, given: Value) -> list[float] | Between:
    if isinstance(given, Between):
        return Between(_number(name, given.low), _number(name, given.high))
    if not isinstance(given, str) or len(words := given.replace("..", ":").split(":")) == 1:
        if not (values := sorted({_number(name, one) for one in np.ravel(np.array(given, dtype=object))})):
            raise InputError(f"{name} has no value")
        return values
    low, high, *count = (_number(name, word) for word in words)
    if not low < high or count not in [[], *([k] for k in range(2, _MOST_POINTS + 1))]:
        raise InputError(f"{name}={given} needs LOW below HIGH, and a COUNT from 2 to {_MOST_POINTS}")
    return _spread(Between(low, high), int(count[0])) if count else Between(low, high)


def _spread(between: Between, count: int) -> list[float]:
    return [float(f"{between.at(fraction):.12g}") for fraction in np.linspace(0, 1, count)]


def axes(given: Mapping[str, Value]) -> dict[str, list[float]]:
    """Returns the values of each parameter, in ascending order."""
    values = {name: _values(name, one) for name, one in given.items()}
    ranged = [name for name, one in values.items() if isinstance(one, Between) or len(one) > 1]
    if len(ranged) > 2:
        raise InputError(f"at most two parameters can have a range, but {', '.join(ranged)} do")
    return {
        name: _spread(one, _POINTS[len(ranged)]) if isinstance(one, Between) else one for name, one in values.items()
    }


def best(rows: Sequence[Row]) -> Row:
    return max(rows, key=lambda row: (row["exponent"] or 0, row["limit"]))


def explored(grid: Mapping[str, list[float]], rated: Callable[[list[Values], int], Iterable[Row]]) -> list[Row]:
    """Computes the rate on the grid, and then zooms in on its best point.

    `rated` is also told how many points may follow.
    """

    def points(values: Mapping[str, Iterable[float]]) -> list[Values]:
        return [dict(zip(values, point, strict=True)) for point in itertools.product(*values.values())]

    around = 3 ** sum(len(values) > 1 for values in grid.values()) - 1
    rows = list(rated(points(grid), _ZOOMS * around))
    if not best(rows)["exponent"]:
        return rows
    steps = {k: np.gradient(v)[v.index(best(rows)["parameters"][k])] if len(v) > 1 else 0 for k, v in grid.items()}
    for zoom in range(1, _ZOOMS + 1):
        centre = best(rows)["parameters"]
        near = {k: np.clip(centre[k] + steps[k] / 2**zoom * np.arange(-1, 2), v[0], v[-1]) for k, v in grid.items()}
        short = {k: sorted({float(f"{x:.6g}") for x in v}) if steps[k] else grid[k] for k, v in near.items()}
        new = [point for point in points(short) if point not in [row["parameters"] for row in rows]]
        rows += rated(new, (_ZOOMS - zoom) * around)
    return rows


def picture(grid: Mapping[str, list[float]], rows: Sequence[Row], unit: str) -> list[Panel]:
    names, top = [name for name, values in grid.items() if len(values) > 1], best(rows)
    rows = rows[: math.prod(map(len, grid.values()))] if names[1:] else rows  # the closer points would distort a mesh
    rows = sorted(rows, key=lambda row: tuple(row["parameters"].values()))
    is_wide = [0 < 100 * grid[name][0] < grid[name][-1] for name in names]
    curves: dict[str, list[float | None]] = {
        "certified": [row["exponent"] for row in rows],
        "slowest linear problem": [row["limit"] for row in rows],
    }
    x, label = [row["parameters"][names[0]] for row in rows], f"exponent of r², {unit}"
    where = "best: " + ", ".join(f"{name} = {top['parameters'][name]:.4g}" for name in names)
    height = top["parameters"][names[1]] if names[1:] else top["exponent"]
    mark = [Series(label=where, x=[top["parameters"][names[0]]], y=[height], style="points")] * bool(top["exponent"])
    heights = {name: [z if z and z > 0 else None for z in curve] for name, curve in curves.items()}
    if len(names) == 1:
        styles = zip(heights.items(), ("line", "bound"), strict=True)
        series = [Series(label=name, x=x, y=y, style=style) for (name, y), style in styles]
        return [Panel(x_label=names[0], y_label=label, series=series + mark, axes="log x" if is_wide[0] else "linear")]
    y, scale = (
        [row["parameters"][names[1]] for row in rows],
        ("linear", "log x", "log y", "log")[is_wide[0] + 2 * is_wide[1]],
    )
    return [
        Panel(
            x_label=names[0],
            y_label=names[1],
            series=[Series(label=f"{name}: {label}", x=x, y=y, z=z, style="heights"), *mark],
            axes=scale,
        )
        for name, z in heights.items()
    ]
