"""A witness holds the numbers of an instance that violates a claim. This module reads, writes and confirms it."""

from __future__ import annotations

import json
import re
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from generators.data import Data, Encoded, decode, encode
from generators.numerics.errors import EmptySetError, InputError, SolverError
from generators.numerics.precise import DIGITS, Array, floats, is_precise, precise
from generators.problem import Instance, Problem
from lyapcheck.counterexamples.offered import stored
from lyapcheck.counterexamples.repair import repaired
from lyapcheck.counterexamples.supposed import met
from lyapcheck.explaining.calculation import Calculation
from lyapcheck.explaining.instance import in_words
from lyapcheck.explaining.notation import Letters, are_fractions
from lyapcheck.explaining.picture import picture
from lyapcheck.sampling.finding import Finding
from lyapcheck.sampling.trial import OURS, Subject, Trial, parts
from lyapcheck.usercode import explain
from lyapcheck.watchdog import is_users
from methods.flows.method import MistakeError, Schedule
from reports.record import Counterexample, Part
from theorems.classes.sum import Sum
from theorems.language.claim import Assumption, Claim, Condition, Experiment
from theorems.language.real_oracles import ERRORS
from theorems.short import Short

FORMAT = 2
_LARGEST_FILE = 200_000_000
_ROUNDED = 1e-11  # by how much, relative to its terms, a stored point may miss an assumed equation
_MOST_EXPLAINED = 12  # variables

MALFORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    RecursionError,
    EmptySetError,
)
"""These are the exceptions that numbers which do not fit together can raise."""


@dataclass(frozen=True)
class Confirmation:
    confirmed: bool
    how: str
    """This names the arithmetic that was used, or says why there was nothing to compute."""
    exact: bool = False
    finding: Finding | None = None
    unmet: str | None = None
    """This is a hypothesis that the numbers break. They then refute nothing, whatever the sides are."""
    trial: Trial | None = field(default=None, repr=False, compare=False)
    """This trial gave the finding."""

    @property
    def sides(self) -> str:
        """Writes, in numbers, the inequality that failed most or came closest to failing."""
        if (found := self.finding) is None:
            return "Nothing is violated"
        both = (found.lhs, found.rhs)
        lhs, rhs = (str(s) if are_fractions(both) else f"{float(s):.10g}" for s in both)
        bound = "" if self.exact else f" (error at most {found.error:.1g})"
        return f"“{found.label}” asks for" + f" {lhs} {found.relation} {rhs}{bound}".replace(" -", " −")


def _finite(number: Any) -> float | None:
    return float(number) if np.isfinite(float(number)) else None


def instance_from(numbers: dict[str, Encoded], problem: Problem | None = None, *, exact: bool = False) -> Instance:
    """Builds an instance from its stored numbers. `problem` stands in for one that was a user's code."""
    vectors = {name: np.atleast_2d(rows) for name, rows in decode(numbers["vectors"], exact=exact).items()}
    found = cast(Problem, decode(numbers["problem"], exact=exact) or problem)
    return Instance(found, decode(numbers["parameters"], exact=exact), vectors)


@dataclass(frozen=True)
class Witness:
    claim: Claim
    experiment: Experiment
    part: Part
    numbers: dict[str, Encoded]
    """This is the encoded instance. Its problem is None if that is a user's Python code."""
    against_users_method: bool = False
    moments: Sequence[float] = ()
    """These are the time or step at which a trajectory fails, preceded by that of the sample before."""

    @staticmethod
    def of(claim: Claim, trial: Trial, part: Part, row: int) -> Witness:
        """Makes a witness of one state of a trial. A trajectory starts from the first state."""
        instance, row = trial.instance, row if part == "states" else 0
        numbers = {
            "problem": encode(instance.problem) if instance.problem.portable else None,
            "parameters": encode(instance.parameters),
            "vectors": {name: encode(rows[min(row, len(rows) - 1)]) for name, rows in instance.vectors.items()},
        }
        return Witness(claim, trial.experiment, part, numbers, bool(trial.subject.function(trial.experiment))).timed(
            trial
        )

    def repaired(self) -> Witness:
        """Returns the witness next to this one that meets its hypotheses exactly, and not merely up to rounding."""
        return replace(self, numbers=repaired(self.numbers, self.claim)) if self.numbers["problem"] else self

    def timed(self, trial: Trial) -> Witness:
        """Returns the witness with the times at which the trial's trajectory fails, which may lie between samples."""
        findings = trial.findings(self.claim, self.part) if self.part == "trajectory" else []
        return replace(self, moments=_worst(findings).moments) if findings else self

    def trial(self, subject: Subject = OURS, *, exact: bool = False) -> Trial:
        instance = instance_from(self.numbers, subject.problem, exact=exact)
        vectors = instance.vectors
        method = self.experiment.method
        for name in vectors.keys() & set(method.state if method else ()):
            if vectors[name].shape != (1, instance.dimension):
                raise ValueError(f"{name} does not have the problem's dimension")
        if isinstance(short := self.claim.at_states or self.claim.along, Short):
            arrays = [*(instance.vectors[name] for name in short.points), instance.parameters.get(ERRORS)]
            if any(rows is not None and np.shape(rows)[-1:] != instance.problem.solution.shape for rows in arrays):
                raise ValueError("its vectors differ in dimension")
        return Trial(self.experiment, instance, subject, moments=self.moments)

    def words(self) -> list[str]:
        problems = getattr(self.claim.at_states or self.claim.along, "problems", None)
        has_no_L = isinstance(problems, Sum) and problems.fixed_constant
        lines = in_words(self.numbers, Letters.of(self.experiment.name), ["L"] if has_no_L else [])
        method = self.experiment.method
        if method and self.part == "trajectory":
            when = f"{'step' if method.discrete else 't ='} {self.moments[-1]:.6g}" if self.moments else None
            run = f"the {'iteration' if method.discrete else 'flow'} {method.name}"
            lines.append(f"along: {run}" + f", at {when}" * bool(when))
        return lines

    def calculation(self, confirmation: Confirmation, *, whole: bool = False) -> Calculation:
        """Returns the steps to both sides. It raises whatever the claim's code does on exact numbers."""
        judged, found = confirmation.trial, confirmation.finding
        if not (judged and found and self.numbers["problem"]) or self.claim.is_black_box:
            raise ArithmeticError("there is nothing to calculate on exact numbers")
        subject = judged.subject if is_precise(judged.instance.problem.solution) else self._rounded(judged.subject)
        with np.errstate(all="ignore"):
            return Calculation.of(self.trial(subject, exact=True), judged, self.claim, found, whole=whole)

    def record(self, confirmation: Confirmation, drawn_on: Subject | None = None) -> Counterexample:
        """Returns the record of the counterexample. Its calculation and picture are left out if they cannot be made."""
        record = self._plain_record(confirmation)
        with suppress(Exception):
            if (record["dimension"] or 0) <= _MOST_EXPLAINED:
                record["calculation"] = (steps := self.calculation(confirmation)).lines()
                if drawn_on and (judged := confirmation.trial) and (found := confirmation.finding):
                    record["picture"] = picture(self.trial(drawn_on), judged, self.claim, found, steps)
        return record

    def _plain_record(self, confirmation: Confirmation) -> Counterexample:
        rows, found = (len(row) for name, row in self.numbers["vectors"].items() if name != "t"), confirmation.finding
        return Counterexample(
            confirmed=confirmation.confirmed,
            exact=confirmation.exact,
            how=confirmation.how,
            inequality=found.label if found else None,
            relation=found.relation if found else None,
            lhs=_finite(found.lhs) if found else None,
            rhs=_finite(found.rhs) if found else None,
            error=_finite(found.error) if found else None,
            sides=confirmation.sides,
            unmet=confirmation.unmet,
            dimension=self.trial().instance.dimension if self.numbers["problem"] else next(rows, None),
            instance=(replace(self, moments=found.moments) if found else self).words(),
            calculation=[],
        )

    def text(self) -> str:
        document = {
            "format": FORMAT,
            "claim": self.claim.id,
            "experiment": self.experiment.name,
            "on": self.part,
        }
        user = {"users_method": True} if self.against_users_method else {}
        moments = {"times": list(self.moments)} if self.moments else {}
        short, parameters = self.claim.at_states or self.claim.along, decode(self.numbers["parameters"])
        offers = {"offers": stored(short, parameters)} if isinstance(short, Short) else {}
        spread = json.dumps({**document, **user, **self.numbers, **moments, **offers}, indent=2, ensure_ascii=False)
        return re.sub(r"\[\s+([^\[\]{}]*?)\s+\]", lambda row: f"[{' '.join(row[1].split())}]", spread) + "\n"

    def confirm(self, subject: Subject = OURS) -> Confirmation:
        """Recomputes the hypotheses and both sides, away from the floating-point path that found them."""
        function, how = subject.function(self.experiment), "in floating point, with an error bound"
        if self.claim.is_black_box:
            box = replace(cast(Any, self.claim.at_states), is_confirming=True)
            witness = replace(self, claim=replace(self.claim, at_states=box))
            return witness._judged(self.trial(subject), f"{how}, since a black box does not run on exact numbers")
        if self.numbers["problem"] is not None and not (function and self.part == "trajectory"):
            try:
                return self._precisely(subject, function)
            except SolverError:
                if self.part == "states" and not function:
                    raise
            except Exception as error:
                if not any(is_users(frame.filename) for frame in traceback.extract_tb(error.__traceback__)[1:]):
                    raise
                how = f"{how}, since on exact numbers your code raised {explain(error)}"
        trial = replace(self.trial(subject), second_opinion=True)
        is_flow = self.part == "trajectory" and not (trial.process and trial.process.method.discrete)
        return self._judged(trial, f"by a second integrator (Radau), {how}" if is_flow else how)

    @property
    def _assumes(self) -> bool:
        short = self.claim.at_states or self.claim.along
        return isinstance(short, Short) and "assume" in short.problems.used

    def _rounded(self, subject: Subject) -> Subject:
        if not ((function := subject.function(self.experiment)) and (method := self.experiment.method)):
            return subject
        return replace(subject, functions={method.name: _in_floats(function, self.trial(subject).instance)})

    def _precisely(self, subject: Subject, function: Callable[..., Array] | None) -> Confirmation:
        how = f"at {DIGITS} digits, with an error bound"
        how += ", from the function's floating-point results" * bool(function)
        trial = self.trial(self._rounded(subject), exact=True)
        if self._assumes and (near := met(self.claim, trial.instance, _ROUNDED)) is not trial.instance:
            moved = f"{how}, with its points moved by their rounding onto the equations that it assumes"
            return self._judged(replace(trial, instance=near), moved)
        result = self._judged(trial, how)
        is_integrated = self.part == "trajectory" and not (trial.process and trial.process.method.discrete)
        found = result.finding
        if not found or not found.exact or function or is_integrated or trial.instance.problem.defect():
            return result
        is_tie = found.relation == "<" and found.tied and found.lhs >= found.rhs and not result.unmet
        return replace(result, confirmed=result.confirmed or is_tie, how="in exact rational arithmetic", exact=True)

    def _judged(self, trial: Trial, how: str) -> Confirmation:
        if unmet := trial.unmet(self.claim):
            broken = _named(unmet, trial)
            with suppress(*MALFORMED, SolverError):  # outside its hypotheses, a statement may mean nothing
                return Confirmation(False, how, finding=_worst(trial.findings(self.claim, self.part)), unmet=broken)
            return Confirmation(False, "up to a hypothesis that fails", unmet=broken)
        findings = trial.findings(self.claim, self.part)
        if not findings:
            return Confirmation(False, "to find that the claim asserts nothing about these numbers")
        return Confirmation(_worst(findings).violated, how, finding=_worst(findings), trial=trial)


def _worst(findings: Sequence[Finding]) -> Finding:
    return max(findings, key=lambda f: (f.violated, f.tied, f.score))


def _named(condition: Condition, trial: Trial) -> str:
    text = condition.marked.replace("$", "")
    if isinstance(condition, Assumption):
        is_unsure = condition.is_broken and not condition.is_broken(trial.states)
        whose = "our test, which is sufficient but not necessary, of the paper's" if is_unsure else "the paper's"
        return f"{whose} standing assumption ({condition.source}): {text}"
    return f"a hypothesis: {text}"


def _in_floats(function: Callable[..., Array], instance: Instance) -> Callable[..., Array]:
    """Wraps a user's function, which knows only floats, for use among precise numbers."""

    def rounded(_: Any, *state: Array, **keywords: Any) -> Array:
        fixed = {k: v for k, v in instance.parameters.items() if isinstance(v, Data) and not isinstance(v, Schedule)}
        keywords = {k: fixed[k] if k in fixed else float(v) for k, v in keywords.items()}
        return precise(function(instance.problem, *map(floats, state), **keywords))

    return rounded


def load(path: Path) -> dict[str, Encoded]:
    """Reads the JSON of a witness or a proof, and checks that it has a format version."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path} is too large to be a witness")
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a witness or a proof: it is not JSON ({error})") from None
    if not isinstance(document, dict) or type(document.get("format")) is not int or document["format"] < 1:
        raise InputError(f"{path} is not a witness or a proof: it has no format version")
    return document


def claim_of(document: dict[str, Encoded], path: Path | str, claims: Sequence[Claim], newest: int) -> Claim:
    if document["format"] > newest:
        raise InputError(f"{path} has format {document['format']}, from a newer lyapcheck: upgrade to read it")
    if "claim" not in document:
        raise InputError(f"{path} is not whole: it lacks claim")
    claim = next((c for c in claims if c.id == document["claim"]), None)
    if claim is None:
        raise InputError(f"{path} is about {document['claim']!r}, an unknown claim: if it is yours, add --claims FILE")
    return claim


def read(path: Path, claims: Sequence[Claim]) -> Witness:
    return of_document(load(path), path, claims)


def of_document(document: dict[str, Encoded], path: Path | str, claims: Sequence[Claim]) -> Witness:
    claim = claim_of(document, path, claims, FORMAT)
    if missing := {"claim", "experiment", "on", "problem", "parameters", "vectors"} - document.keys():
        raise InputError(f"{path} is not a whole witness: it lacks {', '.join(sorted(missing))}")
    experiment = next((e for e in claim.experiments if e.name == document["experiment"]), None)
    if experiment is None or document["on"] not in parts(claim):
        raise InputError(f"{path} is damaged: {claim.id} has no such experiment or check")
    numbers = {key: document[key] for key in ("problem", "parameters", "vectors")}
    moments = document.get("times", [])
    if not isinstance(moments, list) or any(type(t) not in (int, float) for t in moments):
        raise InputError(f"{path} is damaged: its times are not a list of numbers")
    return Witness(claim, experiment, document["on"], numbers, bool(document.get("users_method")), moments)


def replay(path: Path, claims: Sequence[Claim], subject: Subject = OURS) -> tuple[Witness, Confirmation]:
    witness = read(path, claims)
    if witness.numbers["problem"] is None and subject.problem is None:
        raise InputError(f"{path} holds no problem: if it is about your own, add --problem FILE")
    try:
        with np.errstate(all="ignore"):
            witness.trial(subject), witness.words()  # whatever is malformed shows here, before any solver runs
            witness = witness.repaired()
            return witness, witness.confirm(subject)
    except (*MALFORMED, MistakeError) as error:
        raise InputError(f"{path} is damaged: its numbers do not make an instance ({error})") from None
    except SolverError as error:
        return witness, Confirmation(False, f"only until a solver failed: {error}")
