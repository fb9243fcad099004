"""Solves the subproblems that methods pose at each state."""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def compiled(name: str) -> ModuleType:
    """Imports one of the modules that Numba compiles, when it is first needed."""
    return import_module(f"{__name__}.{name}")
