"""Gradients with an upper error bound. The class is that of Guille-Escuret et al. (2022)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from theorems.classes.restricted_secant import RestrictedSecant


@dataclass(frozen=True, kw_only=True)
class ErrorBound(RestrictedSecant):
    """Vector fields g with |g(x)| ≤ L·|x − x*|; and with `ell`, the restricted secant inequality."""

    ell: Any = None
    L: Any = 1.0
