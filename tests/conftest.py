import gc
import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # exact arithmetic makes many small objects, and Python's default collects after every 700

CLAIM_ID = re.compile(r"(projection|prediction|interior|fourth-order|barrier)\.[\w.-]*")

REAL_WORKERS = {"test_faults", "test_interface", "test_platforms", "test_released", "test_watchdog"}
"""These modules start their workers as a user's run does. So does every use of the fixture `command`."""

QUICK = {
    "generators/test_minimisation.py": "*",
    "gallery/test_worst_cases.py": "test_its_value_is_pepits*splitting*",
    "methods/test_interior.py": "*",
    "methods/test_prediction.py": "*",
    "theorems/language/test_short.py": "*",
    "theorems/test_claims.py": "projection.eq2-1[29]",
    "reports/test_pdf.py": "test_an_erratum_has_*",
    "reports/test_standing.py": "*",
    "lyapcheck/cli/test_verify.py": "test_list_and_show",
    "lyapcheck/counterexamples/test_witnesses.py": "test_replay_*",
    "lyapcheck/explaining/test_iterates.py": "*",
    "lyapcheck/kernel/test_rules.py": "*",
    "lyapcheck/kernel/test_runs.py": "*",
    "lyapcheck/lyapunov/test_potentials.py": "test_a_potential_is_found_*gd_h_found*",
    "lyapcheck/probing/test_recurrences.py": "test_a_black_box_has_the_worst_case*0?",
    "lyapcheck/problems/files/test_lp.py": "*",
    "lyapcheck/proving/test_conclusions.py": "*_lemma?projection.thm3.rate?",
    "lyapcheck/linear_rates/test_rate.py": "test_the_prediction_flow_agrees_*",
    "lyapcheck/sampling/test_arithmetic.py": "*",
    "lyapcheck/solving/test_solve.py": "test_an_equilibrium",
    "lyapcheck/symbolic/test_tracing.py": "test_no*",
    "lyapcheck/test_interface.py": "test_runs_*",
    "test_format2.py": "test_a_proof_of_format_2_*nothing*",
}
"""The tests that `-m quick` runs: for each file, a pattern of their names. They reach every folder of the source."""
_HERE = Path(__file__).parent


def pytest_ignore_collect(collection_path, config):
    """`-m quick` does not even import the other files."""
    if config.option.markexpr == "quick" and collection_path.match("test_*.py"):
        return collection_path not in {_HERE / name for name in QUICK} or None
    return None


def pytest_itemcollected(item):
    if (pattern := QUICK.get(item.path.relative_to(_HERE).as_posix())) and fnmatchcase(item.name, pattern):
        item.add_marker("quick")


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """`-k projection.thm3`, with no path, checks those claims and collects nothing else."""
    if CLAIM_ID.fullmatch(config.option.keyword) and not config.option.file_or_dir:
        config.args, config.option.numprocesses = [str(config.rootpath / "tests/theorems/test_claims.py")], 0
    return (yield)


def pytest_configure(config):
    config.addinivalue_line("markers", "quick: one of the few tests that `QUICK` in tests/conftest.py lists")


def pytest_addoption(parser):
    parser.addoption("--whole-gallery", action="store_true", help="check every claim of the gallery, not a sample")
    parser.addoption("--seed", type=int, dest="lyapcheck_seed", default=0, help="the seed of the claims' instances")
    parser.addoption(
        "--instances",
        type=int,
        dest="lyapcheck_instances",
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
        if record["verdict"] == "holds" and seed == 0 and instances in (8, 32):
            assert record["undecided"] <= record["instances"] / min(instances, 10)


@pytest.fixture(scope="module", autouse=True)
def forked_workers(request):
    """Runs get their workers by forking, except in the modules that are about workers."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux" and request.path.stem not in REAL_WORKERS:
            from tests.forked import Forked

            patch.setattr("lyapcheck.runner.processes.start", Forked)
        yield


@pytest.fixture(scope="module", autouse=True)
def fewer_instances():
    """`certify` tests an unproved claim on 2 instances, and with a search to match."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lyapcheck.interface.proofs.INSTANCES", 2)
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
