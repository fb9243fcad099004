"""A claim is proved if its certificate checks exactly, and what that assumes is true of the drawn instances."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import floats
from generators.source import Source
from lyapcheck.judging.finding import Finding, judge
from lyapcheck.judging.trial import Trial
from lyapcheck.proving.by_hand.checker import Outcome, check
from lyapcheck.proving.by_hand.signs import Unproved
from reports.record import Proof
from theorems.language.approx import approx
from theorems.language.certificate import Certificate, hypotheses
from theorems.language.claim import Claim

INSTANCES, STATES = 4, 6
"""How much `prove` samples each experiment."""


def trials(claim: Claim, count: int) -> Iterator[Trial]:
    """Drawn instances that meet the claim's hypotheses."""
    for experiment in claim.experiments:
        sources = (Source.seeded("certify", claim.id, experiment.name, k, samples=STATES, most=6) for k in range(count))
        drawn = (Trial(experiment, experiment.draw(source)) for source in sources)
        if not (admitted := [trial for trial in drawn if not trial.unmet(claim)]):
            raise Unproved(f"no instance of {experiment.name} meets the claim's hypotheses")
        yield from admitted


def sample(certificate: Certificate, trial: Trial) -> list[Finding]:
    """Judges the range and the hypotheses, with the functions that the proof calls on symbols."""
    s, setting = trial.states, certificate.setting
    given = list(setting.given(s)) if setting.given else []
    outside = [condition.text for condition in setting.conditions if not np.all(condition.test(s))]
    outside += [g.label for g in given if g.relation == "<" and (floats((approx(g.rhs) - g.lhs).value) <= 0).any()]
    facts = [fact for proof in certificate.proofs for fact in hypotheses(proof(s))]
    findings = [finding for finding in map(judge, given + facts) if finding]
    if false := outside + [finding.label for finding in findings if finding.violated]:
        raise Unproved(f"the certificate assumes what an instance of {trial.experiment.name} violates: {false[0]}")
    return findings


def prove(claim: Claim, certificate: Certificate) -> Proof:
    outcome, ranges, reason = Outcome(), [condition.text for condition in certificate.setting.conditions], None
    try:
        if claim.at_states is None:
            raise Unproved("the claim asserts nothing at states")
        drawn = list(trials(claim, INSTANCES))
        for trial in drawn:
            sample(certificate, trial)
        if certificate.setting.given:
            ranges += [given.label for given in certificate.setting.given(drawn[0].states)]
        for trial in {_shape(trial): trial for trial in drawn}.values():
            found = check(certificate, claim.at_states, trial.experiment.method, trial.instance)
            outcome = Outcome(outcome.met | found.met, outcome.faults | found.faults, outcome.uses | found.uses)
    except (Unproved, SolverError) as fault:
        outcome, reason = Outcome(), str(fault)
    except (ArithmeticError, AttributeError, TypeError) as error:
        outcome, reason = Outcome(), f"the statement or its proof is not plain algebra ({error})"
    reason = reason or "; ".join(f"{label}: {fault}" for label, fault in outcome.faults.items()) or None
    return {
        "proved": reason is None,
        "whole": reason is None and not (claim.along or certificate.says_more),
        "inequalities": [label for label in outcome.met if label not in outcome.faults],
        "range": "; ".join(ranges) or "all values of the parameters",
        "uses": list(outcome.uses),
        "reason": reason,
    }


def _shape(trial: Trial) -> object:
    """All that the symbols know of an experiment. One check serves the experiments that agree in it."""
    method, instance = trial.experiment.method, trial.instance
    return (
        method,
        frozenset(instance.parameters),
        frozenset(instance.vectors),
    )
