"""Lets Python's own `min` and `max` take symbols, while a statement is traced."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from lyapcheck.symbolic.values import Formal
from theorems.language.approx import maximum, minimum


def _extreme(builtin: Callable[..., Any], ours: Callable[..., Any], *values: Any, **options: Any) -> Any:
    listed = list(values[0]) if len(values) == 1 else list(values)
    is_traced = not options and any(isinstance(one, Formal) for one in listed)
    return ours(listed) if is_traced else builtin(listed, **options)


@contextmanager
def with_extremes(statement: object) -> Iterator[None]:
    """Replaces `min` and `max` in the statement's module, unless it defines its own. The guard runs Python's."""
    names = getattr(statement, "__globals__", {})
    ours = {"min": partial(_extreme, min, minimum), "max": partial(_extreme, max, maximum)}
    names.update(added := {name: one for name, one in ours.items() if name not in names})
    try:
        yield
    finally:
        for name in added:
            names.pop(name, None)
