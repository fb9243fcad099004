import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


CLAIM_ID = re.compile(r"(projection|prediction|interior|fourth-order|barrier)\.[\w.-]*")

REAL_WORKERS = {"test_faults", "test_imports", "test_interface", "test_platforms", "test_released", "test_watchdog"}
"""These modules start their workers as a user's run does. So does every use of the fixture `command`."""


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """`-k projection.thm3`, with no path, checks those claims and collects nothing else."""
    if CLAIM_ID.fullmatch(config.option.keyword) and not config.option.file_or_dir:
        config.args, config.option.numprocesses = [str(config.rootpath / "tests/theorems/test_claims.py")], 0
    return (yield)


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, dest="lyapcheck_seed", default=0, help="the seed of the claims' instances")
    parser.addoption(
        "--instances",
        type=int,
        dest="lyapcheck_instances",
        default=32,
        help="how many instances each claim is checked on",
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Our own claims must do more than have the right verdict."""
    yield
    if (record := getattr(item, "claim", None) and item.verified.record) and record["paper"]:
        seed, instances = item.config.option.lyapcheck_seed, item.config.option.lyapcheck_instances
        assert record["errors"] == 0
        assert record["instances"] + record["outside"] >= instances
        if record["verdict"] == "holds" and (seed, instances) == (0, 32):
            assert record["undecided"] <= record["instances"] / 10


@pytest.fixture(scope="module", autouse=True)
def forked_workers(request):
    """Runs get their workers by forking, except in the modules that are about workers."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux" and request.path.stem not in REAL_WORKERS:
            from tests.forked import Forked

            patch.setattr("lyapcheck.runner.processes.start", Forked)
        yield


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def claims(self):
        return {claim["id"]: claim for claim in self.json["claims"]}

    def is_refusal(self, *words):
        """Exit status 2, with one message that has these words."""
        assert self.status == 2, self.out + self.err
        assert len(self.err.strip().splitlines()) == 1, self.err
        assert all(word in self.err for word in words), self.err
        return not self.out


@pytest.fixture
def printed():
    """Returns the text of a PDF, on one line."""
    from pypdf import PdfReader

    return lambda path: " ".join(word for page in PdfReader(path).pages for word in page.extract_text().split())


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    from lyapcheck.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["lyapcheck", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Result(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def command(tmp_path):
    """Runs the command line in a process of its own, in an empty folder."""

    def run(*words, **options):
        program = [sys.executable, "-P", "-m", "lyapcheck", *map(str, words)]
        done = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, check=False, **options)
        return Result(done.returncode, done.stdout, done.stderr)

    return run
