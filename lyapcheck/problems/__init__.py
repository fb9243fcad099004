"""Finds a user's problem: in a Python file, a model or a table of payoffs."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from generators.numerics.errors import InputError
from lyapcheck.problems import files
from lyapcheck.problems.statement import Statement, UserProgram, Variational
from lyapcheck.usercode import File

Given = Statement | str | os.PathLike[str]


def load(given: Given) -> tuple[Statement, list[File]]:
    """Returns the problem, and the Python file that it came from, if any, which a worker must load too."""
    if isinstance(given, UserProgram | Variational):
        return given, []
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a problem is a path, or comes from program or equilibrium; not a {type(given).__name__}")
    path = Path(given)
    if path.suffix.lower() != ".py":
        read = files.read(path)
        return UserProgram.of(read) if isinstance(read, files.QPModel) else Variational.of(read), []
    file = File.read(path)
    problem = getattr(file.load(), "problem", None)
    if not isinstance(problem, UserProgram | Variational):
        raise InputError(f"{path} must set `problem` to lyapcheck.program(...) or lyapcheck.equilibrium(...)")
    return replace(problem, name=path.name), [file]
