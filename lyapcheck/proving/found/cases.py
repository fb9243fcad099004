"""For each value of a claim's parameters: its worst ratio over the class, what a real run attains, and a proof."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from lyapcheck.judging.trial import Run
from lyapcheck.proving.found import meaning, rounding
from lyapcheck.proving.found.document import Document
from lyapcheck.proving.found.written import written
from lyapcheck.refuting.worst import Cleared, Worst, is_confirmed
from lyapcheck.tracing import blank, guard
from lyapcheck.tracing.formal import UntraceableError
from lyapcheck.tracing.program import ACCURACY, Program
from lyapcheck.tracing.statements import OutsideError, Setting, Traced, traced
from lyapcheck.usercode import explain
from reports.record import Case, Proof
from theorems.language.claim import Claim
from theorems.language.short import Short


def solved(claim: Claim, parameters: dict[str, float]) -> tuple[Case | None, Cleared | None]:
    """No case, if they are outside its hypotheses. What is cleared, the adversary need not solve again."""
    cleared = no_ratio = None
    case = Case(
        parameters=parameters,
        worst=None,
        attained=None,
        violated=False,
        proved_factor=None,
        proved=False,
        reason=None,
        written=[],
        text=None,
        file=None,
        asserts={},
    )
    try:
        meaning.require_repeatable(setting := Setting.of(claim, parameters))
        try:
            trace = traced(setting)
        except OutsideError:
            guard.confirm_outside(setting)
            return None, None
        case["asserts"] = dict(trace.asserts)
        worsts = [Worst(claim, claim.experiments[0], trace, Program(trace.oracles, goal)) for goal in trace.goals]
        cleared = _measure(case, claim, trace, worsts)
        if not trace.is_cut:
            blanks = [blank.why(worst.program) for worst in worsts if worst.program.worst is None]
            no_ratio = blank.UNBOUNDED if blank.UNBOUNDED in blanks else next(iter(blanks), None)
            _prove(case, claim, trace, worsts)
    except UntraceableError as reason:
        case["reason"] = f"it cannot be traced, since {reason}"
    except Exception as error:  # a user's statement may raise anything, and their verdicts must not be lost
        case |= {"proved": False, "reason": f"on its worst case it raised {explain(error)}"}
    if no_ratio:
        case["reason"] = f"{case['reason'] or 'it is proved'}; {no_ratio}"
    return case, cleared


def _measure(case: Case, claim: Claim, trace: Traced, worsts: list[Worst]) -> Cleared | None:
    runs: Iterable[tuple[Worst, Run]] = ((worst, run) for worst in worsts for run in worst.runs())
    if not trace.is_cut:  # or else there is no ratio, and the first violation says all
        runs = list(runs)
        if None not in (ratios := [worst.program.worst for worst in worsts]):
            case["worst"] = max(ratio or 0.0 for ratio in ratios)
            case["attained"] = max(filter(None, (worst.attained(run) for worst, run in runs)), default=None)
    case["violated"] = any(is_confirmed(claim, run) for _, run in runs if run.violated)
    case["reason"] = "it is false" if case["violated"] else trace.limit
    return Cleared.of(trace, worsts, [run for _, run in runs]) if claim.at_states and not trace.is_cut else None


def _prove(case: Case, claim: Claim, trace: Traced, worsts: list[Worst]) -> None:
    exact, proofs = traced(trace.setting, exact=True), []
    if exact.oracles.basis.names == trace.oracles.basis.names:
        for worst, goal in zip(worsts, exact.goals, strict=True):
            proofs += rounding.proofs(worst.program, exact.oracles, goal)
    document = Document(exact, proofs)
    with suppress(ValueError):  # a number too long to write
        case["text"] = document.text(claim) if document.factors else None
    try:
        if case["text"]:
            meaning.require_faithful(exact)
    except UntraceableError as reason:
        case["text"], case["worst"], case["attained"] = None, None, None
        case["reason"] = case["reason"] if case["violated"] else f"no proof is accepted, since {reason}"
    if case["text"] and not (case["violated"] and 1 in document.factors):
        case["proved_factor"], case["written"] = _at_least(document.factors[0]), written(document)
        case["proved"] = 1 in document.factors and not (trace.limit or any(goal.is_strict for goal in trace.goals))
    else:
        case["text"] = None
    case["reason"] = case["reason"] or (None if case["proved"] else _shortfall(case, worsts))


def _at_least(factor: Fraction) -> float:
    return float(factor) if float(factor) >= factor else math.nextafter(float(factor), math.inf)


def _shortfall(case: Case, worsts: list[Worst]) -> str:
    if any(worst.holds is False for worst in worsts):
        return "it does not follow from the class's inequalities, but their worst case gave no counterexample"
    if any(worst.holds is None for worst in worsts):
        return "the solver was not sure of its worst case"
    if any(worst.program.goal.is_strict for worst in worsts):
        return "a strict inequality is proved only with ≤"
    holds = "it is tight, and" if (case["worst"] or 0) >= 1 - ACCURACY else "it holds in floating point, but"
    return f"{holds} no exact proof {'with the factor 1 ' * bool(case['text'])}was found"


def summary(short: Short, found: list[Case]) -> Proof:
    """Returns what the cases show of the whole claim. That one of them is false comes before any other reason."""
    asserts = [(label, is_asserted) for case in found for label, is_asserted in case["asserts"].items()]
    reasons = [case["reason"] for case in sorted(found, key=lambda case: not case["violated"]) if not case["proved"]]
    reasons += [f"the `where` of “{label}” leaves no step" for label, _ in asserts if (label, True) not in asserts]
    reason = [*reasons, short.beyond_cases][0] if found else "no value of the parameters meets its hypotheses"
    labels = (one["label"] for case in found for one in case["written"])
    return Proof(
        proved=reason is None,
        whole=reason is None,
        inequalities=list(dict.fromkeys(labels)),
        range="; ".join(one.text(name) for name, one in short.ranges.items()) or "it has none",
        uses=list(dict.fromkeys(rule["words"] for case in found for one in case["written"] for rule in one["rules"])),
        reason=reason,
    )
