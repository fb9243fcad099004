"""The mark of a proof belongs to the statement that stands beside it."""

import pytest

from lyapcheck.proving import hints
from reports import standing
from tests.lyapcheck.proving.drawn import _CLAIMS, CERTIFICATES, WHOLES
from tests.reports.test_pdf import made_up


@pytest.fixture
def run(monkeypatch):
    """A run in which every hint gives a proof. The tests of `proving` show that each does."""
    monkeypatch.setattr(hints, "documents", lambda *_: [])
    run = made_up()
    for record in run["claims"]:
        if (name := record["id"]) in CERTIFICATES or name in WHOLES:
            record["proof"], _ = hints.proof(_CLAIMS[name], CERTIFICATES.get(name), WHOLES.get(name))
    return run


@pytest.mark.parametrize(
    ("name", "grade"),
    [
        ("projection.eq2-12", "proved"),
        ("fourth-order.thm.converges", "in part"),
        ("interior.thm1.any-start.corrected", "in part"),
        ("fourth-order.frequency.lyapunov", "in part"),
    ],
)
def test_only_a_whole_statement_is_graded_as_proved(run, name, grade):
    assert [standing.evidence(record) for record in run["claims"] if record["id"] == name] == [grade]


def proofs(run):
    return {(one.paper["key"], one.section["name"]): one.proof for one in standing.theorems(run)}


def test_each_theorem_is_proved_proved_as_corrected_or_only_tested(run):
    assert len(proofs(run)) == 18
    assert {name: words for name, words in proofs(run).items() if words != "proved"} == {
        ("projection", "Theorem 4"): "proved, for N = L",
        ("projection", "Theorem 5"): "proved as corrected",
        ("interior", "Theorem 1"): "proved, given that the flow exists",
        ("interior", "Theorem 2"): "proved as corrected",
        ("fourth-order", "Theorem"): "proved as corrected, for constant α and βᵢ",
        **{("barrier", f"Theorem {number}"): "only tested" for number in range(1, 6)},
    }


@pytest.mark.parametrize("lost", ["proved", "whole"])
def test_a_theorem_is_only_tested_if_a_conclusion_lacks_a_whole_proof(run, lost):
    next(record for record in run["claims"] if record["id"] == "projection.thm1.stationary")["proof"][lost] = False
    assert proofs(run)["projection", "Theorem 1"] == "only tested"


def test_an_attack_on_trajectories_gives_their_count():
    attack = {"how": "search", "reason": None, "programs": 0, "searched": 35, "trajectories": 3}
    assert standing.of_effort(attack) == "3 runs"
    assert standing.of_attack(attack) == "Attacked by search, in 35 instances (3 on trajectories)"
