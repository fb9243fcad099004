import os
import sys

import pypdf
import pytest

from lyapcheck.runner.pool import cores
from reports import standing
from reports.pdf import typeset

STEP = "def step(problem, x, *, alpha):\n    print('α')\n    return problem.project(x - {} * problem.gradient(x))\n"
QUICK = ("verify", "projection.step.definition", "--instances", 2, "--dimension", 2, "--jobs", 1, "--out", "run")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_any_console_encoding(command, tmp_path, encoding):
    (tmp_path / "mine.py").write_text(STEP.format("alpha"), encoding="utf-8")
    options = {"env": os.environ | {"PYTHONIOENCODING": encoding}, "encoding": encoding}
    verify = (*QUICK, "--no-report", "--method", "projection-step=mine.py:step")
    assert command(*verify if encoding == "ascii" else ("show", "projection.thm3.rate"), **options).status == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_that_is_no_utf8(command, tmp_path):
    (tmp_path / (name := os.fsdecode(b"caf\xe9.py"))).write_text(STEP.format("alpha / 2"), encoding="utf-8")
    result = command(*QUICK, "--method", f"projection-step={name}:step", errors="replace")
    assert (result.status, "Traceback" in result.err) == (1, False)
    assert (tmp_path / "run" / "report.pdf").exists()
    assert command("diff", "run", "run", errors="replace").status == 0


def test_other_scripts_never_vanish_from_the_pdf(cli, tmp_path):
    (tmp_path / "方法한.py").write_text(STEP.format("alpha"), encoding="utf-8")
    assert cli(*QUICK, "--method", "projection-step=方法한.py:step").status == 0
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "run" / "report.pdf").pages)
    missing = typeset._fonts(set("方法한"))[1]
    assert all((ascii(letter)[1:-1] if letter in missing else letter) in text for letter in "方法한")


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch):
    import numba
    from numba.core import caching

    from methods.subproblems.kernels import entry_point

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(double)
    assert entry_point(numba.float64, integers="")(double)(2.0) == 4


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
    ],
)
def test_the_cores_are_within_a_containers_quota(tmp_path, monkeypatch, files, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cores(tmp_path) == count


def test_a_command_is_quoted_for_cmd_on_windows(monkeypatch):
    monkeypatch.setattr(standing, "os", type("Windows", (), {"name": "nt"}))
    assert standing.command_line(["replay", r"my runs\w.json"]) == r'replay "my runs\w.json"'
