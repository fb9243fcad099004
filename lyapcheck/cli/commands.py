"""Defines the commands. Each hands its options to the public function of the same name, and shows the result."""

from __future__ import annotations

import itertools
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import lyapcheck
from lyapcheck import InputError, problems, watchdog
from lyapcheck.cli import certified, display, rated
from lyapcheck.cli.output import Output, complain, progress_bar
from lyapcheck.interface.claims import listed, shown
from lyapcheck.interface.witnesses import CheckedProof
from lyapcheck.runner.job import file_name

Patterns = Annotated[
    list[str] | None, Argument(metavar="PATTERN", help="Shell-style patterns on claim ids, or prefixes of them.")
]
Id = Annotated[str, Argument(metavar="ID", help="A claim's id.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document; all else goes to standard error.")]
Methods = Annotated[
    list[str] | None, Option("--method", metavar="NAME=FILE.py:FUNCTION", help="Your function, in place of a method.")
]
Accuracy = Annotated[float, Option(metavar="X", help="How accurate your function's inner solver is, such as 1e-9.")]
Timeout = Annotated[float, Option(metavar="SECONDS", help="How long one call of your code may last.")]
Claims = Annotated[list[Path] | None, Option("--claims", metavar="FILE.py", help="A file of your own claims.")]
Problem = Annotated[Path | None, Option(metavar="FILE", help="Your problem, in place of the generated ones.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes.  [default: all cores]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="A parameter of the method. Repeat it for others.")
]


def _pairs(option: str, form: str, words: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words or ():
        key, equals, value = (part.strip() for part in word.partition("="))
        if not equals or key in pairs:
            raise InputError(f"{option} names {key} twice" if equals else f"{option} takes {form}, not {word!r}")
        pairs[key] = value
    return pairs


def _methods(words: list[str] | None, accuracy: float) -> dict[str, str]:
    if accuracy and not words:
        raise InputError("--accuracy describes your function, so it needs --method")
    return _pairs("--method", "NAME=FILE.py:FUNCTION", words)


def _new_folder() -> Path:
    return Path("runs", f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}")


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        complain("Interrupted." + f" Finished work is kept: add --resume --out {folder} to go on." * folder.is_dir())
        raise Exit(130) from None


def verify(
    patterns: Patterns = None,
    seed: Annotated[int | None, Option(metavar="N", help="[default: 0]")] = None,
    instances: Annotated[
        int | None, Option(metavar="N", help="For each experiment.  [default: 32; fewer with --problem]")
    ] = None,
    dimension: Annotated[int | None, Option(metavar="N", help="Of every problem.  [default: 1 to 50]")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="A new or empty folder.  [default: runs/TIME]")] = None,
    no_report: Annotated[bool, Option("--no-report", help="Do not write the PDF.")] = False,
    method: Methods = None,
    accuracy: Accuracy = 0.0,
    timeout: Timeout = 10.0,
    claims: Claims = None,
    problem: Problem = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Annotated[bool, Option("--resume", help="Finish the interrupted run in --out.")] = False,
    store_instances: Annotated[bool, Option("--store-instances", help="Keep the instances' numbers.")] = False,
    instances_from: Annotated[
        Path | None, Option(metavar="DIR", help="Use the stored instances of that run, and its settings.")
    ] = None,
    table: Annotated[bool, Option("--table", help="List every claim, however many there are.")] = False,
    json: Json = False,
) -> None:
    """Check claims, and write a run folder with a PDF report."""
    folder = out or _new_folder()
    with _resumable(folder), progress_bar("Checking") as progress:
        run = lyapcheck.verify(
            *patterns or (),
            methods=_methods(method, accuracy),
            claims=claims or (),
            problem=problem,
            seed=seed,
            instances=instances,
            dimension=dimension,
            accuracy=accuracy,
            timeout=timeout,
            jobs=jobs,
            scheduler=scheduler,
            out=folder,
            report=not no_report,
            resume=resume,
            store_instances=store_instances,
            instances_from=instances_from,
            progress=progress,
        )
    display.run(Output(json), run, folder, every_claim=table)
    raise Exit(2 if any(claim.get("mistake") for claim in run.claims) else 0 if run.ok else 1)


def list_claims(patterns: Patterns = None, claims: Claims = None, timeout: Timeout = 10.0, json: Json = False) -> None:
    """List the claims."""
    display.listing(Output(json), listed(*patterns or (), claims=claims or (), timeout=timeout))


def show(name: Id, claims: Claims = None, timeout: Timeout = 10.0, json: Json = False) -> None:
    """Show a claim's source, hypotheses and statement; and, if it is false, its witness and correction."""
    display.claim(Output(json), shown(name, claims=claims or (), timeout=timeout))


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A run folder.")], json: Json = False) -> None:
    """Write a run's PDF again, from its folder alone."""
    output, pdf = Output(json), lyapcheck.report(folder)
    output.say(f"Report: {pdf}")
    output.document({"report": str(pdf.resolve())})


def diff(
    old: Annotated[Path, Argument(metavar="OLD", help="A run folder.")],
    new: Annotated[Path, Argument(metavar="NEW", help="A run folder with the same seed and instances.")],
    json: Json = False,
) -> None:
    """Show what changed between two runs, largest first."""
    display.comparison(Output(json), comparison := lyapcheck.diff(old, new))
    raise Exit(0 if comparison.ok else 1)


def search(
    name: Id,
    seed: Annotated[int, Option(metavar="N", min=0)] = 0,
    out: Annotated[Path | None, Option(metavar="FILE", help="For the witness.  [default: ID.json]")] = None,
    seconds: Annotated[float, Option(metavar="S", help="How long to hunt.")] = 45.0,
    claims: Claims = None,
    problem: Problem = None,
    method: Methods = None,
    accuracy: Accuracy = 0.0,
    timeout: Timeout = 10.0,
    json: Json = False,
) -> None:
    """Hunt for a counterexample from scratch, shrink it and confirm it."""
    names = (Path(f"{file_name(name)}{f'-{k}' if k > 1 else ''}.json") for k in itertools.count(1))
    result = lyapcheck.search(
        name,
        seed=seed,
        seconds=seconds,
        out=out or next(path for path in names if not path.exists()),
        claims=claims or (),
        methods=_methods(method, accuracy),
        problem=problem,
        accuracy=accuracy,
        timeout=timeout,
    )
    display.search(Output(json), result)


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A witness, or a proof.")],
    script: Annotated[Path | None, Option(metavar="FILE.py", help="Export it as a script in fractions.")] = None,
    latex: Annotated[Path | None, Option(metavar="FILE.tex", help="Export it as LaTeX, with its figure.")] = None,
    claims: Claims = None,
    problem: Problem = None,
    method: Methods = None,
    accuracy: Accuracy = 0.0,
    timeout: Timeout = 10.0,
    json: Json = False,
) -> None:
    """Recompute a witness, or check a proof. The exit status is 0 if it stands."""
    methods = _methods(method, accuracy)
    result = lyapcheck.replay(
        file,
        script=script,
        latex=latex,
        claims=claims or (),
        methods=methods,
        problem=problem,
        accuracy=accuracy,
        timeout=timeout,
    )
    if isinstance(result, CheckedProof):
        certified.checked(Output(json), result)
    else:
        display.replay(Output(json), result)
    raise Exit(0 if result.confirmed else 1)


def certify(
    patterns: Patterns = None,
    claims: Claims = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="For the proofs' files.  [default: runs/TIME]")] = None,
    timeout: Timeout = 10.0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Annotated[bool, Option("--resume", help="Finish the interrupted proofs in --out.")] = False,
    json: Json = False,
) -> None:
    """Prove inequalities exactly, and compute worst cases over whole classes of problems."""
    folder = out or _new_folder()
    with _resumable(folder), progress_bar("Proving") as progress:
        records = lyapcheck.certify(
            *patterns or (),
            claims=claims or (),
            out=folder,
            timeout=timeout,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            progress=progress,
        )
    certified.show(Output(json), records, [word for path in claims or () for word in ("--claims", str(path))])
    for record in (record for record in records if record["mistake"]):
        complain(f"Error: {record['id']} cannot be run: {record['mistake']}")
    raise Exit(2 if any(one["mistake"] for one in records) else 0 if all(one["as_expected"] for one in records) else 1)


def rate(
    method: Annotated[str, Argument(metavar="METHOD", help="One of the papers' methods, or FILE.py:FUNCTION.")],
    kappa: Annotated[str, Option(metavar="K", help="L/ℓ, with L = 1.")],
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A parameter: a number, a fraction, or a range LOW:HIGH[:COUNT]."),
    ] = None,
    on: Annotated[
        str | None, Option(metavar="CLASS", help="functions or operators.  [default: by what the method calls]")
    ] = None,
    unconstrained: Annotated[bool, Option("--unconstrained", help="Take the projection for the identity.")] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="For the proof and the plot.  [default: runs/TIME]")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="For a range's plot, as PNG, SVG or PDF.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Annotated[bool, Option("--resume", help="Finish the interrupted range in --out.")] = False,
    timeout: Timeout = 10.0,
    json: Json = False,
) -> None:
    """Find a Lyapunov function for a method, and the linear rate that it proves."""
    folder = out or _new_folder()
    with _resumable(folder), progress_bar("Rating") as progress:
        result = lyapcheck.rate(
            method,
            kappa=kappa,
            on=on,
            unconstrained=unconstrained,
            parameters=_pairs("--set", "KEY=VALUE", settings),
            out=folder,
            plot=plot,
            resume=resume,
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            progress=progress,
        )
    rated.show(Output(json), result)
    raise Exit(0 if result.ok else 1)


def solve(
    file: Annotated[Path, Argument(metavar="FILE", help="A model, a table of payoffs, or a Python file.")],
    method: Annotated[str | None, Option(metavar="NAME", help="[default: one that fits]")] = None,
    settings: Settings = None,
    start: Annotated[str | None, Option(metavar="X1,X2,...", help="The first point.")] = None,
    until: Annotated[float | None, Option(metavar="T", help="Run exactly to this time, or this many steps.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the run, as PNG, SVG or PDF.")] = None,
    seconds: Annotated[float, Option(metavar="S", help="How long the run may last.")] = 30.0,
    timeout: Timeout = 10.0,
    json: Json = False,
) -> None:
    """Run one of the papers' methods on your problem."""
    parameters = _pairs("--set", "KEY=VALUE", settings)
    with watchdog.visit(timeout):
        problem = problems.load(file)[0]
        result = lyapcheck.solve(
            problem, method=method, parameters=parameters, start=start, until=until, seconds=seconds, plot=plot
        )
    display.solution(Output(json), problem, result)
    raise Exit(0 if result.ok else 1)
