"""Every command is a public function."""

import pytest

import lyapcheck as lc

CLAIM = "projection.eq2-19"


def test_a_witness_is_found_and_replayed(tmp_path):
    result = lc.search(CLAIM, out=tmp_path / "w.json")
    assert (result.found, result.counterexample["exact"]) == (True, True)
    assert lc.replay(result.witness).confirmed


def test_runs_are_stored_repeated_compared_and_reported(printed, tmp_path):
    options = {"report": False, "jobs": 1}
    old = lc.verify(CLAIM, seed=3, instances=2, dimension=2, store_instances=True, out=tmp_path / "old", **options)
    new = lc.verify(CLAIM, instances_from=old.folder, out=tmp_path / "new", **options)
    assert new.record["settings"]["seed"] == 3
    assert lc.diff(old.folder, new.folder).ok
    assert all(words in printed(lc.report(new.folder)) for words in (CLAIM, "seed 3"))


def test_a_claim_is_certified():
    assert [(record["id"], record["proved"]) for record in lc.certify(CLAIM)] == [
        (CLAIM, False),
        (f"{CLAIM}.corrected", True),
    ]


@pytest.mark.parametrize("command", [lc.report, lc.replay, lambda place: lc.diff(place, place)])
def test_bad_input_raises_one_kind_of_error(command, tmp_path):
    with pytest.raises(lc.InputError, match="nothing"):
        command(tmp_path / "nothing")
