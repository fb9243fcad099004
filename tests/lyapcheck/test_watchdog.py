"""Wherever users' code runs, its hang or its crash is stopped and named, and loading it leaves no trace."""

import gc
import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

import lyapcheck
from lyapcheck import watchdog

CLAIM = """\
import os, lyapcheck as lc

def misbehave():
    {}

def step(problem, x, *, alpha):
    return x - alpha * problem.gradient(x)

def start(source, problem):
    return dict(alpha=1 / problem.lipschitz), dict(x=lc.points(source, problem))

def falls(s):
    misbehave()
    yield lc.at_most("f rises", s.value(s.x), s.value(s.x - s.alpha * s.gradient(s.x)))

method = lc.Method("mine", step, discrete=True)
run = lc.Experiment("mine", method, lambda source: lc.convex(source, constrained=False), start, horizon=lambda s: 3)
claim = lc.Claim("mine.claim", "f rises.", [run], along=falls)
"""
FAULTS = [("while True: pass", "did not return"), ("os.abort()", "crashed")]
QUICK = ("--instances", 2, "--dimension", 1, "--no-report", "--jobs", 1)


@pytest.mark.parametrize(("fault", "word", "verbs"), [(*FAULTS[0], "search certify"), (*FAULTS[1], "replay")])
def test_in_a_claim_under_each_command(command, cli, tmp_path, fault, word, verbs):
    (file := tmp_path / "mine.py").write_text(CLAIM.format("pass"))
    witness = cli("verify", "--claims", file, *QUICK, "--json").claims["mine.claim"]["witness"]
    file.write_text(CLAIM.format(fault))
    options = ("--claims", "mine.py", "--timeout", 0.4)
    for verb in verbs.split():
        assert command(verb, witness if verb == "replay" else "mine.claim", *options).is_refusal(
            "mine.py, line 4", word
        )
    verified = command("verify", *options, *QUICK, "--json")
    assert verified.status == 1
    assert f"(mine.py, line 4) {word}" in verified.claims["mine.claim"]["reason"]


@pytest.mark.parametrize(("fault", "word"), FAULTS)
def test_in_a_problem(command, tmp_path, fault, word):
    text = f"import os, lyapcheck\ndef f(x):\n    {fault}\nproblem = lyapcheck.program(f, [1])\n"
    (tmp_path / "mine.py").write_text(text.replace("def f(x):\n", "def f(x):\n    if x[0] == 1: return 1.0\n"))
    assert command("solve", "mine.py", "--timeout", 0.4).is_refusal("mine.py, line 4", word)


def test_a_crash_on_import(command, tmp_path):
    (tmp_path / "mine.py").write_text("import ctypes\nctypes.string_at(0)\n")
    assert command("list", "--claims", "mine.py").is_refusal("mine.py, line 2", "crashed")


@pytest.mark.parametrize("handler", [signal.default_int_handler, signal.SIG_IGN], ids=["foreground", "background"])
def test_a_hang_on_import(monkeypatch, tmp_path, request, handler):
    request.addfinalizer(partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handler)))
    monkeypatch.setattr(watchdog, "_LEAST_IMPORT", 0)
    (tmp_path / "mine.py").write_text("import time\ntime.sleep(60)\n")
    with pytest.raises(lyapcheck.InputError, match=r"mine.py, line 2\) did not return"):
        lyapcheck.solve(tmp_path / "mine.py", timeout=0.4)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGSTOP")
def test_a_pause_is_no_hang(tmp_path):
    program = "import os, signal\nfrom lyapcheck import watchdog\ndef f():\n    os.kill(os.getpid(), signal.SIGSTOP)\n"
    (tmp_path / "mine.py").write_text(program + "watchdog.host(open('words', 'w'))\nwith watchdog.visit(1):\n    f()\n")
    with subprocess.Popen([sys.executable, "mine.py"], cwd=tmp_path) as process:
        os.waitpid(process.pid, os.WUNTRACED)
        time.sleep(3.5)
        process.send_signal(signal.SIGCONT)
    assert process.returncode == 0


def test_loading_leaves_modules_and_paths_as_they_were(tmp_path):
    (tmp_path / "neighbour.py").write_text("CENTRE = 3\n")
    text = "import lyapcheck, neighbour\nproblem = lyapcheck.program(lambda x: (x[0] - neighbour.CENTRE) ** 2, [0])\n"
    (tmp_path / "json.py").write_text(text)
    before = list(sys.path), sys.modules["json"]
    assert lyapcheck.solve(tmp_path / "json.py").x == pytest.approx([3])
    assert (sys.path, sys.modules["json"]) == before
    assert "neighbour" not in sys.modules
    assert sorted(path.name for path in tmp_path.iterdir()) == ["json.py", "neighbour.py"]


def test_a_numba_cache_still_serves_its_owner(command, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numba\n@numba.njit(cache=True)\ndef move(x, g, a):\n    return x - a * g\n"
        "def step(problem, x, *, alpha):\n    return problem.project(move(x, problem.gradient(x), alpha))\n"
    )
    assert command("verify", "projection.step.*", "--method", "projection-step=mine.py:step", *QUICK).status == 0
    own = "import mine, numpy; x = numpy.ones(1); print(mine.move(x, x, 0.5), sum(mine.move.stats.cache_hits.values()))"
    assert subprocess.check_output([sys.executable, "-c", own], cwd=tmp_path, text=True) == "[0.5] 1\n"


def test_a_notebooks_cached_helper_reaches_the_workers(tmp_path):
    cell = (
        "import functools, lyapcheck\n@functools.cache\ndef half():\n    return 0.5\n"
        "def step(p, x, *, alpha):\n    return p.project(x - 2 * half() * alpha * p.gradient(x))\n"
        "lyapcheck.check_method('projection-step', step, instances=2)\n"
    )
    assert subprocess.run([sys.executable, "-c", cell], cwd=tmp_path, check=False).returncode == 0


def test_no_garbage_is_collected_while_the_watch_takes_the_frames(monkeypatch):
    collecting, frames = [], sys._current_frames
    monkeypatch.setattr(sys, "_current_frames", lambda: collecting.append(gc.isenabled()) or frames())
    with watchdog.visit(10):
        pass
    assert (set(collecting), gc.isenabled()) == ({False}, True)
