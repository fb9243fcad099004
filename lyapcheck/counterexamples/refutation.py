"""Turns a violation in floating point into a small witness that is confirmed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from generators.numerics.errors import SolverError
from lyapcheck.counterexamples.linear import diverging, simpler
from lyapcheck.counterexamples.local_search import Candidate, LocalSearch
from lyapcheck.counterexamples.shrink import complexity, shrink
from lyapcheck.counterexamples.witness import Confirmation, Witness
from lyapcheck.sampling.trial import Trial
from reports.record import Part
from theorems.language.claim import Claim

_LARGEST_SHRUNK, _LARGEST_SHRUNK_BLACK_BOX = 24, 4  # variables


@dataclass(frozen=True)
class Refutation:
    witness: Witness
    confirmation: Confirmation
    dimension: int


def refute(claim: Claim, trial: Trial, part: Part, row: int) -> Refutation | None:
    """Shrinks a violation and confirms it. If the shrunk one is not confirmed, the original may be."""
    if (run := simpler(claim, trial)) and run.suspect and (found := refute(claim, run.trial, part, run.suspect.row)):
        return found
    trial = diverging(claim, trial) or trial if part == "trajectory" else trial
    original = Witness.of(claim, trial, part, row)
    largest = _LARGEST_SHRUNK_BLACK_BOX if claim.is_black_box else _LARGEST_SHRUNK
    is_small = trial.instance.dimension <= largest and trial.subject.problem is None
    for witness in [shrink(original, trial.subject), original] if is_small else [original]:
        with suppress(SolverError, ArithmeticError), np.errstate(all="ignore"):
            if (confirmation := (exact := witness.repaired()).confirm(trial.subject)).confirmed:
                return Refutation(exact, confirmation, trial.instance.dimension)
    return None


def by_simplicity(refutation: Refutation) -> tuple[int, bool, float]:
    return refutation.dimension, not refutation.confirmation.exact, complexity(refutation.witness)


def refutations(local: LocalSearch, suspects: list[Candidate]) -> list[Refutation]:
    points = map(local.simplified, suspects)
    found = (refute(local.claim, p.trial, local.part, p.suspect.row) for p in points if p.suspect)
    return [refutation for refutation in found if refutation]


def smallest(claim: Claim, trial: Trial, part: Part, row: int) -> Refutation | None:
    """Returns a confirmed witness for a violation, in a lower dimension if a few draws find one there."""
    rng, subject = np.random.default_rng(0), trial.subject
    for size in (n for n in (1, 2, 3, 6, 12) if n <= trial.instance.dimension and subject.problem is None):
        local = LocalSearch(claim, trial.experiment, part, size, size, subject, rng)
        local.drawn(30 if part == "states" else 2, many=True)
        if found := refutations(local, sorted(local.suspects, key=lambda point: len(point.source.drawn))[:1]):
            return found[0]
    return refute(claim, trial, part, row)
