"""Loads the claims, the functions and the problem that a user gives to a command, as objects or as files."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from lyapcheck import problems
from lyapcheck.problems.study import Study
from lyapcheck.runner.job import Job
from lyapcheck.runner.schedule import Progress
from lyapcheck.selection import load_claims, load_method, method_named, validated
from lyapcheck.usercode import File, Guarded
from lyapcheck.watchdog import is_users, visit
from reports.folder import FolderError
from theorems import catalogue
from theorems.language.claim import Claim
from theorems.short import Short

Place = str | os.PathLike[str]
Claims = Sequence[Claim | Place]
"""These are claims, and files that define claims."""
Methods = Mapping[str, Callable[..., Array] | str]
"""This maps a method's name to the function that replaces it, or to that function's "FILE.py:FUNCTION"."""


@contextmanager
def brought(
    claims: Claims = (),
    methods: Methods | None = None,
    problem: problems.Given | None = None,
    accuracy: float = 0.0,
    timeout: float = 10.0,
) -> Iterator[Job]:
    """Yields a job with the user's claims, functions and problem loaded, and no claim chosen yet.

    The watchdog watches the user's code until the block ends.
    """
    with visit(timeout):
        yield _loaded(claims, methods, problem, accuracy, timeout)


def _loaded(
    claims: Claims, methods: Methods | None, problem: problems.Given | None, accuracy: float, timeout: float
) -> Job:
    places = [claim for claim in listed(claims) if not isinstance(claim, Claim)]
    given = [claim for claim in listed(claims) if isinstance(claim, Claim) and claim not in catalogue.claims()]
    files = [File.read(Path(place)) for place in places]
    own = validated(list(dict.fromkeys([*given, *load_claims(files)])))
    options, functions, study = (
        [("--claims", str(place)) for place in (*places, *_homes(map(_statement, given)))],
        {},
        None,
    )
    for name, function in (methods or {}).items():
        method = method_named(name, own)
        if isinstance(function, str):
            file, functions[name] = load_method(method, function)
            files.append(file)
        else:
            functions[name] = Guarded.replacing(method, function)
        options.append(("--method", f"{name}={function if isinstance(function, str) else functions[name].place}"))
    options += [("--accuracy", str(accuracy))] if accuracy else []
    if problem is not None:
        stated, sources = problems.load(problem)
        study, files = Study.of(stated, sources), files + sources
        options.append(("--problem", str(problem) if isinstance(problem, str | os.PathLike) else "FILE.py"))
    words = [word for option in options for word in option]
    job = Job([], own_claims=own, functions=functions, accuracy=accuracy, timeout=timeout, files=files, options=words)
    objects = [code for claim in given for code in _code_of(claim)] + [one.function for one in functions.values()]
    job = replace(job, homes=_homes(objects))
    return replace(job, problem=study, instances=study.instances) if study else job


def printing_here(progress: Progress) -> Progress:
    """Wraps a progress callback so that it still prints to standard output, which is taken from users' other code."""
    output = sys.stdout

    def call(done: int, total: int) -> None:
        with redirect_stdout(output):
            progress(done, total)

    return call


def listed(claims: Claims) -> Claims:
    return [claims] if isinstance(claims, Claim | str | os.PathLike) else claims


def new_folder(out: Place) -> Path:
    if (folder := Path(out)).exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already holds files: choose another --out")
    return folder


def resumable(out: Place | None, resume: bool, journal: str, what: str) -> Path | None:
    """Returns the output folder: a new one, or with `resume` one that holds the `journal` of an interrupted `what`."""
    is_unfinished = out is not None and Path(out, journal).is_file()
    if resume and not is_unfinished:
        raise InputError(f"--resume needs --out, with the folder of an interrupted {what}")
    if is_unfinished and not resume:
        raise InputError(f"{out} holds an unfinished {what}: add --resume, or choose another --out")
    return None if out is None else Path(out) if resume else new_folder(out)


@contextmanager
def written(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _statement(claim: Claim) -> object:
    return getattr(given := claim.at_states or claim.along, "statement", given)


def _code_of(claim: Claim) -> list[object]:
    """Returns the functions that a claim was made of."""
    code = [_statement(claim), claim.along, *(condition.test for condition in claim.hypotheses)]
    code += [one for e in claim.experiments for one in (e.family, e.setup, e.horizon, e.method and e.method.function)]
    if isinstance(short := claim.at_states or claim.along, Short):
        code += [short.dynamics and short.dynamics.function, *(condition.test for condition in short.given)]
    return code


def _homes(functions: Iterable[object]) -> list[Path]:
    """Returns the user's files that the functions were written in. A notebook's cell has none."""
    paths = [Path(code.co_filename) for one in functions if (code := getattr(one, "__code__", None))]
    return [path for path in dict.fromkeys(paths) if path.is_file() and is_users(str(path))]


@contextmanager
def folders_as_input() -> Iterator[None]:
    try:
        yield
    except FolderError as error:
        raise InputError(str(error)) from None
