import subprocess
import sys
from collections import Counter
from functools import cache

import pytest

from lyapcheck import proving as certify
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import check
from lyapcheck.proving import hints
from lyapcheck.sampling.finding import judge
from tests.lyapcheck.proving.drawn import _CLAIMS, CERTIFICATES, SWEEPS, WHOLES, trials
from theorems.barrier.common import lagrange
from theorems.catalogue import claims, modules, papers
from theorems.fourth_order.region import BETAS, schedules
from theorems.language.certificate import Certificate, Lemma, hypotheses
from theorems.language.inequality import equal

_FALSE = [claim for claim in claims() if claim.expected == "refuted"]


@cache
def documents(name):
    return hints.documents(_CLAIMS[name], CERTIFICATES[name])


def test_the_inequality_behind_each_theorem_has_a_certificate():
    wanted = {
        "projection": ["thm1.descent", "thm2a.monotone", "thm3.rate", "thm4.lyapunov", "thm5.rate.corrected"],
        "prediction": ["eq5-8", "thm2.rate", "thm3.monotone"],
        "interior": ["thm1.interior", "eqA1-14", "thm2.rate.corrected", "thm4.rate"],
        "fourth-order": ["key-inequality", "lyapunov"],
    }
    assert {f"{paper}.{name}" for paper, names in wanted.items() for name in names} <= CERTIFICATES.keys()
    assert CERTIFICATES.keys() | SWEEPS.keys() <= _CLAIMS.keys()


@pytest.mark.parametrize("name", CERTIFICATES)
def test_it_proves_every_inequality_that_is_sampled_at_states(name):
    claim, found = _CLAIMS[name], documents(name)
    assert claim.expected == "holds"
    sampled = {found.label: None for trial in trials(claim, 2) for found in claim.at_states(trial.states)}
    assert {label for one in found for label in one["inequalities"]} == set(sampled)
    assert all(one["uses"] for one in found)


@pytest.mark.parametrize("name", CERTIFICATES)
def test_what_it_cites_holds_on_drawn_instances(name):
    informative = Counter()
    for trial in trials(_CLAIMS[name], 12):
        cited = [fact for proof in CERTIFICATES[name].proofs for fact in hypotheses(proof(trial.states))]
        for finding in filter(None, map(judge, cited)):
            assert not finding.violated, finding.label
            informative[finding.label] += finding.informative or finding.relation == "="  # both sides are 0
    assert informative
    if name != "interior.equilibrium":  # at rest, both sides of a variational inequality are 0
        assert [label for label, count in informative.items() if not count] == []


def test_every_other_claim_that_holds_has_a_reason():
    unproved = [name for module in modules("certificates") for names in module.UNPROVED.values() for name in names]
    wanted = [claim.id for claim in claims() if claim.expected == "holds" and claim.kind != "definition"]
    assert sorted([*CERTIFICATES.keys() | WHOLES.keys(), *unproved]) == sorted(wanted)


@pytest.mark.parametrize("name", CERTIFICATES)
def test_no_proof_survives_a_change_of_its_multipliers(name):
    def scaled(node):
        if isinstance(node, dict) and "prove" in node:
            return node | {"by": ["times", "101/100", node["by"]] if node["by"][0] == "sum" else inner(node["by"])}
        if isinstance(node, dict):
            return {key: scaled(value) for key, value in node.items()}
        return list(map(scaled, node)) if isinstance(node, list) else node

    def inner(term):
        return [*term[:-1], ["times", "101/100", term[-1]]]

    for document in documents(name):
        with pytest.raises(RejectedError, match=r"do not add up|not minus its square"):
            check(scaled(document))


def twins(claim):
    """Its correction's certificate. Without one, those of its section."""
    [section] = [section for paper in papers() for section in paper.sections if claim in section.claims]
    names = [f"{claim.id}.corrected"] if f"{claim.id}.corrected" in CERTIFICATES else [c.id for c in section.claims]
    return [name for name in names if name in CERTIFICATES]


@pytest.mark.parametrize(("name", "twin"), [(claim.id, twin) for claim in _FALSE for twin in twins(claim)])
def test_no_false_claim_is_proved(name, twin):
    assert certify.certified(_CLAIMS[name])["proof"] is None
    assert not hints.proof(_CLAIMS[name], CERTIFICATES[twin])[0]["proved"]


@pytest.mark.parametrize("is_lemma", [False, True])
@pytest.mark.parametrize("claim", [claim for claim in _FALSE if claim.at_states], ids=lambda claim: claim.id)
def test_nor_by_citing_itself(claim, is_lemma):
    def itself(index):
        def proof(s):
            stated = list(claim.at_states(s))[index]
            yield 1, Lemma(stated, [(1, stated)]) if is_lemma else stated

        return proof

    paper = claim.id.partition(".")[0]
    for model in {one.model for name, one in CERTIFICATES.items() if name.startswith(paper)}:
        assert not hints.proof(claim, Certificate(claim.id, list(map(itself, range(9))), model))[0]["proved"]


def test_the_stand_ins_agree_with_their_helpers():
    pairs = []
    for s in (trial.states for trial in trials(_CLAIMS["barrier.descent"], 4)):
        pairs += [(lagrange(s).gradient, s.gradient(s.x) + s.jacobian(s.x).T @ lagrange(s).u)]
    for s in (trial.states for trial in trials(_CLAIMS["fourth-order.eq27"], 4)):
        for real, name in zip(schedules(s), BETAS, strict=True):
            pairs += [(real.derivative(0, s.time.value), getattr(s, name))]
    findings = [finding for pair in pairs if (finding := judge(equal("they agree", *pair)))]
    assert findings
    assert not any(finding.violated for finding in findings)


def test_a_claim_without_a_certificate():
    claim = _CLAIMS["projection.flow.definition"]
    nothing = {"proof": None, "worst_case": None, "cases": [], "general": []}
    assert certify.joined(claim, [certify.certified(claim)]) == nothing


def test_asking_what_is_certified_imports_no_solver():
    code = (
        "import sys; from lyapcheck import proving as certify; from theorems.catalogue import claims;"
        "certify.offered(); assert not {'sympy', 'cvxpy'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
