"""What users stored with the first release must open in every later one. Never renew the files in format1/."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

KEPT = Path(__file__).parent / "format1"


@pytest.fixture(autouse=True)
def kept(tmp_path):
    shutil.copytree(KEPT / "run", tmp_path / "run")


def test_a_run_folder_gives_its_report_and_its_table(cli, printed, tmp_path):
    assert cli("report", "run").status == 0
    text = printed(tmp_path / "run/report.pdf")
    assert "3 claims: 2 hold, 1 is refuted" in text
    assert all(words in text for words in ("projection.thm3.rate", "witnesses/projection.eq2-19.json", "asks for"))
    assert "projection.thm3.rate" in set(pd.read_csv(tmp_path / "run/checks.csv")["claim"])


def test_its_stored_instances_run_again_and_compare(cli):
    claims = ("projection.thm3.rate", "projection.eq2-19")
    assert cli("verify", *claims, "--instances-from", "run", "--no-report", "--jobs", 1, "--out", "again").status == 0
    assert cli("diff", "run", "again", "--json").json["changes"] == []


@pytest.mark.parametrize("path", sorted(KEPT.glob("**/witnesses/*.json")), ids=lambda path: path.stem.replace(".", "_"))
def test_a_witness_replays(cli, path):
    result = cli("replay", path, "--json")
    assert result.json["lhs"] >= result.json["rhs"]
    if path.name.startswith("prediction."):
        assert (result.status, "standing assumption (§1)" in result.err) == (1, True)
    else:
        assert result.status == 0
