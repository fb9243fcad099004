"""Collects the source code of a user's functions for the report."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import is_dataclass
from types import CodeType, FunctionType, MethodType

from lyapcheck.watchdog import is_users

_DEEPEST, _MOST_LINES = 8, 40


def listing(*things: object) -> list[str]:
    """Returns the source of each user's function that these objects hold or call, in the order of the files."""
    sources: dict[tuple[str, int], str] = {}
    seen, level = dict[int, object](), list(things)
    for _ in range(_DEEPEST):
        fresh = {id(thing): thing for thing in level if id(thing) not in seen}
        seen, level = seen | fresh, [part for thing in fresh.values() for part in _parts(thing)]
    for function in (one for one in seen.values() if isinstance(one, FunctionType)):
        with suppress(OSError, SyntaxError, TypeError):  # typed at a prompt, or edited since
            if is_users(name := function.__code__.co_filename):
                lines, first = inspect.getsourcelines(function.__code__)
                sources[name, first] = textwrap.dedent(
                    "".join(lines[:_MOST_LINES] + ["…"] * (len(lines) > _MOST_LINES))
                )
    texts = [sources[location].strip() for location in sorted(sources)]
    return [text for text in texts if not any(text != other and text.splitlines()[0] in other for other in texts)]


def _parts(thing: object) -> Iterator[object]:
    if isinstance(thing, FunctionType):
        for cell in thing.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents
        if is_users(thing.__code__.co_filename):
            yield from map(thing.__globals__.get, _names(thing.__code__))
    elif isinstance(thing, MethodType):
        yield thing.__self__
    elif isinstance(thing, list | tuple | dict) and len(thing) < 100:
        yield from thing.values() if isinstance(thing, dict) else thing
    elif is_dataclass(thing) and not isinstance(thing, type):
        yield from getattr(thing, "__dict__", {}).values()


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for one in code.co_consts if isinstance(one, CodeType) for name in _names(one))]
