"""Defines tasks for developers: `./run nox -s NAME`. They use the environment that `./run` keeps."""

import shutil
from pathlib import Path

import nox

nox.options.default_venv_backend = "none"
nox.options.sessions = ["lint", "types", "tests", "regress", "wheel"]

BASELINE = Path("tests/baseline")


@nox.session
def lint(session: nox.Session) -> None:
    """Checks style, formatting and the direction of imports."""
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("lint-imports")


@nox.session
def types(session: nox.Session) -> None:
    """Runs strict mypy, on the source."""
    session.run("mypy")


@nox.session
def tests(session: nox.Session) -> None:
    """Runs every claim, and the suite's own tests."""
    session.run("pytest", *session.posargs)


@nox.session(venv_backend="venv")
def lowest(session: nox.Session) -> None:
    """Runs the tests, on the lowest versions that pyproject.toml allows."""
    project = nox.project.load_toml("pyproject.toml")["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    session.install(*(name.replace(">=", "==") for name in needed), "--editable", ".[dev]")
    session.run("pytest", *session.posargs)


@nox.session
def wheel(session: nox.Session) -> None:
    """Builds the wheel, and uses it in a folder that has modules with the names of our four other packages."""
    session.run("pytest", "--numprocesses=0", "tests/installed.py")


@nox.session
def report(session: nox.Session) -> None:
    """Makes a full run, with its PDF."""
    session.run("lyapcheck", "verify", *session.posargs)


def _fresh_folder(session: nox.Session) -> Path:
    folder = Path(session.create_tmp()) / "run"
    shutil.rmtree(folder, ignore_errors=True)
    return folder


@nox.session
def regress(session: nox.Session) -> None:
    """Runs the baseline's instances again, and fails if anything has changed."""
    new = _fresh_folder(session)
    again = ("verify", "--instances-from", str(BASELINE), "--no-report", "--out", str(new))
    session.run("lyapcheck", *again, silent=True, success_codes=[0, 1])  # diff shows a changed verdict too
    session.run("lyapcheck", "diff", str(BASELINE), str(new))


@nox.session
def baseline(session: nox.Session) -> None:
    """Renews the baseline, after a change that was meant."""
    new = _fresh_folder(session)
    small = ("--instances", "2", "--dimension", "3", "--store-instances", "--no-report")
    session.run("lyapcheck", "verify", *small, "--out", str(new), silent=True)
    BASELINE.mkdir(exist_ok=True)
    for name in ("run.json", "settings.json", "samples.jsonl", "instances.jsonl"):
        shutil.copy(new / name, BASELINE)


@nox.session
def docs(session: nox.Session) -> None:
    """Writes the parts of the manual that come from the code."""
    session.run("python", "docs/generate.py")
    session.run("python", "docs/gallery.py")


@nox.session
def gallery(session: nox.Session) -> None:
    """Checks every claim of the gallery, where the tests check a sample."""
    session.run("pytest", "tests/gallery", "--whole-gallery", *session.posargs)


@nox.session
def hunt(session: nox.Session) -> None:
    """Searches every claim, at length."""
    session.run("python", "benchmarks/hunt.py", *session.posargs)


@nox.session
def power(session: nox.Session) -> None:
    """Counts the kept bugs that the theorems catch, with and without the definitions."""
    session.run("python", "-m", "tests.theorems.power.measure")


@nox.session
def bench(session: nox.Session) -> None:
    """Times our trajectories against solve_ivp and cvxpy, and our worst cases against PEPit."""
    session.run("python", "benchmarks/trajectories.py")
    session.run("python", "benchmarks/worst_cases.py")
    session.run("python", "benchmarks/beside_pepit.py")


@nox.session
def potentials(session: nox.Session) -> None:
    """Times the proofs for every step, time and parameter."""
    session.run("python", "benchmarks/potentials.py", *session.posargs)


@nox.session
def release(session: nox.Session) -> None:
    """Times what a user waits for, beside release 1."""
    session.run("python", "benchmarks/release.py", *session.posargs)


@nox.session
def growth(session: nox.Session) -> None:
    """Times whole runs, as the workers, the instances and the dimension grow."""
    session.run("python", "benchmarks/growth.py", *session.posargs)
