"""Problems from Netlib, Maros and Mészáros and others, which are kept outside the repository."""

import csv
import os
from pathlib import Path

import pytest

import lyapcheck

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "problems"
if not FOLDER.is_dir():
    pytest.skip("the public test problems are not in ../shared/problems", allow_module_level=True)
ROWS = {row["file"]: row for row in csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines())}
SOLVABLE = [name for name in ROWS if not name.startswith("formats/")]


def some(*always):
    slow = pytest.mark.skipif(os.environ.get("LYAPCHECK_FULL") != "1", reason="set LYAPCHECK_FULL=1 to run them all")
    return [name if name in always else pytest.param(name, marks=slow) for name in SOLVABLE]


@pytest.mark.parametrize("name", some("qp/HS268.QPS", "qp/DUALC1.QPS", "lp/boeing2.mps", "games/oneill.csv"))
def test_solve_reaches_the_listed_optimum(name):
    result = lyapcheck.solve(FOLDER / name, seconds=300)
    assert result.status == "converged"
    assert result.objective == pytest.approx(float(ROWS[name]["optimum"]), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", some("games/csg1.csv"))
def test_verify_raises_no_false_alarm(name):
    run = lyapcheck.verify(problem=FOLDER / name, instances=8, jobs=1)
    assert run.failures == []
    assert sum(claim["verdict"] == "holds" for claim in run.claims) >= 10


@pytest.mark.parametrize("name", [n for n, row in ROWS.items() if row["status"] not in ("optimal", "ambiguous")])
def test_a_model_with_no_answer_is_refused(name, cli):
    assert cli("solve", FOLDER / name).is_refusal(ROWS[name]["status"])
