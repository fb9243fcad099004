import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from lyapcheck.proving.by_hand import proved
from lyapcheck.proving.by_hand.symbols import Symbols

from lyapcheck import proving as certify
from lyapcheck.sampling.finding import judge
from theorems.barrier import certificates as barrier
from theorems.barrier.common import lagrange
from theorems.catalogue import claims, modules, papers
from theorems.fourth_order import certificates as fourth_order
from theorems.fourth_order.region import schedules
from theorems.language.certificate import times
from theorems.language.inequality import equal

CLAIMS = {claim.id: claim for claim in claims()}
CERTIFICATES, SWEEPS = certify.offered()


def test_the_inequality_behind_each_theorem_has_a_certificate():
    wanted = {
        "projection": ["thm1.descent", "thm2a.monotone", "thm3.rate", "thm4.lyapunov", "thm5.rate.corrected"],
        "prediction": ["eq5-8", "thm2.rate", "thm3.monotone"],
        "interior": ["thm1.interior", "eqA1-14", "thm2.rate.corrected", "thm4.rate"],
        "fourth-order": ["key-inequality", "lyapunov"],
    }
    assert {f"{paper}.{name}" for paper, names in wanted.items() for name in names} <= CERTIFICATES.keys()
    assert CERTIFICATES.keys() | SWEEPS.keys() <= CLAIMS.keys()


@pytest.mark.parametrize("name", CERTIFICATES)
def test_it_proves_every_inequality_that_is_sampled_at_states(name):
    claim = CLAIMS[name]
    result = json.loads(json.dumps(certify.certified(claim)["proof"]))
    assert (result["proved"], result["reason"], claim.expected) == (True, None, "holds")
    sampled = {found.label: None for trial in proved.trials(claim, 2) for found in claim.at_states(trial.states)}
    assert result["inequalities"] == list(sampled)
    assert result["uses"]


@pytest.mark.parametrize("name", CERTIFICATES)
def test_its_range_and_hypotheses_hold_on_more_instances(name):
    informative = Counter()
    for trial in proved.trials(CLAIMS[name], 12):
        for finding in proved.sample(CERTIFICATES[name], trial):
            informative[finding.label] += finding.informative or finding.relation == "="  # both sides are 0
    assert informative
    if name != "interior.equilibrium":  # at rest, both sides of a variational inequality are 0
        assert [label for label, count in informative.items() if not count] == []


def test_every_other_claim_that_holds_has_a_reason():
    unproved = [name for module in modules("certificates") for names in module.UNPROVED.values() for name in names]
    wanted = [claim.id for claim in claims() if claim.expected == "holds" and claim.kind != "definition"]
    assert sorted([*CERTIFICATES, *unproved]) == sorted(wanted)


@pytest.mark.parametrize("name", CERTIFICATES)
def test_no_proof_survives_a_change_of_its_multipliers(name):
    def scaled(proof):
        return lambda s: times(1.01, s.run(proof) if isinstance(s, Symbols) else proof(s))

    certificate = CERTIFICATES[name]
    result = proved.prove(CLAIMS[name], replace(certificate, proofs=[scaled(proof) for proof in certificate.proofs]))
    assert "do not add up" in result["reason"]
    assert set(result["inequalities"]) <= {"s(α_opt) = 4Lℓ/(L + ℓ)²", "the value of q(α_opt)"}  # these have no terms


def twins(claim):
    """Its correction's certificate. Without one, those of its section."""
    [section] = [section for paper in papers() for section in paper.sections if claim in section.claims]
    names = [f"{claim.id}.corrected"] if f"{claim.id}.corrected" in CERTIFICATES else [c.id for c in section.claims]
    return [name for name in names if name in CERTIFICATES]


@pytest.mark.parametrize(
    ("name", "twin"), [(claim.id, twin) for claim in claims() if claim.expected == "refuted" for twin in twins(claim)]
)
def test_no_false_claim_is_proved(name, twin):
    assert certify.certified(CLAIMS[name])["proof"] is None
    assert not proved.prove(CLAIMS[name], CERTIFICATES[twin])["proved"]


def test_the_stand_ins_agree_with_their_helpers():
    pairs = []
    for s in (trial.states for trial in proved.trials(CLAIMS["barrier.descent"], 4)):
        pairs += zip(lagrange(s), barrier.any_lagrange(s), strict=True)
    for s in (trial.states for trial in proved.trials(CLAIMS["fourth-order.eq27"], 4)):
        for real, stand_in in zip(schedules(s), fourth_order.any_schedules(s), strict=True):
            pairs += [(real.derivative(k, s.time.value), stand_in.derivative(k, s.time.value)) for k in range(5)]
    findings = [finding for pair in pairs if (finding := judge(equal("they agree", *pair)))]
    assert findings
    assert not any(finding.violated for finding in findings)


def test_a_claim_without_a_certificate():
    claim = CLAIMS["projection.thm2b.converges"]
    assert certify.joined(claim, [certify.certified(claim)]) == {"proof": None, "worst_case": None, "cases": []}


def test_asking_what_is_certified_imports_no_solver():
    code = (
        "import sys; from lyapcheck import proving as certify; from theorems.catalogue import claims;"
        "certify.offered(); assert not {'sympy', 'cvxpy'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
