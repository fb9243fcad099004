"""The first release's own baseline and witnesses, in format 1. Never renew the files in released/."""

from pathlib import Path

import pytest

KEPT = Path(__file__).parent / "released"
STANDING = "standing assumption (§1)"
LAPSED = {
    "fourth-order.eq24": "error at most inf",  # no constraint binds, so the flow need not have the mode
    "interior.qp-reduction": "asks for −1/2 ≤ −1/2",
    "prediction.eq3-4": STANDING,
    "prediction.eq5-4": STANDING,
    "prediction.game.sharp": STANDING,
    "prediction.growth-implies-stable": STANDING,
    "prediction.quadratic.growth": STANDING,
    "prediction.thm3.any-start": STANDING,
    "projection.eq3-28": "a hypothesis: μ <",
}
"""These witnesses do not refute their claims as those are stated, and `replay` gives these words as the reason."""


@pytest.mark.parametrize("path", sorted(KEPT.glob("witnesses/*.json")), ids=lambda path: path.stem.replace(".", "_"))
def test_a_witness_is_confirmed_or_says_why_not(cli, path):
    result = cli("replay", path, "--json")
    assert (result.status, result.json["confirmed"]) == ((1, False) if path.stem in LAPSED else (0, True))
    assert None not in (result.json["lhs"], result.json["rhs"])
    if path.stem in LAPSED:
        assert LAPSED[path.stem] in (result.json["unmet"] or result.json["sides"])


def test_the_baseline_runs_again_with_no_change_but_new_claims(cli):
    """As a wide run, it also ends with the theorems, and keeps its table behind a flag."""
    stored = ("verify", "--instances-from", KEPT / "baseline", "--no-report", "--out", "again")
    brief = cli(*stored, "--json")
    assert brief.status == 0
    changes = cli("diff", KEPT / "baseline", "again", "--json").json["changes"]
    assert {change["what"] for change in changes} == {"claim added"}
    assert sum(" Theorem" in line for line in brief.err.splitlines()) == 18
    assert ("projection.eq2-19" in brief.err, "projection.eq2-19" in brief.claims) == (False, True)
    assert "projection.eq2-19" in cli(*stored, "--resume", "--table").out
