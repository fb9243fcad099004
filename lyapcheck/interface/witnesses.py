"""Implements `search`, which looks for a counterexample, and `replay`, which checks a witness or a proof."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from generators.data import Encoded
from generators.numerics.errors import InputError
from lyapcheck import problems, usercode
from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.search import described, hunt
from lyapcheck.interface.exports import export
from lyapcheck.interface.inputs import Claims, Methods, Place, brought
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.words import statement, trusted
from lyapcheck.linear_rates import proof as rating
from lyapcheck.probing.box import BlackBox
from lyapcheck.probing.stored import write_test
from lyapcheck.proving import replaying
from lyapcheck.proving.written import written
from lyapcheck.runner.job import Job
from lyapcheck.sampling.trial import Subject
from lyapcheck.selection import choose, claim_named
from lyapcheck.symbolic.values import UntraceableError
from lyapcheck.wording import plain, replay_command
from reports.folder import atomically
from reports.record import Attack, Counterexample, Observed, Written
from theorems.language.claim import Claim


@dataclass(frozen=True)
class Search:
    id: str
    counterexample: Counterexample | None
    witness: Path | None
    command: str | None
    """This is a command that replays the witness."""
    instances: int
    tightness: float | None
    """This says how close any instance came to a violation. A sharp inequality has 1."""
    unconfirmed: int
    failure: str | None
    """This says why an instance could not be checked, if any could not."""
    attack: Attack
    observed: Observed | None = None
    test: Path | None = None
    """This is the pytest file that runs a black box on the witness."""

    @property
    def found(self) -> bool:
        return self.counterexample is not None


@dataclass(frozen=True)
class Replay:
    id: str
    counterexample: Counterexample
    lacks_method: bool
    """This says whether the witness was found against a user's function, which was not given again."""
    exported: Sequence[Path] = ()

    @property
    def confirmed(self) -> bool:
        return self.counterexample["confirmed"]


@dataclass(frozen=True)
class CheckedProof:
    """This is the result of `replay` for a proof."""

    id: str
    fault: str | None
    parameters: dict[str, float] | None
    factor: Fraction | None
    written: list[Written]
    statement: Sequence[str] = ()
    """This is the statement in words, for a rate or for a proof that was checked without its claim."""
    assumes: Sequence[str] = ()

    @property
    def confirmed(self) -> bool:
        return self.fault is None


def search(
    claim: str | Claim,
    *,
    seed: int = 0,
    seconds: float = 45.0,
    out: Place | None = None,
    claims: Claims = (),
    methods: Methods | None = None,
    problem: problems.Given | None = None,
    accuracy: float = 0.0,
    timeout: float = 10.0,
) -> Search:
    """Hunts for a counterexample from scratch, shrinks it and confirms it. `out` gets its witness."""
    with brought([claim] if isinstance(claim, Claim) else claims, methods, problem, accuracy, timeout) as job:
        return _searched(job, claim if isinstance(claim, Claim) else claim_named(claim, job.known), seed, seconds, out)


def _searched(job: Job, claim: Claim, seed: int, seconds: float, out: Place | None) -> Search:
    choose([claim.id], job.own_claims, job.functions)
    if not 0 < seconds < float("inf"):
        raise InputError(f"--seconds must be a positive number, not {seconds}")
    job, path = replace(job, ids=[claim.id]), None if out is None else _writable(Path(out), claim)
    hunted = _on_the_problem(job, claim)
    subject = job.subject(hunted.experiments[0])
    try:
        outcome = hunt(hunted, seed, seconds, subject)
    except Exception as error:
        if claim not in job.own_claims:
            raise
        raise InputError(f"{claim.id} raised {usercode.explain(error)}") from None
    instances = outcome.searched + outcome.programs
    facts = instances, outcome.tightness, outcome.unconfirmed, outcome.failure, described(outcome.summary())
    observed, test = claim.at_states.observed() if isinstance(claim.at_states, BlackBox) else None, None
    if not (found := outcome.refutation):
        return Search(claim.id, None, None, None, *facts, observed)
    _require_sure(job, found.witness, subject)
    if path:
        try:
            with atomically(path) as file:
                file.write(found.witness.text())
            test = write_test(path, job.options) if observed else None
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
    command = replay_command(path, job.options) if path else None
    return Search(claim.id, found.witness.record(found.confirmation), path, command, *facts, observed, test)


def replay(
    file: Place,
    *,
    script: Place | None = None,
    latex: Place | None = None,
    claims: Claims = (),
    methods: Methods | None = None,
    problem: problems.Given | None = None,
    accuracy: float = 0.0,
    timeout: float = 10.0,
) -> Replay | CheckedProof:
    """Recomputes a witness, or checks a proof. A witness can be exported as a Python `script`, and as `latex`."""
    with brought(claims, methods, problem, accuracy, timeout) as job:
        if {"proofs", "statement"} & (loaded := witness.load(Path(file))).keys():
            if script or latex:
                raise InputError(f"{file} is a proof: --script and --latex export a witness")
            return _checked(loaded, Path(file), job.known if claims else None)
        return _replayed(job, Path(file), Path(script) if script else None, Path(latex) if latex else None)


def _replayed(job: Job, file: Path, script: Path | None, latex: Path | None) -> Replay:
    found = witness.read(file, job.known)
    subject = job.subject(found.experiment)
    if job.problem and not (found.numbers["problem"] or subject.problem):
        raise InputError(f"{file} is about another kind of problem than {job.problem.problem.name}")
    found, confirmation = witness.replay(file, job.known, subject)
    if confirmation.confirmed and not found.numbers["problem"]:
        _require_sure(job, found, subject)
    lacks_method = found.against_users_method and not subject.function(found.experiment)
    exported = export(found, confirmation, subject, script, latex) if script or latex else ()
    return Replay(found.claim.id, found.record(confirmation), lacks_method, exported)


def _checked(loaded: dict[str, Encoded], path: Path, claims: Sequence[Claim] | None) -> CheckedProof:
    name = f"the rate of {loaded.get('method')}" if "lyapunov" in loaded else str(loaded.get("claim", ""))
    try:
        if "lyapunov" in loaded:
            rate = rating.read(loaded, path)
            steps = written(rate.document) if loaded["format"] == 1 else []
            return CheckedProof(name, None, {}, Fraction(1), steps, rate.lines, rate.assumes)
        proof = replaying.checked(loaded, path, claims)
    except (RejectedError, UntraceableError) as fault:
        return CheckedProof(name, str(fault), None, None, [])
    if claims is None:
        unmatched = ["Add --claims FILE.py to check that this is the statement of your claim."] * (
            "parameters" in proof
        )
        return CheckedProof(name, None, None, None, [], [*statement(proof), *unmatched], trusted(proof))
    if proof.get("for_all"):
        return CheckedProof(name, None, proof["parameters"], Fraction(1), [], statement(proof), proof["assumes"])
    factor = max(map(Fraction, proof.get("worst", {}).values()), default=None)
    factor = Fraction(proof["factors"][0]) if factor is None else factor
    return CheckedProof(name, None, proof["parameters"], factor, written(proof), (), proof["assumes"])


def _on_the_problem(job: Job, claim: Claim) -> Claim:
    """Restricts a claim to its experiments on one form of the user's problem: the first form that it applies to."""
    if not (study := job.problem):
        return claim
    if obstacle := job.why_not(claim):
        raise InputError(f"{claim.id} does not apply to this problem. It needs this: {plain(obstacle)}")
    applying = list(job.experiments.values())
    return replace(claim, experiments=[e for e in applying if study.view(e) is study.view(applying[0])])


def _require_sure(job: Job, found: witness.Witness, subject: Subject) -> None:
    """Raises InputError if a violation on a user's problem rests on constants that cannot be trusted."""
    if study := job.problem:
        objection = study.wrong_constant(found.trial(subject), found.part, 0) or study.doubt(found.claim)
        if objection:
            raise InputError(f"{found.claim.id}: {objection}")


def _writable(out: Path, claim: Claim) -> Path:
    """Raises InputError unless the witness can be written to `out`.

    This precedes the search, so that its result is not lost.
    """
    if out.exists() and (out.is_dir() or out.stat().st_size):
        try:
            witness.read(out, [claim])
        except InputError:
            raise InputError(f"{out} exists, and is no witness against this claim: choose another --out") from None
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    return out
