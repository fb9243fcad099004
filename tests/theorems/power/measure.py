"""The suite's power: which of the kept bugs its claims catch. `nox -s power` prints the counts."""

import importlib
from contextlib import suppress

from generators.numerics.errors import SolverError
from lyapcheck.runner.job import Job
from lyapcheck.sampling.trial import parts
from lyapcheck.selection import choose, claim_named, method_named
from lyapcheck.usercode import Guarded
from theorems import catalogue

PAPERS = [
    importlib.import_module(f"tests.theorems.power.{paper.key.replace('-', '_')}") for paper in catalogue.papers()
]
BUGS = [(name, bug) for paper in PAPERS for name, bugs in paper.BUGS.items() for bug in bugs]


def trials(name, function, definitions, instances):
    """The instances of a default run with this function, each with the claims on it."""
    ids = [
        i for i in choose([], [], [name]) if (claim_named(i, catalogue.claims()).kind == "definition") == definitions
    ]
    job = Job(ids, functions={name: Guarded.replacing(method_named(name), function)})
    for index in range(instances):
        for experiment in job.experiments if ids else ():
            yield job.trial(experiment, index), job.claims_on(experiment)


def caught_by(name, function, *, definitions, instances=32):
    """The first claim that the function violates. A solver's failure does not count."""
    for trial, claims in trials(name, function, definitions, instances):
        for claim, part in ((c, p) for c in claims for p in parts(c)):
            with suppress(SolverError):
                if not trial.unmet(claim) and any(found.violated for found in trial.findings(claim, part)):
                    return claim.id
    return None


if __name__ == "__main__":
    alone = together = 0
    for name, bug in BUGS:
        theorem = caught_by(name, bug, definitions=False)
        claim = theorem or caught_by(name, bug, definitions=True)
        alone, together = alone + bool(theorem), together + bool(claim)
        print(f"{name} {bug.__name__}: {claim or 'MISSED'}", flush=True)
    print(f"{len(BUGS)} bugs: the theorems alone catch {alone}, and with the definitions {together}")
