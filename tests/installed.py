"""The wheel, beside a user's `methods.py`. `nox -s wheel` runs this: it is slow, as Numba compiles afresh."""

import os
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NAMES = ("generators", "methods", "reports", "theorems")
STEP = "def step(problem, x, *, alpha):\n    return problem.project(x - {}alpha * problem.gradient(x))\n"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return zipfile.ZipFile(next(folder.glob("*.whl")))


@pytest.fixture(scope="module")
def python(wheel, tmp_path_factory):
    """An environment with the wheel and our libraries, in which the checkout cannot be imported."""
    home, work = tmp_path_factory.mktemp("environment"), tmp_path_factory.mktemp("work")
    venv.create(home)
    (packages,) = home.glob("lib/*/site-packages")
    wheel.extractall(packages)
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    for name in NAMES:
        (work / f"{name}.py").write_text("MINE = True\n" + STEP.format(""))
    (work / "wrong.py").write_text(STEP.format("0.98 * "))
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*words):
        done = subprocess.run([home / "bin/python", *words], cwd=work, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


def test_it_takes_one_name(wheel):
    assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"lyapcheck"}


def test_claims_proofs_and_a_report_come_from_its_workers(python):
    patterns = ("projection.thm3", "interior.thm2.rate")
    status, said = python("-m", "lyapcheck", "verify", *patterns, "--instances", "2", "--out", "run")
    assert (status, "Report: run/report.pdf" in said) == (0, True), said
    status, said = python("-m", "lyapcheck", "certify", "interior.thm4")
    assert (status, "proved" in said) == (0, True), said


def test_a_users_methods_module_is_checked_and_left_alone(python):
    program = f"""
import {", ".join(NAMES)}, lyapcheck, sys, wrong
assert "environment" in lyapcheck.__file__
lyapcheck.check_method("projection-step", methods.step, instances=2)
assert not lyapcheck.verify("projection.step", methods={{"projection-step": wrong.step}}, instances=2).ok
assert all(sys.modules[name].MINE for name in {NAMES})
"""
    assert python("-c", program) == (0, "")
