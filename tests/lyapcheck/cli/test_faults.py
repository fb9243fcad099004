"""Real processes are interrupted, killed and starved of disk. Each run waits at a gate, so nothing here is timed."""

import os
import resource
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

GATED = """
import os, pathlib, time
HERE, calls = pathlib.Path(__file__).parent, 0

def step(problem, x, previous, *, alpha, mu):
    global calls
    calls += 1
    while calls > 100 and (HERE / "gate").exists():
        (HERE / "waiting").touch()
        time.sleep(0.01)
    return problem.project(x - alpha * problem.gradient(x) + mu * (x - previous))
"""
CLAIM = """
import lyapcheck as lc

@lc.claim(lc.SmoothConvex(), c=[1, 2])
def mine(s):
    yield lc.square(s.gradient(s.x)) <= s.c * s.L**2 * lc.square(s.e)
"""
RUN = ("verify", "--method", "heavy-ball-step=gated.py:step", "--instances", "40", "--timeout", "1000", "--no-report")


def until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def are_gone(processes):
    try:
        return not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes)
    except psutil.NoSuchProcess:
        return False


def results(folder):
    return [(folder / name).read_bytes() for name in ("checks.csv", "samples.jsonl")]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "gated.py").write_text(GATED)
    subprocess.run([sys.executable, "-m", "lyapcheck", *RUN, "--jobs", "1", "--out", "run"], cwd=folder, check=True)
    return results(folder / "run")


@pytest.fixture(autouse=True)
def gated(tmp_path):
    (tmp_path / "gated.py").write_text(GATED)


@pytest.fixture
def waiting(tmp_path):
    """A run that has finished some instances and waits at the gate."""
    (tmp_path / "gate").touch()
    program = [sys.executable, "-m", "lyapcheck", *RUN, "--jobs", "2", "--out", "run"]
    # A shell ignores Ctrl-C in its background jobs, and their children would inherit that.
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(program, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        until(lambda: (tmp_path / "waiting").exists() and (tmp_path / "run/journal.jsonl").stat().st_size)
        yield process
        process.kill()


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_same_results(waiting, blow, cli, tmp_path, unbroken):
    assert cli(*RUN, "--out", "run", "--resume").is_refusal("another run is writing")
    workers = psutil.Process(waiting.pid).children()
    waiting.send_signal(blow)
    assert waiting.wait() != 0
    until(lambda: are_gone(workers))
    assert "Traceback" not in waiting.stderr.read()
    assert cli("report", "run").is_refusal("not finished")
    assert cli(*RUN, "--out", "run").is_refusal("--resume")
    assert cli(*RUN, "--out", "run", "--resume", "--seed", 1).is_refusal("seed 0, not 1")
    (tmp_path / "gated.py").write_text(GATED + "# changed")
    assert cli(*RUN, "--out", "run", "--resume").is_refusal("code has changed", "gated.py")

    (tmp_path / "gated.py").write_text(GATED)
    (tmp_path / "gate").unlink()
    assert cli(*RUN, "--out", "run", "--resume").status == 0
    assert results(tmp_path / "run") == unbroken


def test_a_dead_worker_is_replaced(waiting, tmp_path, unbroken):
    (host,) = psutil.Process(waiting.pid).children()
    for worker in host.children():
        worker.kill()
    (tmp_path / "gate").unlink()
    assert waiting.wait() == 0
    assert results(tmp_path / "run") == unbroken


def test_a_full_disk_loses_nothing(command, cli, tmp_path, unbroken):
    full = command(*RUN, "--out", "run", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert full.is_refusal("cannot write", "--resume")
    assert not (tmp_path / "run/run.json").exists()
    assert cli(*RUN, "--out", "run", "--resume").status == 0
    assert results(tmp_path / "run") == unbroken


def test_a_dask_cluster_gives_the_same_results(command, tmp_path, unbroken):
    elsewhere, local = (
        tmp_path / "elsewhere",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    elsewhere.mkdir()
    (tmp_path / "c.py").write_text(CLAIM)
    found = ("--scheduler-file", "scheduler.json")
    with ExitStack() as stack:

        def start(module, *words):
            program = [sys.executable, "-m", f"distributed.cli.{module}", *words, *local, *found]
            process = stack.enter_context(subprocess.Popen(program, cwd=elsewhere, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        start("dask_scheduler", "--port", "0")
        workers = [start("dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        from distributed import Client

        with Client(scheduler_file=elsewhere / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2)
            assert command(*RUN, "--scheduler", client.scheduler.address, "--out", "run").status == 0
            proved = command("certify", "--claims", "c.py", "--scheduler", client.scheduler.address, "--json")
        assert results(tmp_path / "run") == unbroken
        assert [case["proved"] for case in proved.claims["mine"]["cases"]] == [True] * 2
        assert not [child for worker in workers for child in worker.children()]


def test_an_unreachable_scheduler_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("lyapcheck.runner.pool._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert cli(*RUN, "--scheduler", address, "--out", "run").is_refusal("cannot reach", address)
        assert not (tmp_path / "run").exists()
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert cli(*RUN, "--scheduler", address).is_refusal("pip install")
    assert os.listdir(tmp_path) == ["gated.py"]
