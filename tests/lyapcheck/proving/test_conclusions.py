"""The papers' theorems from end to end: each is proved, and nothing stronger is."""

import json
from dataclasses import replace

import pytest

from lyapcheck.kernel.lines import check
from lyapcheck.proving import hints
from tests.lyapcheck.proving.drawn import _CLAIMS, WHOLES
from theorems.language.approx import exp, square
from theorems.language.inequality import at_most
from theorems.projection import theorem3

RATE = "projection.thm3.rate"


def is_proved(claim, whole):
    return hints.proof(claim, None, whole)[0]["proved"]


LEMMAS = {
    RATE: "Grönwall",
    "projection.thm1.feasible": "Nagumo",
    "projection.thm1.stationary": "Barbalat",
    "prediction.thm3.converges": "Opial",
    "prediction.thm1.finite-time": "arrival in a finite time",
}


@pytest.mark.parametrize("name", {**WHOLES, **LEMMAS})
def test_a_conclusion_is_proved_and_names_its_lemma(name):
    record, files = hints.proof(_CLAIMS[name], None, WHOLES[name])
    assert (record["reason"], bool(files), bool(record["inequalities"])) == (None, True, True)
    if name in LEMMAS:
        assert (record["whole"], record["for_all"]) == (True, True)
        assert any(LEMMAS[name] in text for text in record["assumes"])
        check(json.loads(files[0]["text"]))


def test_only_claims_that_hold_have_such_proofs():
    assert {_CLAIMS[name].expected for name in WHOLES} == {"holds"}


@pytest.mark.parametrize(
    ("name", "hypothesis"),
    [
        ("projection.thm1.feasible", "x⁰ ∈ Q"),
        ("projection.thm1.stationary", "is bounded"),
        ("projection.thm2a.converges", "2/L"),
        ("projection.thm4.converges", "μ < β²"),
        ("projection.thm5.rate.corrected", "4/(3 L)"),
        ("prediction.thm3.converges", "(1.4)"),
        ("prediction.thm1.finite-time", "sharp"),
        ("interior.thm3.interior", "1/Lᵢ"),
    ],
)
def test_no_conclusion_is_proved_without_a_hypothesis_that_it_needs(name, hypothesis):
    claim = _CLAIMS[name]
    fewer = [one for one in claim.hypotheses if hypothesis not in one.text]
    assert len(fewer) == len(claim.hypotheses) - 1
    assert not is_proved(replace(claim, hypotheses=fewer), WHOLES[name])


def test_nor_a_faster_rate():
    def faster(s):
        rate = 2 * theorem3.rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity) + s.alpha / 1000
        yield at_most("(2.32)", square(s.e), square(s.e).first * exp(-rate * s.time))

    assert not is_proved(_CLAIMS[RATE], replace(WHOLES[RATE], concludes=faster))


def test_nor_by_an_argument_that_supposes_its_conclusion():
    def circular(s, proof):
        s.suppose(next(theorem3.has_contracted(s)))
        proof.holds("(2.32)", None)

    assert "may not assume" in hints.proof(_CLAIMS[RATE], None, replace(WHOLES[RATE], argues=circular))[0]["reason"]
