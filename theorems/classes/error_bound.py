"""Defines the class of gradients with an upper error bound, as in Guille-Escuret et al. (2022)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from theorems.classes.restricted_secant import RestrictedSecant


@dataclass(frozen=True, kw_only=True)
class ErrorBound(RestrictedSecant):
    """A member is a vector field g with |g(x)| ≤ L·|x − x*|. `ell` adds the restricted secant inequality."""

    ell: Any = None
    L: Any = field()  # which drops the default that it would inherit
