"""Reads users' problem files: linear and quadratic models, and zero-sum games."""

import os
import re
from dataclasses import replace
from pathlib import Path

from generators.numerics.errors import InputError
from lyapcheck.problems.files import game, lp, mps, text
from lyapcheck.problems.files.model import Game, QPModel

__all__ = ["Game", "QPModel", "read"]

_FORMATS = {".mps": "mps", ".qps": "mps", ".sif": "mps", ".lp": "lp", ".csv": "game", ".tsv": "game"}


def read(path: str | os.PathLike[str]) -> QPModel | Game:
    """Reads an MPS, QPS, SIF-style QPS or CPLEX LP model, or a table of payoffs, gzipped or not.

    The name tells the format. Where it does not, as with `.txt`, the content does. A file that cannot be
    read beyond doubt raises `InputError`. Show the user the result's `notes`: they say how it was read.
    """
    file = Path(path)
    name, suffix = os.path.splitext(re.sub(r"(?i)\.gz$", "", file.name))
    try:
        lines, notes = text.load(file)
        problem: QPModel | Game
        match _FORMATS.get(suffix.lower()) or _guess_format(lines):
            case "mps":
                problem = mps.parse(lines).build()
            case "lp":
                problem = lp.parse(lines).build()
            case _:
                problem = game.parse(lines, name)
    except InputError as error:
        shown = str(file) if str(file).isprintable() else repr(str(file))
        raise InputError(f"{shown}: {error}") from None
    name = problem.name if problem.name and problem.name.isprintable() else name
    return replace(problem, name=name, notes=(*notes, *problem.notes))


def _guess_format(lines: list[str]) -> str:
    code = [line for line in map(str.strip, lines) if line and line[0] not in "*\\"]
    if re.match(r"(?i)(NAME|ROWS|OBJSENSE)(\s|$)", "".join(code[:1])) and any(
        line.upper() in ("ROWS", "GROUPS", "VARIABLES", "ENDATA") for line in code
    ):
        return "mps"
    if re.match(rf"(?i){lp.SENSE}([\s:]|$)", "".join(code[:1])) and any(
        re.search(r"(?i)[:<>=]|^end$", line) for line in code
    ):
        return "lp"
    return "game"
