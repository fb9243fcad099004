"""Proves a claim in the short form for every step or time and the whole of each range, and records the result."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import parsed
from lyapcheck.kernel.lines import FORMAT, check
from lyapcheck.kernel.scope import Json
from lyapcheck.kernel.words import trusted
from lyapcheck.lyapunov import theorems
from lyapcheck.lyapunov.potentials import STEP, FailedError
from lyapcheck.proving import document, passage
from lyapcheck.proving.notation import formula
from lyapcheck.sdp import signs
from lyapcheck.sdp.cones import TooLargeError
from lyapcheck.sdp.sos import Budget, ExhaustedError
from lyapcheck.symbolic import general, general_guard
from lyapcheck.symbolic.repeatable import difference
from lyapcheck.symbolic.tape import nested
from lyapcheck.symbolic.tracer import OutsideError
from lyapcheck.symbolic.values import UntraceableError
from lyapcheck.usercode import explain
from reports.record import General, PotentialFailure
from theorems.language.claim import Claim
from theorems.language.ranges import Between
from theorems.short import Short


def traced(claim: Claim, short: Short, listed: Mapping[str, float]) -> list[general.GeneralTrace]:
    """Returns the claim's cases on symbols, once its code has been found to do the same on arrays."""

    def statement() -> object:
        try:
            return [case.tape.lines for case in general.traced(short, listed, signs.derivation)]
        except UntraceableError as reason:
            return str(reason)

    if reason := difference(statement):
        raise UntraceableError(reason)
    general_guard.confirm(claim, listed, cases := general.traced(short, listed, signs.derivation))
    if not any(case.goals for case in cases):
        raise OutsideError("no value of the parameters meets its hypotheses")
    return cases


def scope(short: Short) -> str:
    """Returns what a proof covers, such as "every k and every h"."""
    names = [short.dynamics.clock] if short.dynamics else []
    return " and ".join(
        f"every {one}" for one in names + [k for k, one in short.ranges.items() if isinstance(one, Between)]
    )


def solved(claim: Claim, short: Short, listed: dict[str, float]) -> General | None:
    """Returns the proof for these listed values, or why there is none; or None if they are outside the hypotheses."""
    result = General(
        parameters=listed,
        proved=False,
        reason=None,
        potential=None,
        failure=None,
        assumes=[],
        written=[],
        text=None,
        file=None,
    )
    budget = Budget(
        theorems.WITH_A_HINT if short.potential else theorems.WITHOUT if short.dynamics else theorems.FOR_RANGES
    )
    missing = f"no {'potential' if short.dynamics and not short.potential else 'proof'} was found for {scope(short)}"
    try:
        cases = traced(claim, short, listed)
        result["potential"] = next((formula(case.potential) for case in cases if case.potential), None)
        proofs = [theorems.proved(case, budget) for case in cases if case.goals]
        check(found := about(claim, listed, cases))
    except OutsideError:
        return None
    except UntraceableError as reason:
        if str(reason).startswith(general.NOTHING) and "worst" in short.problems.used:
            return None
        return result | {"reason": f"it cannot be traced for {scope(short)}, since {reason}"}
    except FailedError as fault:
        result["reason"], result["failure"] = _failed(fault, missing)
        return result
    except (TooLargeError, RejectedError) as reason:
        return result | {"reason": f"{missing}, since {re.sub('^at [^,]*, ', '', str(reason))}"}
    except ExhaustedError:
        return result | {"reason": f"{missing}, within the work that is allowed"}
    except Exception as error:  # the claim's other results must not be lost
        return result | {"reason": f"{missing}, since the search raised {explain(error)}"}
    potentials = dict.fromkeys(formula(one.potential) for proof in proofs for one in proof.arguments if one.potential)
    written = [one for proof in proofs for one in passage.written(proof, listed, scope(short))]
    result["potential"] = result["potential"] or "; ".join(potentials) or None
    result["proved"], result["assumes"], result["written"], result["text"] = (
        True,
        found["assumes"],
        written,
        document.text(found),
    )
    return result


def about(claim: Claim, listed: Mapping[str, float], cases: Sequence[general.GeneralTrace]) -> Json:
    """Returns the proof's file."""
    found = {
        "format": FORMAT,
        "title": claim.id + "".join(f", {name} = {value:g}" for name, value in listed.items()) + ".",
        "claim": claim.id,
        "parameters": dict(listed),
        "for_all": True,
        "assumes": list(dict.fromkeys(text for case in cases for text in case.tape.assumes)),
        "statement": nested([case.tape.lines for case in cases]),
    }
    return found | {"assumes": trusted(found)}


def _failed(fault: FailedError, missing: str) -> tuple[str, PotentialFailure | None]:
    """Returns why there is no proof, and the state at which a goal fails."""
    if not fault.name and not fault.found:
        return missing, None
    name, states = fault.name or "the inequality", formula(" <= ".join(fault.states))
    is_own = fault.states == ("lhs", "rhs") and fault.name in (STEP, None)
    # The search leaves these functions free, so that a state with one of them need not be possible.
    if not (found := fault.found) or re.search(r"\b(exp|min|max)\(", " ".join([*found.coefficients, *found.state])):
        unknown = f"no proof of {name} was found for its potential, {states}, nor a state at which it fails"
        return missing if is_own else unknown, None
    failure = PotentialFailure(
        goal=name.removeprefix("the "),
        inequality=states,
        parameters=dict(_parameter(text, value) for text, value in found.coefficients.items()),
        state={formula(text): value for text, value in found.state.items()},
        sides=[found.lhs, found.rhs],
    )
    values = [
        ", ".join(f"{name} = {_number(one)}" for name, one in given.items())
        for given in (failure["parameters"], failure["state"])
    ]
    head = (
        f"its potential fails at {name}, {states}"
        if not is_own
        else f"{name} does not follow from the class's conditions"
    )
    sides = f"the sides are {found.lhs:.9g} and {found.rhs:.9g}"
    return f"{head}: {sides} for {values[0] or 'any parameters'}, at the state {values[1]}", failure


def _parameter(text: str, value: float) -> tuple[str, float]:
    root = re.fullmatch(r"sqrt\((\w+)\)", text)
    return (root[1].rstrip("_"), value**2) if root else (text.rstrip("_"), value)


def _number(value: float | list[float]) -> str:
    texts = [f"{round(one, 5) + 0:.7g}".replace("-", "−") for one in (value if isinstance(value, list) else [value])]
    return f"({', '.join(texts)})" if texts[1:] else texts[0]


def replayed(claim: Claim, short: Short, loaded: Json) -> Json:
    """Returns a proof's file, once the kernel has accepted it, and its statement is found to be the claim's."""
    check(loaded)
    listed = {name: loaded["parameters"][name] for name, one in short.ranges.items() if not isinstance(one, Between)}
    if any(type(value) not in (int, float) or not short.ranges[name].holds(value) for name, value in listed.items()):
        raise RejectedError("its parameters are outside the claim's range")
    cases = traced(claim, short, listed)
    for case in (case for case in cases if case.goals):
        case.tape.lines.append({"proof": None})
    ours = about(claim, listed, cases)
    require_same(ours["statement"], loaded["statement"])
    return (
        loaded
        | ours
        | {"statement": loaded["statement"], "assumes": trusted(ours | {"statement": loaded["statement"]})}
    )


def require_same(ours: Json, theirs: Json) -> None:
    """Raises RejectedError unless two statements say the same."""
    if list(_said(ours)) != list(_said(theirs)):
        raise RejectedError("it proves another statement than the claim's")


def _said(node: Json) -> Iterator[object]:
    """Yields what a statement's lines say, without their proofs and words, and however their formulas are spaced."""
    if isinstance(node, dict):
        for key in (key for key in node if key != "words" and not {"show", "proof"} & {next(iter(node))}):
            yield key
            yield from _said(node[key])
    elif isinstance(node, list):
        yield from ("[", *(said for one in node for said in _said(one)), "]")
    else:
        with suppress(SyntaxError, ValueError, RejectedError):
            node = ast.unparse(parsed(node)) if isinstance(node, str) else node
        yield node
