"""The mark of a proof belongs to the statement that stands beside it."""

import pytest

import lyapcheck as lc
from reports import standing


@pytest.mark.parametrize(
    ("name", "grade"),
    [
        ("projection.eq2-12", "proved"),
        ("fourth-order.thm.converges", "in part"),
        ("interior.thm1.any-start.corrected", "in part"),
        ("fourth-order.frequency.lyapunov", "in part"),
    ],
)
def test_only_a_whole_statement_is_graded_as_proved(name, grade):
    (record,) = (one for one in lc.certify(name, jobs=1) if one["id"] == name)
    assert (record["proved"], standing.evidence(record | {"verdict": "holds"})) == (True, grade)


def test_an_attack_on_trajectories_gives_their_count():
    attack = {"how": "search", "reason": None, "programs": 0, "searched": 35, "trajectories": 3}
    assert standing.of_effort(attack) == "3 runs"
    assert standing.of_attack(attack) == "Attacked by search, in 35 instances (3 on trajectories)"
