"""Implements `verify`, and the commands that read its run folders: `report` and `diff`."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from lyapcheck import problems
from lyapcheck.interface.inputs import Claims, Methods, Place, brought, folders_as_input, listed, printing_here
from lyapcheck.runner.job import Job, packed
from lyapcheck.runner.run import run
from lyapcheck.runner.schedule import Progress
from lyapcheck.selection import choose
from lyapcheck.wording import failure
from reports import folder as layout
from reports import record
from reports.compare import RunDiff, compare
from theorems.language.claim import Claim


@dataclass(frozen=True)
class Run:
    claims: list[record.Checked]
    """This holds a record for each claim, as in run.json."""
    failures: list[str]
    """This gives, for each unexpected verdict, the claim, the instance, both sides, and a command that repeats it."""
    folder: Path | None
    record: record.Run | None = field(default=None, repr=False)
    """This holds all of run.json."""

    @property
    def ok(self) -> bool:
        return not self.failures

    def _repr_html_(self) -> str | None:
        from reports.notebook import html

        return html(self.record, self.failures) if self.record else None


@folders_as_input()
def verify(
    *patterns: str | Claim,
    methods: Methods | None = None,
    claims: Claims = (),
    problem: problems.Given | None = None,
    seed: int | None = None,
    instances: int | None = None,
    dimension: int | None = None,
    accuracy: float = 0.0,
    timeout: float = 10.0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Place | None = None,
    report: bool = True,
    figures: bool | None = None,
    resume: bool = False,
    store_instances: bool = False,
    instances_from: Place | None = None,
    progress: Progress = lambda done, total: None,
) -> Run:
    """Checks claims, as the command of the same name does. A pattern may be a claim itself.

    `figures=False` leaves out the pictures and the proofs, which only a report needs.
    `out` gets the run folder and the PDF. Without it, a temporary folder is kept only if a verdict is unexpected.
    """
    if resume and not (out and Path(out).is_dir()):
        raise InputError("--resume needs --out, with the folder of the interrupted run")
    progress = printing_here(progress)
    resume = bool(resume and out and Path(out, layout.SETTINGS).exists())
    claims = [*listed(claims), *(claim for claim in patterns if isinstance(claim, Claim))]
    with brought(claims, methods, problem, accuracy, timeout) as job:
        model = out if resume else instances_from
        ids = choose(patterns, job.own_claims, job.functions)
        defaults = layout.read_settings(Path(model))["settings"] if model else job.settings()
        with layout.damage_named(Path(model or ".")):
            ids = [name for name in ids if name in defaults["claims"]] if resume and not patterns else ids
            seed, instances = (
                defaults["seed"] if seed is None else seed,
                defaults["instances"] if instances is None else instances,
            )
            dimension = defaults["dimension"] if dimension is None else dimension
        job = replace(job, ids=ids, seed=seed, instances=instances, dimension=dimension, store=store_instances)
        # `report` can make the PDF later, so its figures are left out only of runs that are made to be compared.
        illustrated = out is not None and (
            report or not (store_instances or instances_from) if figures is None else figures
        )
        job = replace(
            job, illustrated=illustrated, stored=_stored(Path(instances_from), job) if instances_from else None
        )
        folder, report = Path(out or tempfile.mkdtemp(prefix="lyapcheck-")), report and out is not None
        failures: list[str] = []
        try:
            done = run(job, folder, jobs=jobs, scheduler=scheduler, resume=resume, report=report, progress=progress)
            failures = [failure(claim, done, folder) for claim in done["claims"] if not claim["as_expected"]]
        finally:
            if not (out or failures):
                shutil.rmtree(folder)
    return Run(done["claims"], failures, folder if out or failures else None, done)


def _stored(folder: Path, job: Job) -> dict[tuple[str, int], bytes]:
    theirs, ours = dict(layout.read_run(folder)["settings"]), dict(job.settings())
    if not (folder / layout.INSTANCES).exists():
        raise InputError(f"{folder} has no stored instances: that takes a run with --store-instances")
    if other := [name for name in ("seed", "instances", "dimension") if ours[name] != theirs.get(name)]:
        raise InputError(f"--instances-from takes its --{other[0]} from {folder}, so do not give another")
    with layout.damage_named(folder):
        lines = layout.read_lines(folder / layout.INSTANCES)
        return {(one["experiment"], one["instance"]): packed(one["numbers"]) for one in lines}


def check_method(name: str, function: Callable[..., Array], *, accuracy: float = 0.0, instances: int = 32) -> None:
    """Raises AssertionError unless every claim that should hold for the named method holds for `function`."""
    __tracebackhide__ = True
    result = verify(methods={name: function}, accuracy=accuracy, instances=instances)
    if result.failures:
        raise AssertionError("\n\n".join(result.failures))


@folders_as_input()
def report(folder: Place) -> Path:
    """Writes a run's PDF again, from its folder alone, and gives its path."""
    done = layout.read_run(folder := Path(folder))
    from reports.pdf.typeset import write_pdf

    try:
        with layout.damage_named(folder):
            write_pdf(done, folder)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return folder / layout.REPORT


@folders_as_input()
def diff(old: Place, new: Place) -> RunDiff:
    """Returns what changed between two run folders."""
    return compare(Path(old), Path(new))
