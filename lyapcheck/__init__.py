"""Tests and proves theorems of optimisation: those of five papers, and your own.

The names in `__all__` and the command line are the public interface. Everything else may change. They are imported on
first use, so that the plug-in costs nothing in a pytest run that has no claims.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lyapcheck._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from lyapcheck import a_submodule` asks here first, and so does whatever probes a module for special names.
        is_ours = name == "__all__" or not (name.startswith("_") or find_spec(f"lyapcheck.{name}"))
        if not is_ours or not hasattr(public := import_module("lyapcheck._public"), name):
            raise AttributeError(f"lyapcheck has no {name!r}")
        return globals().setdefault(name, getattr(public, name))  # a user's flow asks at each evaluation

    def __dir__() -> list[str]:
        return __getattr__("__all__")
