"""A claim's trajectories against their bound, scaled so that instances of any size and speed share a picture."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reports.figures import svg
from reports.folder import Record

_FEWEST_SAMPLES = 4
_PAIRS, _MOST = 3, 12
_VISIBLY = 1.05  # a curve that is stored to four digits shows no smaller violation


@dataclass(frozen=True)
class _Curve:
    """The samples at which both sides are above the noise and of one sign. Both are divided by the bound's first."""

    time: NDArray[np.float64]
    value: NDArray[np.float64]
    bound: NDArray[np.float64]
    is_negative: bool

    @property
    def share(self) -> NDArray[np.float64]:
        """How much of its room the inequality uses: more than 1 violates it."""
        return self.bound / self.value if self.is_negative else self.value / self.bound

    @property
    def progress(self) -> NDArray[np.float64]:
        return self.time / float(self.time[-1])

    @property
    def is_exponential(self) -> bool:
        fall, time = -np.log(self.bound), self.time - self.time[0]
        return bool(fall[-1] > 0.01 and np.allclose(fall, fall[-1] * time / time[-1], rtol=0.005, atol=0.002))


def _curves(claim: Record) -> list[_Curve]:
    """The worst first."""
    curves = []
    for record in claim["curves"]:
        time, lhs, rhs = (np.array(record[name], dtype=float) for name in ("time", "lhs", "rhs"))
        sign = -1 if (rhs < 0).sum() > (rhs > 0).sum() else 1
        seen = np.all([(sign * side > 1e-70) & (sign * side < 1e70) for side in (lhs, rhs)], axis=0)
        if seen.sum() >= _FEWEST_SAMPLES and time[seen][-1] > max(0, time[seen][0]):
            curves.append(_Curve(time[seen], lhs[seen] / rhs[seen][0], rhs[seen] / rhs[seen][0], sign < 0))
    return sorted(curves, key=lambda curve: -max(curve.share.max(), 1))[:_MOST]


def crosses(claim: Record) -> bool:
    """Whether a picture would show the claim failing."""
    return any(curve.share.max() > _VISIBLY for curve in _curves(claim))


def clearest(claims: list[Record]) -> Record | None:
    """The claim whose curves show most: a theorem's own before its proof's, and then the one that falls furthest."""

    def merit(claim: Record) -> tuple[bool, float]:
        falls = [np.log10(curve.value[0] / curve.value[-1]) for curve in _curves(claim)]
        return claim["kind"] == "theorem" or "Theorem" in claim["source"], float(np.sum(1 + np.clip(falls, 0, 6)))

    return max((claim for claim in claims if _curves(claim)), key=merit, default=None)


def picture(claim: Record) -> Record:
    """Its caption is plain text."""
    curves = _curves(claim)
    left, explanation = _sides(curves)
    shares = [_series(f"{len(curves)} of the trajectories", curve.progress, curve.share) for curve in curves]
    is_negative = all(curve.is_negative for curve in curves)
    ratio = "right side / left side" if is_negative else "left side / right side"
    right = _panel("time / T", ratio, [*shares, _series("equality", [0, 1], [1, 1], "bound")])
    signs = " Where both sides are negative, their sizes are drawn, and the ratio is inverted."
    caption = (
        f"Left: {explanation} Right: the ratio of the sides, which exceeds 1 where the inequality fails. "
        "A curve ends at T, its last sample above the noise."
    )
    return {"caption": caption + signs * any(curve.is_negative for curve in curves), "panels": [left, right]}


def _sides(curves: list[_Curve]) -> tuple[Record, str]:
    y_label = "side / the bound at the start"
    exponential = [curve for curve in curves if curve.is_exponential]
    if 2 * len(exponential) >= len(curves):
        series = [_series("left side", -np.log(curve.bound), curve.value) for curve in exponential]
        lowest = min(curve.bound[-1] for curve in exponential)
        series.append(_series("the bound", [0, -np.log(lowest)], [1, lowest], "bound"))
        panel = _panel("time × the bound's exponent", y_label, series)
        return panel, "time is scaled so that every instance whose bound decays exponentially has the same bound."
    series = [_series(f"left side {k}", curve.progress, curve.value) for k, curve in enumerate(curves[:_PAIRS], 1)]
    series += [_series(f"bound {k}", c.progress, c.bound, "bound") for k, c in enumerate(curves[:_PAIRS], 1)]
    paired = [one for pair in zip(series[: len(series) // 2], series[len(series) // 2 :], strict=True) for one in pair]
    return _panel("time / T", y_label, paired), "a few instances, each with its own bound."


def _series(label: str, x: object, y: object, style: str = "line") -> Record:
    return {"label": label, "x": x, "y": y, "style": style}


def _panel(x_label: str, y_label: str, series: list[Record]) -> Record:
    return {"x_label": x_label, "y_label": y_label, "series": series, "axes": "log y"}


def write_comparison(run: Record, labels: dict[str, str], path: Path) -> None:
    """An SVG with a panel of trajectories for each claim. `labels` gives each id the words for its bound."""
    claims, panels = {claim["id"]: claim for claim in run["claims"]}, []
    for name, label in labels.items():
        if not (curves := _curves(claims[name])):
            raise ValueError(f"{name} has no trajectories to draw")
        panel, _ = _sides(curves)
        names = {"line": "trajectories", "bound": f"{label}: {claims[name]['verdict']}"}
        panels.append(panel | {"series": [series | {"label": names[series["style"]]} for series in panel["series"]]})
    path.write_text(svg(panels, standalone=True), encoding="utf-8")
