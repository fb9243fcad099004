"""Holds a theorem's picture as numbers. A run computes and stores it, and the report draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    """A series is one labelled curve, set of points or area in a plot."""

    label: str
    """This is plain Unicode, as are the axes' labels. Series with one label share a look and a line of the legend."""
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "bound", "points", "area"] = "line"
    """A bound is dashed, and an area is the filled polygon."""


@dataclass(frozen=True)
class Panel:
    """A panel is one plot, with its axes and its series."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    axes: Literal["linear", "equal", "log x", "log y", "log"] = "linear"


@dataclass(frozen=True)
class Picture:
    """A picture holds a caption and its panels."""

    caption: str
    panels: Sequence[Panel]
    """There are one or two panels, side by side."""
