"""Plots the worst values of a claim against one of its parameters, beside the bound that it claims."""

from __future__ import annotations

import math
from collections.abc import Sequence

from reports.record import Case, Panel, Series

_MOST_CURVES = 6
_WIDE = 30  # an axis is logarithmic if its greatest value is this many times its least


def panel(cases: Sequence[Case]) -> Panel | None:
    """Returns the plot against the parameter with the most values, or None if there is nothing to plot against.

    Each choice of the other parameters gets a curve, up to a few that are spread over all of them.
    """
    cases = [case for case in cases if case["worst"] is not None]
    counts = {name: len({case["parameters"][name] for case in cases}) for one in cases for name in one["parameters"]}
    if max(counts.values(), default=0) < 2:
        return None
    across, curves = max(counts, key=counts.__getitem__), dict[str, list[Case]]()
    for case in sorted(cases, key=lambda case: case["parameters"][across]):
        others = (f", {k} = {value:g}" for k, value in case["parameters"].items() if k != across and counts[k] > 1)
        curves.setdefault("".join(others), []).append(case)
    series = []
    for others, curve in list(curves.items())[:: math.ceil(len(curves) / _MOST_CURVES)]:
        x, is_upper = [case["parameters"][across] for case in curve], any(case.get("upper_bound") for case in curve)
        name = "an upper bound on the worst case" if is_upper else "the worst case"
        series.append(Series(label=name + others, x=x, y=[case["worst"] for case in curve], style="line"))
        if any(claimed := [case.get("claimed") for case in curve]):
            series.append(
                Series(label="the claimed bound" + others * (len(set(claimed)) > 1), x=x, y=claimed, style="bound")
            )
    logs = [name for name in "xy" if _is_wide([value for one in series for value in one[name] if value is not None])]  # type: ignore[literal-required]
    label = next((label for case in cases for label in case.get("values", ())), "the ratio of the sides")
    axes = "log" if logs[1:] else f"log {logs[0]}" if logs else "linear"
    return Panel(x_label=across, y_label=label, series=series, axes=axes)


def _is_wide(values: Sequence[float]) -> bool:
    return 0 < _WIDE * min(values) < max(values)
