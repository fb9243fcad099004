"""Holds a theorem's picture as numbers. A run computes and stores it, and the report draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    label: str
    """This is plain Unicode, as are the axes' labels. Series with one label share a look and a line of the legend."""
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "bound", "points", "area"] = "line"
    """A bound is dashed, and an area is the filled polygon."""


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    series: Sequence[Series]
    axes: Literal["linear", "equal", "log x", "log y", "log"] = "linear"


@dataclass(frozen=True)
class Picture:
    caption: str
    panels: Sequence[Panel]
    """There are one or two panels, side by side."""
