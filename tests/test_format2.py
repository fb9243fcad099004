"""A run of format 2, with its witnesses and its proofs of format 1; and proofs of format 2.

Never renew the files in format2/.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

from lyapcheck import kernel

KEPT = Path(__file__).parent / "format2"
CLAIMS = ("--claims", KEPT / "draft.py")


@pytest.mark.parametrize("path", sorted(KEPT.glob("run/*/*.json")), ids=lambda path: path.stem.replace(".", "_"))
def test_a_witness_or_a_proof_still_stands(cli, path):
    assert cli("replay", path, *CLAIMS).status == 0


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (lambda d: None, 0, "checks, in fractions"),
        (lambda d: d["proofs"][0].update(factor="999/1000"), 1, "rejected"),
        (lambda d: d["proofs"].clear(), 1, "does not cover"),
        (lambda d: d.update(claim="one_step"), 1, "rejected"),
        *((lambda d, k=k: d["proofs"][0]["facts"][k].update(multiplier="501/1000"), 1, "rejected") for k in range(3)),
        (lambda d: d["proofs"][0]["facts"][0].update(multiplier="-1/2"), 1, "rejected"),
        (lambda d: d["proofs"][0]["squares"][0].update(weight="501/1000"), 1, "rejected"),
        (lambda d: d["proofs"][0]["facts"][0].update(rule="set"), 1, "rejected"),
        (lambda d: d["proofs"][0]["facts"][0].update(says="f is linear"), 1, "does not assert"),
        (lambda d: d["proofs"][0].update(squares=[], kernel=[{"strikes": "g₀", "vector": {"g₀": 1}}]), 1, "rejected"),
        (lambda d: d["proofs"][0].update(factor="1e999999999"), 2, "damaged"),
        (lambda d: d["proofs"][0].update(factor="1/0"), 2, "damaged"),
        (lambda d: d.update(proofs=3), 2, "damaged"),
    ],
)
def test_an_edited_copy_of_a_proof_of_format_1(cli, tmp_path, change, status, words):
    change(document := json.loads((KEPT / "run/proofs/mended-1.json").read_text("utf-8")))
    (tmp_path / "p.json").write_text(json.dumps(document))
    result = cli("replay", "p.json", *CLAIMS)
    assert (result.status, words in result.out + result.err) == (status, True), result


def test_the_report_is_written_again_with_the_calculation_and_the_proof(cli, tmp_path):
    shutil.copytree(KEPT / "run", tmp_path / "run")
    assert cli("report", "run").status == 0
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "run/report.pdf").pages)
    assert all(words in text for words in ("def one_step(s):", "left side", "is the sum of"))


def test_its_instances_run_again_with_no_change(cli):
    patterns = ("one_step", "mended", "projection.eq2-19")
    cli("verify", *patterns, *CLAIMS, "--instances-from", KEPT / "run", "--no-report", "--out", "again")
    assert cli("diff", KEPT / "run", "again").status == 0


PROOFS = {
    "two_steps-1": ("(4 * s.N + 2)", "(4 * s.N + 3)", "/10", "/11"),
    "every_step-all-1": ("between(0, 1)", "between(0, 2)", "h < 1", "h < 2"),
}
"""For each proof of format 2: a change that makes its claim false, in the claim's code and then in the proof's file."""


@pytest.fixture
def statuses(cli, tmp_path):
    """Returns the exit statuses of `replay` with the claims, of `replay` without them, and of the kernel alone."""
    shutil.copytree(Path(kernel.__file__).parent, tmp_path / "kernel", ignore=shutil.ignore_patterns("__pycache__"))

    def run(proof, claims):
        (tmp_path / "p.json").write_text(proof, "utf-8")
        (tmp_path / "claims.py").write_text(claims, "utf-8")
        alone = subprocess.run([sys.executable, "-E", "-S", "-m", "kernel", "p.json"], cwd=tmp_path, check=False)
        return cli("replay", "p.json", "--claims", "claims.py").status, cli("replay", "p.json").status, alone.returncode

    return run


@pytest.mark.parametrize(
    ("changed", "expected"), [("nothing", (0, 0, 0)), ("the claim", (1, 0, 0)), ("both", (1, 1, 1))], ids=str
)
@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_of_format_2_stands_for_its_own_statement_alone(statuses, name, changed, expected):
    proof, claims = ((KEPT / "proofs" / file).read_text("utf-8") for file in (f"{name}.json", "claims.py"))
    assert (json.loads(proof)["format"], "for_all" in json.loads(proof)) == (2, "-all-" in name)
    claims = claims if changed == "nothing" else claims.replace(*PROOFS[name][:2])
    proof = proof.replace(*PROOFS[name][2:]) if changed == "both" else proof
    assert statuses(proof, claims) == expected
