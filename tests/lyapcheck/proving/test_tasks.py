"""Proofs spread over workers, and resume."""

import pytest

import lyapcheck as lc

CLAIM = """
import lyapcheck as lc

@lc.claim(lc.SmoothConvex(), N=[1, 2, 3])
def mine(s):
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / (4 * s.N + {}))
"""


def interrupted(file, out):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lc.certify(claims=file, out=out, jobs=1, progress=interrupt)


def test_resumed_proofs_are_those_of_an_unbroken_run_on_other_workers(command, tmp_path):
    (file := tmp_path / "c.py").write_text(CLAIM.format(2))
    interrupted(file, out := tmp_path / "out")
    with pytest.raises(lc.InputError, match="add --resume"):
        lc.certify(claims=file, out=out)
    seen = []
    (resumed,) = lc.certify(claims=file, out=out, resume=True, progress=lambda done, total: seen.append(done))
    assert (seen, resumed["proved"]) == ([3, 4], True)
    assert sorted(path.name for path in out.iterdir()) == ["plots", "proofs"]
    unbroken = command("certify", "--claims", file, "--jobs", 2, "--out", "whole", "--json").claims["mine"]
    assert [case | {"file": None} for case in unbroken["cases"]] == [case | {"file": None} for case in resumed["cases"]]


def test_a_kept_proof_does_not_serve_a_changed_claim(tmp_path):
    (file := tmp_path / "c.py").write_text(CLAIM.format(2))
    interrupted(file, out := tmp_path / "out")
    file.write_text(CLAIM.format(2.5))
    (record,) = lc.certify(claims=file, out=out, resume=True)
    assert [(case["proved"], case["violated"]) for case in record["cases"]] == [(False, True)] * 3


def test_only_an_interrupted_folder_resumes(cli):
    assert cli("certify", "projection.thm3", "--resume").is_refusal("--resume needs --out")
