"""Claims under a user's own pytest, and in a notebook."""

import subprocess
import sys

import nbclient
import nbformat
import pypdf

CLAIMS = '''
import lyapcheck as lc

def half(s):
    return s.L * lc.square(s.e) / 2

@lc.claim(lc.SmoothConvex())
def true(s):
    """It is under the parabola."""
    yield lc.at_most("the gap", s.value(s.x) - s.value(s.solution), half(s))

@lc.claim(lc.SmoothConvex(), false=True)
def marked(s):
    yield lc.at_most("the gap", s.value(s.x) - s.value(s.solution), half(s) / 2)

@lc.claim(lc.SmoothConvex(kappa=2), lc.Iteration(lambda s: s.x - 5 * s.gradient(s.x) / s.L, until=4))
def wrong(s):
    yield lc.never_increases("the distance", lc.norm(s.e))

_unlisted = [lc.claim(lc.Smooth())(half)]
'''


def run_pytest(folder, *words):
    command = [sys.executable, "-m", "pytest", "-q", "--lyapcheck-instances=2", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_claims_are_tests_and_get_a_report(tmp_path):
    """This runs under xdist. The last test of this file makes a report without it."""
    (tmp_path / "test_mine.py").write_text(CLAIMS, "utf-8")
    done = run_pytest(tmp_path, "-n", "1", "--lyapcheck-report", "mine.pdf")
    assert (done.returncode, "1 failed, 2 passed" in done.stdout) == (1, True), done.stdout
    assert all(words in done.stdout for words in ("along: the iteration wrong, at step", "Replay: lyapcheck replay"))
    printed = " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "mine.pdf").pages)
    assert all(words in printed for words in ("under the parabola", "marked", "unexpectedly refuted"))


def test_our_own_claims_are_collected_when_nothing_else_is(pytestconfig):
    done = run_pytest(pytestconfig.rootpath, "tests/theorems/test_claims.py", "-k", "projection.thm3", "--collect-only")
    assert "test_claims.py::projection.thm3.rate" in done.stdout


def test_a_project_without_claims_loads_nothing_of_ours(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\ndef test_it():\n"
        "    assert {m for m in sys.modules if m.startswith(('lyapcheck', 'numpy', 'theorems'))} "
        "== {'lyapcheck', 'lyapcheck.plugin'}"
    )
    assert run_pytest(tmp_path).returncode == 0
    assert "folder that exists" in run_pytest(tmp_path, "--lyapcheck-report", "no/where.pdf").stderr


def test_in_a_notebook_cells_define_claims_and_methods_and_a_run_displays(tmp_path):
    cells = [
        CLAIMS,
        "import functools\n@functools.cache\ndef one(): return 1.0",
        "flow = lc.Flow(lambda s: -one() * s.gradient(s.x), until=lambda s: 3 / s.L)\n"
        "@lc.claim(lc.SmoothConvex(kappa=2), flow)\ndef decays(s):\n"
        "    yield lc.under_envelope('<r>', lc.norm(s.e), lc.norm(s.e).first * lc.exp(-s.ell * s.t))",
        "lc.verify(true, wrong, decays, instances=2, jobs=1)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, timeout=None, resources={"metadata": {"path": tmp_path}}).execute()
    html = notebook.cells[-1].outputs[-1].data["text/html"]
    assert all(
        part in html for part in ("<td>true</td><td>holds</td>", "<td>decays</td><td>holds</td>", "<img", "at step")
    )
    assert "<r>" not in html


MARKED = """
import pytest
import lyapcheck as lc

def false(s):
    yield lc.square(s.e) <= 0

@pytest.mark.slow
@lc.claim(lc.SmoothConvex())
def test_marked_above(s):
    yield from false(s)

@pytest.mark.skipif(True, reason="it never ends")
@lc.claim(lc.SmoothConvex())
def skipped_above(s):
    raise SystemExit

@lc.claim(lc.SmoothConvex())
@pytest.mark.skip
def skipped_below(s):
    raise SystemExit

@pytest.mark.xfail(strict=True)
@pytest.mark.slow
@lc.claim(lc.SmoothConvex())
def expected(s):
    yield from false(s)

experiment = lc.Experiment("long", None, lc.convex, lambda source, p: ({}, {"x": lc.points(source, p)}))
long = pytest.mark.slow(lc.Claim("long", "", [experiment], at_states=false))
"""


def test_marks_work_on_a_claim(tmp_path):
    (tmp_path / "test_mine.py").write_text(MARKED, "utf-8")
    assert "2 failed, 2 skipped, 1 xfailed" in run_pytest(tmp_path).stdout
    assert "2 skipped, 3 deselected" in run_pytest(tmp_path, "-m", "not slow").stdout


def test_the_report_has_every_claim_though_two_share_a_name_and_one_cannot_run(tmp_path):
    text = "import lyapcheck as lc\n@lc.claim(lc.SmoothConvex())\ndef bound(s):\n    yield {} <= lc.square(s.e)\n"
    (tmp_path / "test_a.py").write_text(text.format("2 * lc.square(s.e)"))
    (tmp_path / "test_b.py").write_text(text.format("0") + "empty = lc.Claim('empty', 'It has no checks.', [])\n")
    assert "2 failed, 1 passed" in run_pytest(tmp_path, "--lyapcheck-report", "mine.pdf").stdout
    printed = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "mine.pdf").pages).split())
    assert "3 claims: 1 holds, 1 is refuted, 1 is inconclusive" in printed
    assert all(name in printed for name in ("test_a.py::bound", "test_b.py::bound", "asserts nothing"))
