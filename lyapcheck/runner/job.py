"""Defines a job, which holds a run's settings and everything that a worker needs to do any part of the run."""

from __future__ import annotations

import hashlib
import marshal
import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from generators.data import Encoded
from generators.numerics.errors import InputError
from generators.source import Source
from lyapcheck._folders import FOLDERS
from lyapcheck.counterexamples.witness import instance_from
from lyapcheck.runner import imports
from lyapcheck.sampling.trial import Subject, Trial
from lyapcheck.selection import experiments_of
from lyapcheck.usercode import File, Guarded
from reports.record import Settings
from theorems import catalogue
from theorems.language.claim import Claim, Experiment

if TYPE_CHECKING:
    from lyapcheck.problems.study import Study

LARGEST_DIMENSION = 2000
COARSEST = 1e-2
"""This is the largest accuracy that a user may state. Beyond it, no check could be informative."""

_LIBRARIES = (
    "lyapcheck",
    "numpy",
    "scipy",
    "daqp",
    "numba",
    "mpmath",
    "python-flint",
    "cvxpy",
    "matplotlib",
    "typst",
    "clarabel",
    "highspy",
)


@dataclass(frozen=True)
class Job:
    ids: Sequence[str]
    seed: int = 0
    instances: int = 32
    dimension: int | None = None
    own_claims: Sequence[Claim] = ()
    functions: Mapping[str, Guarded] = field(default_factory=dict)
    accuracy: float = 0.0
    timeout: float = 10.0
    """One call of a user's function may last this many seconds."""
    problem: Study | None = None
    files: Sequence[File] = ()
    """These are the user's files that the claims, the functions and the problem come from."""
    homes: Sequence[Path] = ()
    """These files define the claims and the functions that were given as Python objects."""
    options: Sequence[str] = ()
    """These options of the command line name the user's files. The commands that a run suggests repeat them."""
    stored: Mapping[tuple[str, int], bytes] | None = None
    """These `packed` instances replace drawn ones. Their keys are an experiment's name and an index."""
    store: bool = False
    illustrated: bool = True
    """If this is true, the run computes the pictures, proofs and worst cases that only the report needs."""

    def __post_init__(self) -> None:
        if self.instances < 1:
            raise InputError(f"--instances must be at least 1, not {self.instances}")
        if self.dimension is not None and not 1 <= self.dimension <= LARGEST_DIMENSION:
            raise InputError(f"--dimension must be from 1 to {LARGEST_DIMENSION}, not {self.dimension}")
        if self.dimension is not None and self.problem:
            raise InputError("--dimension cannot go with --problem, which has a dimension of its own")
        if not 0 <= self.accuracy <= COARSEST:
            raise InputError(f"--accuracy must be from 0 to {COARSEST:g}, not {self.accuracy}")

    @property
    def known(self) -> list[Claim]:
        return [*catalogue.claims(), *self.own_claims]

    @cached_property
    def claims(self) -> list[Claim]:
        known = {claim.id: claim for claim in self.known}
        return [known[name] for name in self.ids]

    @cached_property
    def experiments(self) -> dict[str, Experiment]:
        """Returns the claims' experiments, less those that cannot use the user's function or problem."""
        applying = {e.name for claim in self.claims for e in claim.experiments if not self.obstacle(claim, e)}
        return {e.name: e for e in experiments_of(self.claims) if e.name in applying and self._runs(e)}

    def _runs(self, experiment: Experiment) -> bool:
        return not self.functions or bool(experiment.method and experiment.method.name in self.functions)

    def obstacle(self, claim: Claim, experiment: Experiment) -> str | None:
        """Returns a hypothesis that the user's problem fails in this experiment, whatever is drawn for it."""
        return self.problem.unmet(claim, experiment) if self.problem else None

    def why_not(self, claim: Claim) -> str | None:
        """Returns a hypothesis that the user's problem fails, if it fails one in each of the claim's experiments."""
        obstacles = [self.obstacle(claim, e) for e in claim.experiments if self._runs(e)]
        return obstacles[0] if obstacles and all(obstacles) else None

    @property
    def has_user_code(self) -> bool:
        return bool(self.functions or self.own_claims or self.files or (self.problem and self.problem.is_code))

    def claims_on(self, experiment: str) -> list[Claim]:
        return [claim for claim in self.claims if any(e.name == experiment for e in claim.experiments)]

    def subject(self, experiment: Experiment) -> Subject:
        if not self.problem or isinstance(view := self.problem.view(experiment), str):
            return Subject(self.functions, self.accuracy)
        return Subject(self.functions, self.accuracy, view, self.problem.noise)

    def trial(self, name: str, index: int) -> Trial:
        experiment = self.experiments[name]
        subject = self.subject(experiment)
        instance = instance_from(numbers, subject.problem) if (numbers := self.numbers(name, index)) else None
        source = Source.seeded(self.seed, name, index, size=self.dimension)
        return Trial(experiment, instance or experiment.draw(source, subject.problem), subject)

    def numbers(self, name: str, index: int) -> Encoded:
        """Returns the encoded numbers of a stored instance, or None if there is no such instance."""
        return marshal.loads(self.stored[name, index]) if self.stored and (name, index) in self.stored else None

    def settings(self) -> Settings:
        """Returns everything that decides the results, apart from the code."""
        return {
            "claims": list(self.ids),
            "seed": self.seed,
            "instances": self.instances,
            "dimension": self.dimension,
            "methods": sorted(self.functions),
            "accuracy": self.accuracy,
            "problem": f"{self.problem.problem.name} {self.problem.digest}" if self.problem else None,
            "options": list(self.options),
            "store-instances": self.store,
            "instances-from": self._stored_digest,
        }

    @cached_property
    def _stored_digest(self) -> str | None:
        return hashlib.sha256(packed(dict(self.stored))).hexdigest()[:16] if self.stored else None

    def code(self) -> dict[str, str]:
        """Returns a digest or a version of each file and library that the results depend on."""
        reached = imports.digests([*(file.path for file in self.files), *self.homes])
        for file in self.files:  # it may have changed since it was loaded
            reached[file.path.name] = reached.get(file.path.name, "") + file.digest
        return {"lyapcheck's source": source_digest(), **reached, **versions()}  # a library's version is enough

    def __reduce__(self) -> tuple[type[Job], tuple[object, ...]]:
        """Pickles the job without its cached claims, which each worker finds in its own catalogue."""
        return Job, tuple(vars(replace(self)).values())


def packed(plain: Encoded) -> bytes:
    """Returns an encoded instance as compact bytes. Version 2 of marshal depends on the values alone."""
    return marshal.dumps(plain, 2)


def file_name(claim: str) -> str:
    """Returns a safe file name for any claim id. An id that has to change gets a digest, to keep it unique."""
    safe = re.sub(r"[^A-Za-z0-9.-]", "_", claim)[:100].lstrip(".-")
    return safe if safe == claim else f"{safe}_{hashlib.sha256(claim.encode(errors='replace')).hexdigest()[:6]}"


def versions() -> dict[str, str]:
    from importlib import metadata

    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "not installed"

    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def source_digest() -> str:
    digest = hashlib.sha256()
    for folder in FOLDERS:
        for path in sorted(p for p in folder.rglob("*") if p.suffix in (".py", ".json")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
