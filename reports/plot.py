"""Draws a picture's panels into a file of their own."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path

from reports.folder import Record

_FORMATS = (".png", ".svg", ".pdf")
_LOOKS: dict[str, Record] = {"line": {"color": "#0072B2"}, "bound": {"color": "black", "linestyle": "--"}}


def objection(path: Path) -> str | None:
    """Why a plot cannot be written there, which is best known before the run."""
    if path.suffix.lower() not in _FORMATS:
        return f"--plot needs a name that ends in {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]}, not {path}"
    if not path.parent.is_dir():
        return f"cannot write {path}: there is no folder {path.parent}"
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        return f"cannot write {path}: it is a folder, or is protected"
    return None


def save(panels: list[Record], path: Path) -> None:
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context("default"), warnings.catch_warnings(action="ignore"):
        figure = Figure((5.5 * len(panels), 4.2), layout="constrained")
        for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            markers = iter(({"marker": "o", "color": "#009E73"}, {"marker": "*", "color": "#D55E00", "markersize": 11}))
            for series in panel["series"]:
                look = _LOOKS.get(series["style"]) or next(markers) | {"linestyle": "none"}
                axes.plot(series["x"], series["y"], label=series["label"], **look)
            axes.set(xlabel=panel["x_label"], ylabel=panel["y_label"])
            if panel["axes"] == "log y":
                axes.set_yscale("log", nonpositive="mask")
            if panel["axes"] == "equal":
                axes.set_aspect("equal", adjustable="datalim")
            axes.legend(frameon=False)
        image = io.BytesIO()
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    path.write_bytes(image.getvalue())
