import json
import subprocess
import sys

import pandas as pd
import pytest

QUICK = ("verify", "projection.eq2-12", "projection.eq2-19", "--instances", 3, "--no-report", "--jobs", 1)


def test_a_run_writes_its_folder_and_prints_one_document(cli, printed, tmp_path):
    result = cli("verify", "projection.thm3", "projection.eq2-19", "--instances", 3, "--json", "--out", "run")
    assert result.status == 0
    assert result.json["format"] == 2
    verdicts = {name: claim["verdict"] for name, claim in result.claims.items()}
    assert verdicts == {
        "projection.eq2-19": "refuted",
        "projection.eq2-19.corrected": "holds",
        "projection.thm3.rate": "holds",
        "projection.thm3.best-step": "holds",
        "projection.thm3.sharp-rate": "holds",
        "projection.thm3.sharp-rate.attained": "holds",
    }
    assert "report.pdf" in result.err
    table = pd.read_csv(tmp_path / "run/checks.csv")
    assert table.groupby("claim")["checks"].sum().to_dict() == {k: c["checks"] for k, c in result.claims.items()}
    assert cli("replay", result.claims["projection.eq2-19"]["witness"]).status == 0

    (tmp_path / "run/report.pdf").unlink()
    (tmp_path / "run").rename(tmp_path / "moved")
    assert cli("report", "moved").status == 0
    assert "6 claims: 5 hold, 1 is refuted" in printed(tmp_path / "moved/report.pdf")


def test_results_depend_on_neither_the_selection_nor_the_workers(cli, command):
    alone = command("verify", "projection.thm2b.rate", "--instances", 4, "--no-report", "--jobs", 1, "--json")
    among = cli("verify", "projection.thm2b.*s", "*2b.rate", "--instances", 4, "--no-report", "--jobs", 2, "--json")
    assert alone.claims["projection.thm2b.rate"] == among.claims["projection.thm2b.rate"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("verify", "projection.thm3.rat3"), "the nearest is projection.thm3.rate"),
        (("verify", "projection", "nothing*"), "no claim matches 'nothing*'"),
        (("verify", ""), "no claim matches"),
        (("verify", "--instances", 0), "--instances must be at least 1"),
        (("verify", "--jobs", 0), "--jobs must be at least 1"),
        (("verify", "--dimension", 10**6), "--dimension"),
        (("verify", "--accuracy", 1e-9), "needs --method"),
        (("verify", "--resume"), "needs --out"),
        (("list", "zzz"), "no claim matches"),
        (("show", "projection.thm3"), "the nearest is projection.thm3.rate"),
        (("search", "nothing"), "no claim has the id"),
        (("certify", "zzz"), "no claim matches"),
        (("report", "absent"), "there is no absent"),
        (("replay", "absent.json"), "cannot read"),
    ],
)
def test_bad_usage_gets_one_message_and_leaves_nothing(cli, tmp_path, words, cause):
    assert cli(*words).is_refusal(cause)
    assert not list(tmp_path.iterdir())


def test_a_run_never_writes_over_anything(cli, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes.txt").write_text("keep")
    assert cli(*QUICK, "--out", "mine").is_refusal("already holds files")
    assert cli(*QUICK, "--out", "mine/notes.txt/run").is_refusal("cannot write")
    assert [path.name for path in (tmp_path / "mine").iterdir()] == ["notes.txt"]

    assert cli(*QUICK, "--out", "run").status == 0
    before = (tmp_path / "run/run.json").read_bytes()
    assert cli(*QUICK, "--out", "run", "--seed", 1).is_refusal("already holds a run")
    assert (tmp_path / "run/run.json").read_bytes() == before

    for damaged, cause in [
        (before[:100], "not JSON"),
        (json.dumps(json.loads(before) | {"format": 99}).encode(), "newer"),
        (json.dumps(json.loads(before) | {"claims": [{}]}).encode(), "damaged"),
    ]:
        (tmp_path / "run/run.json").write_bytes(damaged)
        assert cli("report", "run").is_refusal(cause)
        assert cli("diff", "run", "run").is_refusal(cause)


def test_list_and_show(cli):
    assert set(cli("list", "projection.thm5.rate", "--json").claims) == {
        "projection.thm5.rate",
        "projection.thm5.rate.corrected",
    }
    shown = cli("show", "projection.thm5.rate").out
    assert all(words in shown for words in ("Theorem 5", "β³ < 27 s(α)²", "α = ", "projection.thm5.rate.corrected"))


def test_listing_loads_no_heavy_library():
    program = "import sys, lyapcheck.cli, theorems.catalogue as c; c.claims(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "numba", "cvxpy", "sympy", "pandas", "matplotlib", "hypothesis", "typst"} & set(loaded)


def test_a_shadowed_package_is_named(tmp_path):
    (tmp_path / "methods.py").touch()
    done = subprocess.run(
        [sys.executable, "-c", "from lyapcheck import verify"], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"'methods' is shadowed by {tmp_path / 'methods.py'}" in done.stderr
