"""Finds what changed between two runs on the same instances."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from reports.folder import SAMPLES, FolderError, damage_named, read_lines, read_run
from reports.record import Checked, Run, Sample

TIGHTNESS = 0.02
"""A tightness may differ by this much between two runs, since a check counts towards it when its error is under 1%."""

SAME_INSTANCE = 1e-9
"""An instance's numbers may differ by this much, since a generator's QR factorisation depends on the BLAS."""


@dataclass(frozen=True)
class Change:
    what: str
    claim: str | None = None
    method: str | None = None
    experiment: str | None = None
    instance: int | None = None
    size: float | None = None
    old: str | float | None = None
    new: str | float | None = None


@dataclass(frozen=True)
class Evaluations:
    method: str
    old: int
    new: int


@dataclass(frozen=True)
class RunDiff:
    changes: list[Change]
    """These are the changes between the runs, the largest first."""
    evaluations: list[Evaluations]
    """These count the evaluations of each method in both runs. A difference in them is no change."""

    @property
    def ok(self) -> bool:
        return not self.changes


def compare(old: Path, new: Path) -> RunDiff:
    before, after = read_run(old), read_run(new)
    with damage_named(old, new):
        for setting in ("seed", "instances", "dimension", "problem"):
            then, now = dict(before["settings"])[setting], dict(after["settings"])[setting]
            if then != now:
                raise FolderError(f"the runs cannot be compared: they differ in --{setting} ({then} and {now})")
        earlier, later = _samples(old, before), _samples(new, after)
        changes = list(_claim_changes(before, after))
        evaluations: dict[str, list[int]] = {}
        for key in sorted(earlier.keys() & later.keys()):
            a, b = earlier[key], later[key]
            changes += _sample_changes(a, b)
            if a["method"]:
                so_far = evaluations.get(a["method"], [0, 0])
                evaluations[a["method"]] = [so_far[0] + a["evaluations"], so_far[1] + b["evaluations"]]
    changes.sort(key=lambda change: (change.size is not None, -(change.size or 0)))
    return RunDiff(changes, [Evaluations(method, *counts) for method, counts in evaluations.items()])


def _samples(folder: Path, run: Run) -> dict[tuple[str, int], Sample]:
    samples = {(record["experiment"], record["instance"]): record for record in read_lines(folder / SAMPLES)}
    if len(samples) != sum(experiment["instances"] for experiment in run["experiments"]):
        raise FolderError(f"{folder / SAMPLES} is damaged: some of its lines are missing")
    return samples


def _claim_changes(before: Run, after: Run) -> Iterator[Change]:
    old, new = ({claim["id"]: claim for claim in run["claims"]} for run in (before, after))
    same_format = before["format"] == after["format"]
    for name, claim in (old | new).items():
        a, b, method = old.get(name), new.get(name), ", ".join(claim["methods"]) or None
        then, now = a["verdict"] if a else None, b["verdict"] if b else None
        if a is None or b is None or then != now:
            yield Change(
                "verdict" if a and b else "claim lost" if a else "claim added", name, method, old=then, new=now
            )
        elif sizes := [(abs(x - y) / max(1, abs(x), abs(y)), x, y) for x, y in _tightnesses(a, b, same_format)]:
            size, x, y = max(sizes)
            if size > TIGHTNESS:
                yield Change("tightness", name, method, size=size, old=x, new=y)


def _tightnesses(a: Checked, b: Checked, same_format: bool) -> list[tuple[float, float]]:
    """Returns the pairs that measure the same thing, on the same instances.

    Format 1 looked at a trajectory only at fixed times, and did not tell its inequalities from those at states.
    Against a later run, then, only the inequalities at states compare; the trajectories' own samples still do.
    """
    old, new = ({(i["on"], i["label"]): i["drawn_tightness"] for i in claim["inequalities"]} for claim in (a, b))
    pairs = [(_greatest(old.values()), _greatest(new.values()))]
    if not same_format:
        if a["instances"] != b["instances"] or a["outside"] or b["outside"]:
            return []
        followed = {i["label"] for claim in (a, b) for i in claim["inequalities"] if i["on"] == "trajectory"}
        then, now = ({label: tightness for (_, label), tightness in one.items()} for one in (old, new))
        pairs = [(then[label], now[label]) for label in then.keys() & now.keys() - followed]
    return [(x, y) for x, y in pairs if x is not None and y is not None]


def _greatest(numbers: Iterable[float | None]) -> float | None:
    return max((number for number in numbers if number is not None), default=None)


def _sample_changes(a: Sample, b: Sample) -> Iterator[Change]:
    if a["numbers"] and b["numbers"] and not _close(a["numbers"], b["numbers"]):
        raise FolderError(
            f"the runs cannot be compared: instance {a['instance']} of {a['experiment']} has other numbers. "
            "Did a generator or NumPy change? --store-instances and --instances-from keep instances fixed"
        )
    for what, old, new in [("result", a["result"], b["result"]), ("trajectory", a["trajectory"], b["trajectory"])]:
        # If it failed, the verdicts show that. A horizon can rest on multipliers that rounding chooses among.
        if old is None or new is None or not _close(old["at"], new["at"]):
            continue
        rows = zip(old["values"], new["values"], old["errors"], new["errors"], old["scales"], strict=True)
        moved = [
            (abs(x - y) / max(scale, abs(x), abs(y)), x, y) for x, y, dx, dy, scale in rows if abs(x - y) > dx + dy
        ]
        if moved:
            size, x, y = max(moved)
            yield Change(what, None, a["method"], a["experiment"], a["instance"], size, x, y)


def _close(a: list[float], b: list[float]) -> bool:
    return len(a) == len(b) and all(math.isclose(x, y, rel_tol=SAME_INSTANCE) for x, y in zip(a, b, strict=True))
