"""Reports mistakes in a claim's code, with the lines at which they are made."""

from __future__ import annotations

import os
import sys
from types import FrameType, GeneratorType

import numpy as np

from generators.numerics.errors import InputError

_NOT_A_CALLER = (os.path.dirname(__file__), os.path.dirname(np.__file__), "<string>")
_OUR_ARITHMETIC = os.path.join("lyapcheck", "symbolic", "")


class UsageError(InputError, TypeError):
    """A claim's code cannot mean what it says. The message gives the line and the remedy."""

    def __init__(self, fault: str, location: str | None = None) -> None:
        super().__init__(fault + (calling_line() if location is None else location))

    def __reduce__(self) -> tuple[type[UsageError], tuple[str, str]]:
        return UsageError, (str(self), "")


class MissingOracleError(UsageError, AttributeError):
    """A claim asks for an oracle that its class does not have. The message names the classes that have it."""


def _line(file: str, number: int) -> str:
    return f" ({os.path.basename(file)}, line {number})"


def _is_ours(file: str) -> bool:
    return _OUR_ARITHMETIC in file and os.path.join("tests", _OUR_ARITHMETIC) not in file


def calling_line() -> str:
    """Returns the file and the line, in brackets, of the innermost code that is not part of the claims' language."""
    frame: FrameType | None = sys._getframe(1)
    while frame and ((file := frame.f_code.co_filename).startswith(_NOT_A_CALLER) or _is_ours(file)):
        frame = frame.f_back
    return _line(frame.f_code.co_filename, frame.f_lineno) if frame else ""


def line_of(code: object) -> str:
    """Returns the line, in brackets, at which a generator last yielded or a function begins; or else nothing."""
    while isinstance(inner := getattr(code, "gi_yieldfrom", None), GeneratorType):
        code = inner
    if frame := getattr(code, "gi_frame", None):
        return _line(frame.f_code.co_filename, frame.f_lineno)
    body = getattr(code, "__code__", None)
    return _line(body.co_filename, body.co_firstlineno) if body else ""
