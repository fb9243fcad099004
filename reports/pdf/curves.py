"""Plots a claim's trajectories against their bound."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reports.panels import svg
from reports.record import Checked, Panel, Picture, Series
from reports.written import side_names

_FEWEST_SAMPLES = 4
_MOST = 20
_MOVES = 1.5  # a curve whose sides change by less than this factor shows nothing, unless it crosses its bound
_VISIBLY = 1.05  # a curve that is stored to four digits shows no smaller violation


@dataclass(frozen=True)
class _Curve:
    """This holds the sizes of an inequality's sides, at the samples where both are above the noise and of one sign."""

    time: NDArray[np.float64]
    value: NDArray[np.float64]
    bound: NDArray[np.float64]
    is_negative: bool

    @property
    def ratio(self) -> NDArray[np.float64]:
        """Returns the ratio of the two sides, which is above 1 where the inequality is violated."""
        return self.bound / self.value if self.is_negative else self.value / self.bound

    @property
    def fall(self) -> float:
        """Returns the range of the value, in decades."""
        return float(np.log10(self.value.max() / self.value.min()))

    @property
    def settles_early(self) -> bool:
        """Tells whether nearly all of its movement would be lost against the left edge of a linear axis of time."""
        movement = np.abs(np.diff(np.log([self.value, self.bound]))).sum(axis=0)
        return bool(movement[self.time[1:] < 0.2 * self.time[-1]].sum() > 0.6 * movement.sum())

    @property
    def is_exponential(self) -> bool:
        fall, time = np.log(self.bound[0] / self.bound), self.time - self.time[0]
        return bool(fall[-1] > 0.01 and np.allclose(fall, fall[-1] * time / time[-1], rtol=0.005, atol=0.002))


def _curves(claim: Checked) -> list[_Curve]:
    """Returns those of a claim's curves that show something, the worst first."""
    curves = []
    for record in claim["curves"]:
        time, lhs, rhs = (np.array(side, dtype=float) for side in (record["time"], record["lhs"], record["rhs"]))
        sign = -1 if (rhs < 0).sum() > (rhs > 0).sum() else 1
        seen = np.all([(sign * side > 1e-70) & (sign * side < 1e70) for side in (lhs, rhs)], axis=0)
        if seen.sum() >= _FEWEST_SAMPLES and time[seen][-1] > max(0, time[seen][0]):
            curves.append(_Curve(time[seen], sign * lhs[seen], sign * rhs[seen], sign < 0))
    curves = [curve for curve in curves if 10**curve.fall > _MOVES or curve.ratio.max() > _VISIBLY]
    return sorted(curves, key=lambda curve: -max(curve.ratio.max(), 1))[:_MOST]


def crosses(claim: Checked) -> bool:
    """Tells whether a picture would show the claim failing."""
    return any(curve.ratio.max() > _VISIBLY for curve in _curves(claim))


def clearest(claims: list[Checked]) -> Checked | None:
    """Picks the claim whose curves show most: a theorem's own before its proof's, then the one that falls furthest."""

    def merit(claim: Checked) -> tuple[bool, float]:
        falls = [curve.fall for curve in _curves(claim)]
        return claim["kind"] == "theorem" or "Theorem" in claim["source"], float(np.sum(1 + np.clip(falls, 0, 6)))

    return max((claim for claim in claims if _curves(claim)), key=merit, default=None)


def picture(claim: Checked) -> Picture:
    """Returns the picture of a claim's curves. Its caption is plain text."""
    curves = _curves(claim)
    clock = "t" if any((curve.time % 1).any() for curve in curves) else "k"
    one = max(curves, key=lambda c: (c.ratio.max() > _VISIBLY, min(c.fall, 2) * np.median(c.ratio) ** 0.25))
    value, bound = claim["curves"][0].get("names") or side_names(claim["curves"][0]["label"])
    pair = [_series(value, one.time, one.value), _series(bound, one.time, one.bound, "bound")]
    left = _panel(clock, "", pair, "log" if one.settles_early else "log y")
    ratios = [_series(f"{len(curves)} trajector{'ies' if len(curves) > 1 else 'y'}", c.time, c.ratio) for c in curves]
    ends = [min(curve.time[curve.time > 0][0] for curve in curves), max(curve.time[-1] for curve in curves)]
    right = _panel(clock, "ratio", [*ratios, _series("equality", ends, [1, 1], "bound")], "log")
    caption = f"Left: {value} and {bound}, on one trajectory. Right: their ratio, where above 1 is a violation."
    if any(curve.is_negative for curve in curves):
        caption += " Negative sides are drawn by their sizes, and their ratio is inverted."
    return {"caption": caption, "panels": [left, right]}


def _against_rates(curves: list[_Curve], multiples: Mapping[str, float]) -> Panel:
    """Draws curves whose bounds are exponential, with a line for each multiple of their exponent."""
    scaled = [(np.log(curve.bound[0] / curve.bound), curve.value / curve.bound[0]) for curve in curves]
    series, longest = [_series("trajectories", *curve) for curve in scaled], max(time[-1] for time, _ in scaled)
    deepest = max(longest, *(-np.log(value[-1]) for _, value in scaled))
    for label, multiple in multiples.items():
        ends = np.array([0, min(longest, deepest / multiple)])
        series.append(_series(label, ends, np.exp(-multiple * ends), "bound"))
    return _panel("t, in units of the true bound's 1/exponent", "share of the initial bound", series, "log y")


def _series(label: str, x: ArrayLike, y: ArrayLike, style: str = "line") -> Series:
    return {"label": label, "x": np.asarray(x).tolist(), "y": np.asarray(y).tolist(), "style": style}


def _panel(x_label: str, y_label: str, series: list[Series], axes: str) -> Panel:
    return {"x_label": x_label, "y_label": y_label, "series": series, "axes": axes}


def write_rates(checked: list[Checked], rates: Mapping[str, Mapping[str, float]], path: Path) -> None:
    """Writes an SVG that stands alone, with a panel for each of these claims, whose bounds must be exponential.

    `rates` gives each id the lines to draw: a label, and its multiple of the claim's exponent.
    """
    claims, panels = {claim["id"]: claim for claim in checked}, []
    for name, multiples in rates.items():
        if not (curves := [curve for curve in _curves(claims[name]) if curve.is_exponential]):
            raise ValueError(f"{name} has no trajectories under an exponential bound")
        panels.append(_against_rates(curves, multiples))
    path.write_text(svg(panels, standalone=True), encoding="utf-8")
