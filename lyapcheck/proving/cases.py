"""Finds, at each value of a claim's parameters, the worst ratio over the class, a real run's ratio, and a proof."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from lyapcheck.counterexamples import measures
from lyapcheck.counterexamples.worst import Cleared, Worst, is_confirmed
from lyapcheck.proving import document, replaying
from lyapcheck.proving.written import written
from lyapcheck.sampling.trial import RealRun
from lyapcheck.sdp import blank, rounding
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import ACCURACY, Program
from lyapcheck.symbolic import guard
from lyapcheck.symbolic.tracer import FIRST_STEPS, OutsideError, Setting, Trace, traced
from lyapcheck.symbolic.values import UntraceableError
from lyapcheck.usercode import explain
from reports.record import Case, General, Proof
from theorems.language.claim import Claim
from theorems.short import Short

_OBSERVED = "its code was observed, not read"
_NO_RATIO = "it is proved; no worst ratio is computed"


def solved(
    claim: Claim, parameters: dict[str, float], *, is_proved: bool = False
) -> tuple[Case | None, Cleared | None]:
    """Returns the case, or None outside the hypotheses; and a summary that the search for a violation can reuse.

    A long run has no worst ratio, so its first steps are not solved if it `is_proved` already.
    """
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
        setting = Setting.of(claim, parameters)
        if not claim.is_black_box:
            replaying.require_repeatable(setting)
        try:
            trace = traced(setting)
        except OutsideError:
            guard.confirm_outside(setting)
            return None, None
        if is_proved and trace.is_cut:
            raise UntraceableError(f"it has more than {FIRST_STEPS} steps")
        case["asserts"], posed = dict(trace.asserts), Posed(trace)
        worsts = [Worst(claim, claim.experiments[0], Program(posed, goal)) for goal in posed.goals]
        measures.remember(claim, setting.parameters, trace, [worst.program for worst in worsts])
        cleared = _measure(case, claim, trace, worsts)
        if claim.is_black_box:  # where the code failed on the worst case, the adversary is to report that
            case["reason"] = "it is false" if case["violated"] else "; ".join(filter(None, [_OBSERVED, trace.limit]))
            return case, None if case["attained"] is None else cleared
        if not trace.is_cut:
            blanks = [blank.why(worst.program) for worst in _shown(worsts) if worst.program.worst is None]
            no_ratio = blank.UNBOUNDED if blank.UNBOUNDED in blanks else next(iter(blanks), None)
            _prove(case, claim, posed, worsts)
    except UntraceableError as reason:
        outcome = "it has no worst case to compute" if claim.is_black_box else "it cannot be traced"
        case["reason"] = f"{_NO_RATIO if is_proved else outcome}, since {reason}"
    except Exception as error:  # a user's statement may raise anything, and their verdicts must not be lost
        case |= {"proved": False, "reason": f"on its worst case it raised {explain(error)}"}
    if no_ratio:
        case["reason"] = f"{case['reason'] or 'it is proved'}; {no_ratio}"
    return case, cleared


def _shown(worsts: list[Worst]) -> list[Worst]:
    """Returns the goals that a case's figures are about: those of its first `worst`, or else all."""
    first = next((worst.label for worst in worsts if worst.program.goal.is_worst), None)
    return [worst for worst in worsts if first is None or (worst.program.goal.is_worst and worst.label == first)]


def _measure(case: Case, claim: Claim, trace: Trace, worsts: list[Worst]) -> Cleared | None:
    runs: Iterable[tuple[Worst, RealRun]] = ((worst, run) for worst in worsts for run in worst.runs())
    if not trace.is_cut:  # or else there is no ratio, and the first violation says all
        runs, shown = list(runs), _shown(worsts)
        if None not in (ratios := [worst.program.worst for worst in shown]):
            case["worst"] = max(ratio or 0.0 for ratio in ratios)
            attained = (worst.attained(run) for worst, run in runs if worst in shown)
            case["attained"] = max((one for one in attained if one is not None), default=None)
            is_attained = any(worst.program.worst == case["worst"] and worst.is_attained(run) for worst, run in runs)
            case["upper_bound"] = not (trace.is_interpolable or is_attained)
        case["values"] = measures.values([worst.program for worst in worsts])
        case["claimed"] = measures.claimed(trace.goals) if case["values"] else 1.0
    case["violated"] = any(is_confirmed(claim, run) for _, run in runs if run.violated)
    case["reason"] = "it is false" if case["violated"] else trace.limit
    return Cleared.of(trace, worsts, [run for _, run in runs]) if claim.at_states and not trace.is_cut else None


def _prove(case: Case, claim: Claim, posed: Posed, worsts: list[Worst]) -> None:
    trace, proofs = posed.trace, [proof for worst in worsts for proof in rounding.proofs(worst.program)]
    factors, measured = document.factors(posed, proofs), document.worst_factors(proofs)
    try:
        if (factors or measured) and not (case["violated"] and 1 in factors):
            proofs += document.radicands(posed)
            guard.confirm(trace)
            with suppress(ValueError):  # a number is too long to write
                found = document.about(claim, posed) | document.checked(posed, proofs)
                case |= {"text": document.text(found), "written": written(found), "assumes": found["assumes"]}
                shown = [goal for worst in _shown(worsts) if (goal := worst.program.goal.traced)]
                each = [measured.get(goal.label) if goal.worst else next(iter(factors), None) for goal in shown]
                case["proved_factor"] = None if None in each else _at_least(max(one for one in each if one is not None))
                case["proved"] = not (trace.limit or case["violated"]) and all(
                    goal.label in measured if goal.worst else 1 in factors and not goal.is_strict
                    for goal in trace.goals
                )
    except UntraceableError as reason:
        case["worst"] = case["attained"] = None
        case["values"] = dict.fromkeys(case.get("values", ()))
        case["reason"] = case["reason"] if case["violated"] else f"no proof is accepted, since {reason}"
    case["reason"] = case["reason"] or (None if case["proved"] else _shortfall(case, worsts))


def _at_least(factor: Fraction) -> float:
    return float(factor) if float(factor) >= factor else math.nextafter(float(factor), math.inf)


def _shortfall(case: Case, worsts: list[Worst]) -> str:
    if all(worst.program.goal.is_worst for worst in worsts):
        return "no bound on it was proved"
    if any(blank.is_relaxed(worst.program) for worst in worsts):
        return "it is not decided"
    if any(worst.holds is False for worst in worsts):
        return "it does not follow from the class's inequalities, but their worst case gave no counterexample"
    if any(worst.holds is None for worst in worsts):
        return "the solver was not sure of its worst case"
    if any(goal.is_strict for goal in worsts[0].traced.goals):
        return "a strict inequality is proved only with ≤"
    holds = "it is tight, and" if (case["worst"] or 0) >= 1 - ACCURACY else "it holds in floating point, but"
    return f"{holds} no exact proof {'with the factor 1 ' * bool(case['text'])}was found"


def summary(short: Short, found: list[Case], general: list[General]) -> Proof:
    """Returns what the proofs show of the whole claim, and marks the cases that they cover.

    That a case is false comes before any other reason.
    """
    is_false = any(case["violated"] for case in found)
    for proof in (proof for proof in general if proof["proved"] and not is_false):
        for case in (case for case in found if proof["parameters"].items() <= case["parameters"].items()):
            why = (case["reason"] or "").partition("; ")[2]
            case |= {"proved": True, "reason": f"it is proved; {why}" if why else None}
    for_all = bool(general) and short.is_all_listed and not is_false and all(one["proved"] for one in general)
    reason = None if for_all else _reason(short, found, general)
    written = [one for record in (general if for_all else found) for one in record["written"]]
    return Proof(
        proved=reason is None,
        whole=reason is None,
        inequalities=list(dict.fromkeys(one["label"] for one in written)),
        range="; ".join(one.text(name) for name, one in short.ranges.items()) or "it has none",
        uses=list(dict.fromkeys(rule["words"] for one in written for rule in one["rules"])),
        assumes=list(dict.fromkeys(text for one in (general if for_all else found) for text in one.get("assumes", ()))),
        reason=reason,
        for_all=for_all,
    )


def _reason(short: Short, found: list[Case], general: list[General]) -> str | None:
    """Returns why the cases do not prove the claim, if they do not."""
    asserts = [(label, is_asserted) for case in found for label, is_asserted in case["asserts"].items()]
    reasons = [case["reason"] for case in sorted(found, key=lambda case: not case["violated"]) if not case["proved"]]
    reasons += [f"the `where` of “{label}” leaves no step" for label, _ in asserts if (label, True) not in asserts]
    reason = [*reasons, short.beyond_cases][0] if found else "no value of the parameters meets its hypotheses"
    if not reason or not (more := next((one["reason"] for one in general if one["reason"]), None)):
        return reason
    if any(case["violated"] for case in found):
        return f"{reason}; {more}" if short.potential else reason
    return more if short.dynamics else f"{reason}; {more}" if reason == short.beyond_cases else reason
