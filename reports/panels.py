"""Draws a picture's panels. No series differs from another by colour alone."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.tri import Triangulation

from reports.record import Panel, Series

# From the palette of Okabe and Ito, "Color Universal Design".
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = ("o", "s", "^", "D", "v", "P")
_DASHES = ((4, 2), (1, 1.5), (6, 1.5, 1, 1.5))
_WIDTHS = (1, 2, 0.5)
_SHADES = ("#E4EEF5", "#A9CBE3", "#5C9FCB")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LEVELS = (0.13, 0.3, 0.5, 0.7, 0.88)  # the fractions of a panel that lie below its level lines
_FEWEST_DECADES = 0.75
_LARGEST = 1e100  # Matplotlib's ticks overflow near the largest float

# In inches. Margins and labels have fixed places, since finding them takes longer than drawing.
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _BOTTOM, _LEGEND_ROW = 6.85, 1.35, 0.56, 0.12, 0.38, 0.15
_LEGEND_LETTERS = 58

_STYLE = {
    "axes.linewidth": 0.5,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titley": 1,
    "font.size": 8.5,
    "legend.fontsize": 8,
    "lines.linewidth": 1,
    "lines.markersize": 3,
    "svg.hashsalt": "lyapcheck",
    "text.parse_math": False,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.5,
    "ytick.major.size": 2.5,
    "ytick.major.width": 0.5,
}
_STANDS_ALONE = {"font.size": 7.5, "legend.fontsize": 7}
_TYPST_SETS_THE_TEXT = {"svg.fonttype": "none", "font.sans-serif": ["Libertinus Serif", "DejaVu Sans"]}
_SCRIPTS = {  # the text font's own ⁺ is so small that x⁺ looks like x*
    "⁺": '<tspan baseline-shift="35%" font-family="New Computer Modern Math" font-size="85%">+</tspan>',
    r"(?<=π)_([ΩX]\*|Q)": r'<tspan baseline-shift="-20%" font-size="75%">\1</tspan>',
}


def svg(panels: Sequence[Panel], *, standalone: bool = False) -> str:
    """Draws panels as SVG. The text is left for Typst to set, unless the image must stand alone."""
    image = _image(panels, "svg", _STANDS_ALONE if standalone else _TYPST_SETS_THE_TEXT).decode()
    for script, markup in () if standalone else _SCRIPTS.items():
        image = re.sub(script, markup, image)
    return image


def save(panels: Sequence[Panel], path: Path) -> None:
    """Saves panels as PNG, SVG or PDF, by the path's suffix."""
    path.write_bytes(_image(panels, path.suffix[1:].lower(), _STANDS_ALONE, tall=2.6))


def _image(panels: Sequence[Panel], kind: str, style: Mapping[str, object], tall: float = _HEIGHT) -> bytes:
    with matplotlib.style.context(["default", {**_STYLE, **style}]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a missing glyph, or nothing to show on a log scale
        rows = max(math.ceil(len(labels) / _columns(labels)) for labels in map(_labels, panels))
        height = _BOTTOM + tall + 0.08 + rows * _LEGEND_ROW
        figure, width = Figure((_WIDTH, height)), _WIDTH / max(1.5, len(panels))
        for index, panel in enumerate(panels):
            left = (_WIDTH - width * len(panels)) / 2 + index * width + _LEFT
            axes = figure.add_axes((left / _WIDTH, _BOTTOM / height, (width - _LEFT - _RIGHT) / _WIDTH, tall / height))
            axes.xaxis.set_label_coords(0.5, -0.23 / tall)
            _draw(axes, panel)
        image, undated = io.BytesIO(), dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(image, format=kind, dpi=200, metadata=undated if kind == "svg" else None)
    return image.getvalue()


def _labels(panel: Panel) -> list[str]:
    return list(dict.fromkeys(series["label"] for series in panel["series"] if series["label"]))


def _columns(labels: list[str]) -> int:
    """Returns how many columns of a legend fit across a panel. A legend fills its columns from the top."""
    for count in range(len(labels), 1, -1):
        columns = np.array_split([len(label) + 6 for label in labels], count)
        if sum(max(column) for column in columns) <= _LEGEND_LETTERS:
            return count
    return 1


def _draw(axes: Axes, panel: Panel) -> None:
    handles: dict[str, Any] = {}
    looks = _looks(panel["series"])
    for series in panel["series"]:
        x, y = (np.clip(np.array(side, dtype=float), -_LARGEST, _LARGEST) for side in (series["x"], series["y"]))
        if series["style"] == "levels":
            heights = np.array(series["z"], dtype=float)
            axes.tricontour(
                x,
                y,
                heights,
                np.unique(np.quantile(heights, _LEVELS)),
                colors="#888888",
                linewidths=0.4,
                linestyles="solid",
            )
            handles[series["label"]] = Line2D([], [], color="#888888", linewidth=0.4)
            continue
        if series["style"] == "arrows":  # each from an even point to the next
            shape: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.003}
            axes.quiver(x[::2], y[::2], x[1::2] - x[::2], y[1::2] - y[::2], color="#888888", zorder=2, **shape)
            handles[series["label"]] = Line2D([], [], color="#888888", linewidth=0.6, marker=">")
            continue
        if "z" in series:
            _shade(axes, x, y, np.array(series["z"], dtype=float))
            handles[series["label"]] = Patch(facecolor=_SHADES[-1])
            continue
        draw = axes.fill if series["style"] == "area" else axes.plot
        handles.setdefault(series["label"], draw(x, y, **looks[series["label"], series["style"]])[0])
    for axis, scale, name in ((axes.xaxis, axes.set_xscale, "x"), (axes.yaxis, axes.set_yscale, "y")):
        if panel["axes"] in ("log", f"log {name}"):
            scale("log", nonpositive="mask")
            low, high = np.log10(axis.get_view_interval())
            if (lack := _FEWEST_DECADES - (high - low)) > 0:  # or rounding would look like movement
                axes.set(**{f"{name}lim": (10 ** (low - lack / 2), 10 ** (high + lack / 2))})
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high - low < 2.2 else (1,), numticks=7))
            axis.set_major_formatter(FuncFormatter(_power if high - low > 3 else _decimal))
            axis.set_minor_locator(NullLocator())
        else:
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(_decimal))
    axes.set(xlabel=panel["x_label"], ylabel=panel["y_label"])
    axes.yaxis.set_label_coords(-0.37 / (axes.get_position().width * _WIDTH), 0.5)
    if panel["axes"] == "equal":
        axes.set_aspect("equal", adjustable="datalim")
    if labels := _labels(panel):
        spacing: dict[str, Any] = {"columnspacing": 1, "handletextpad": 0.4, "labelspacing": 0.25, "borderpad": 0}
        position: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.46, 1.02), "borderaxespad": 0}
        axes.legend([handles[x] for x in labels], labels, ncols=_columns(labels), frameon=False, **spacing, **position)


def _shade(axes: Axes, x: Any, y: Any, z: Any) -> None:
    """Shades a panel by height, with labelled contours. It stays white where there is no height."""
    across, up = (np.unique(side, return_inverse=True)[1] for side in (x, y))  # ranks, so that units do not matter
    mesh = Triangulation(x, y, Triangulation(across, up).triangles)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    if (z > 0).any():
        levels = np.array(MaxNLocator(7).tick_values(0, np.nanmax(z)))
        levels[0] = levels[1] / 1000
        axes.tricontourf(mesh, np.nan_to_num(z), levels, cmap="Blues", vmin=-levels[1], vmax=1.5 * levels[-1])
        lines = axes.tricontour(mesh, np.nan_to_num(z), levels[1:], colors="black", linewidths=0.4)
        axes.clabel(lines, fmt="%.3g", fontsize=6)


def _looks(series: Sequence[Series]) -> dict[tuple[str, str], dict[str, Any]]:
    keys = list(
        dict.fromkeys((one["label"], one["style"]) for one in series if "z" not in one and one["style"] != "arrows")
    )
    marked = [key for key in keys if key[1] in ("line", "points")]
    looks: dict[tuple[str, str], dict[str, Any]] = {}
    for key in keys:
        alike = [other for other in keys if other[1] == key[1]]
        rank = alike.index(key)
        if key[1] == "area":
            looks[key] = {"facecolor": _SHADES[rank % len(_SHADES)], "edgecolor": "#56707F", "linewidth": 0.4}
        elif key[1] == "bound" and (line := looks.get((key[0], "line"))):
            looks[key] = line | {"dashes": _DASHES[0], "markerfacecolor": "white", "markeredgewidth": 0.7}
        elif key[1] == "bound":
            looks[key] = {"color": "black", "dashes": _DASHES[rank % len(_DASHES)], "linewidth": 0.9, "zorder": 3}
        else:
            turn = marked.index(key) % len(_COLOURS)
            looks[key] = {"color": _COLOURS[turn], "marker": _MARKERS[turn]}
            if key[1] == "points":
                looks[key] |= {"linestyle": "none", "zorder": 4}
            elif 1 < len(alike) == len(marked):  # among points, a line's markers would be taken for more of them
                looks[key] |= {"markevery": (0.04 * turn, 0.2)}
            else:
                looks[key] |= {"marker": "none", "linewidth": _WIDTHS[rank % len(_WIDTHS)]}
    return looks


def _decimal(value: float, _: object) -> str:
    return f"{value:.6g}".replace("-", "−")


def _power(value: float, _: object) -> str:
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(_SUPERSCRIPTS) if exponent else "1"
