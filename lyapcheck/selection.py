"""Finds claims and methods by name: ours, and those in users' files."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from generators.numerics.errors import InputError
from lyapcheck.usercode import File, Guarded
from methods.flows.method import Method
from theorems import catalogue
from theorems.language.claim import Claim, Experiment


def _suggestion(wrong: str, names: Iterable[str]) -> str:
    names = list(names)
    nearest = [n for n in names if wrong and wrong in n][:1] or difflib.get_close_matches(wrong, names, 1, cutoff=0)
    return f"; the nearest is {nearest[0]}" if nearest else ""


def select(claims: Sequence[Claim], patterns: Sequence[str | Claim]) -> list[Claim]:
    """Returns the claims that match a shell-style pattern or lie under a prefix; all of them if there is no pattern."""

    def matches(claim: Claim, pattern: str) -> bool:
        return fnmatchcase(claim.id, pattern) or claim.id.startswith(pattern.removesuffix(".") + ".")

    chosen = {claim.id for claim in patterns if isinstance(claim, Claim)}
    for pattern in (pattern for pattern in patterns if not isinstance(pattern, Claim)):
        # A prefix that ends inside a word, such as projection.thm2, counts only if nothing else matches.
        ids = {c.id for c in claims if matches(c, pattern)} or {
            c.id for c in claims if pattern and c.id.startswith(pattern)
        }
        if not ids:
            raise InputError(f"no claim matches {pattern!r}{_suggestion(pattern, (c.id for c in claims))}")
        chosen |= ids
    return [claim for claim in claims if claim.id in chosen or not patterns]


def choose(patterns: Sequence[str | Claim], own: Sequence[Claim], methods: Collection[str]) -> list[str]:
    """Returns the ids that a run checks.

    With no pattern, a user's own claims take the place of ours. With a user's methods, only the claims that
    should hold for them are kept.
    """
    claims = select([*catalogue.claims(), *own] if patterns or not own else own, patterns)
    for name in methods:
        if not any(_is_about(claim, [name]) for claim in claims):
            raise InputError(f"none of the selected claims is one that should hold for {name}")
    return [claim.id for claim in claims if not methods or _is_about(claim, methods)]


def _is_about(claim: Claim, methods: Collection[str]) -> bool:
    return claim.expected == "holds" and any(e.method and e.method.name in methods for e in claim.experiments)


def claim_named(name: str, claims: Sequence[Claim]) -> Claim:
    for claim in claims:
        if claim.id == name:
            return claim
    raise InputError(f"no claim has the id {name!r}{_suggestion(name, (c.id for c in claims))}")


def method_named(name: str, claims: Sequence[Claim] = ()) -> Method:
    """Returns one of the papers' methods, such as "projection-flow", or one that the given claims are about."""
    known = {method.name: method for paper in catalogue.papers() for method in paper.methods}
    known |= {e.method.name: e.method for e in experiments_of(claims) if e.method}
    if name not in known:
        raise InputError(f"there is no method {name!r}; the methods are {', '.join(known)}")
    return known[name]


def experiments_of(claims: Iterable[Claim]) -> list[Experiment]:
    return list({experiment.name: experiment for claim in claims for experiment in claim.experiments}.values())


def defined_in(place: str) -> tuple[File, Any]:
    """Loads the file of "FILE.py:FUNCTION", and returns the file and the function."""
    path, _, name = place.rpartition(":")
    if not hasattr(module := (file := File.read(Path(path))).load(), name):
        raise InputError(f"{path} defines no {name!r}")
    return file, getattr(module, name)


def load_method(method: Method, place: str) -> tuple[File, Guarded]:
    if not all(place.rpartition(":")):
        raise InputError(f"--method takes NAME=FILE.py:FUNCTION, not {f'{method.name}={place}'!r}")
    try:
        file, function = defined_in(place)
    except InputError as error:
        raise InputError(f"{error}; {method.name} needs a function {method.signature}") from None
    return file, Guarded.replacing(method, function)


def load_claims(files: Sequence[File]) -> list[Claim]:
    """Returns every Claim that a file names at its top level, alone, or in a list or a dict."""
    found: list[Claim] = []
    for file in files:
        named = [list(v.values()) if type(v) is dict else v for v in vars(file.load()).values()]
        values = [x for v in named for x in (v if isinstance(v, list | tuple) else [v])]
        own = [v for v in values if isinstance(v, Claim) and v not in catalogue.claims()]
        if not own:
            raise InputError(
                f"{file.path} defines no claim: use @lyapcheck.claim(…), or assign a lyapcheck.Claim to a name"
            )
        found += own
    return list(dict.fromkeys(found))


def validated(claims: Sequence[Claim]) -> list[Claim]:
    """Returns users' claims, after checking for what would otherwise pass by accident or fail obscurely."""
    ids = {claim.id for claim in catalogue.claims()}
    experiments = {experiment.name: experiment for experiment in experiments_of(catalogue.claims())}
    for claim in claims:
        if not isinstance(claim.id, str) or not claim.id.strip() or claim.id in ids:
            raise InputError(f"each claim needs an id of its own, but {claim.id!r} is empty or taken")
        ids.add(claim.id)
        if not (claim.at_states or claim.along):
            raise InputError(f"{claim.id} asserts nothing: give it at_states or along")
        listed = isinstance(claim.experiments, list | tuple) and claim.experiments
        if not listed or not all(isinstance(experiment, Experiment) for experiment in listed):
            raise InputError(f"{claim.id} needs a list of experiments")
        for experiment in claim.experiments:
            if experiments.setdefault(experiment.name, experiment) is not experiment:
                raise InputError(f"two experiments are called {experiment.name!r}")
            if claim.along and not (experiment.method and experiment.horizon):
                raise InputError(f"{claim.id} is about trajectories, so {experiment.name} needs a method and a horizon")
    return list(claims)
