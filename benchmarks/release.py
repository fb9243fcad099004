"""Times what a user waits for, in release 1 and in the last commit, side by side. Give the names of the rows to run.

Each side is a fresh copy with its own `./run`, so the first row always runs: it installs.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent
SIDES = {"release 1": "d5824bb", "today": "HEAD"}
ROWS = {
    "first": "lyapcheck verify",
    "default": "lyapcheck verify",
    "stored": "lyapcheck verify --no-report --instances-from ../stored",
    "claim": "lyapcheck verify --no-report --claims examples/accelerated_gradient.py",
    "flow-claim": "lyapcheck verify --no-report --claims examples/su_boyd_candes.py",
    "one-test": "pytest -k projection.thm3",
    "tests": "pytest",
}
REPEATS = {"default": 5, "stored": 3, "claim": 5, "flow-claim": 3, "one-test": 3}
"""The two versions run in turn this many times, and each gets its median, since a machine's speed drifts."""


def timed(folder: Path, words: list[str]) -> float:
    began, no_cache = time.monotonic(), os.environ | {"PIP_NO_CACHE_DIR": "1", "UV_NO_CACHE": "1"}
    if status := subprocess.run(
        ["./run", *words], cwd=folder, env=no_cache, capture_output=True, check=False
    ).returncode:
        print(f"{folder.name}: {' '.join(words[:4])} exited with {status}", flush=True)
    return time.monotonic() - began


def summary(times: Sequence[float]) -> str:
    return f"{statistics.median(times):.1f} s" + f" ({min(times):.1f} to {max(times):.1f})" * (len(times) > 1)


def row(name: str, old: Path, new: Path) -> list[str]:
    words = ROWS[name].split()
    if name == "stored":
        timed(old, ["lyapcheck", "verify", "--no-report", "--store-instances", "--out", "../stored"])
        words += json.loads((old.parent / "stored/run.json").read_text("utf-8"))["settings"]["claims"]
    for folder in (old, new) if words[0] == "pytest" else ():  # a first run installs the tools and compiles the tests
        timed(folder, ["pytest", "--collect-only"])
    sides = [new] if "--claims" in words else [old, new]
    turns = [[timed(folder, words) for folder in sides] for _ in range(REPEATS.get(name, 1))]
    times = ["no short form"] * (old not in sides) + list(map(summary, zip(*turns, strict=True)))
    if name == "first":
        sizes = [sum(file.lstat().st_size for file in (folder / ".venv").rglob("*")) for folder in (old, new)]
        return [f"{one}, {size / 1e9:.2f} GB" for one, size in zip(times, sizes, strict=True)]
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for commit in SIDES.values():
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(Path(scratch, commit), filter="data")
        print("row", *SIDES, sep=" | ")
        for name in dict.fromkeys(["first", *(sys.argv[1:] or ROWS)]):
            print(name, *row(name, *(Path(scratch, commit) for commit in SIDES.values())), sep=" | ", flush=True)
