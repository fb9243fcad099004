"""Checks a proof's file: that the kernel accepts it, and that its statement is the one which the claim's code makes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from generators.numerics.errors import InputError
from lyapcheck.counterexamples.witness import MALFORMED, claim_of
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import FORMAT, check
from lyapcheck.kernel.scope import Json
from lyapcheck.proving import document, format1, general
from lyapcheck.sdp.posed import Posed
from lyapcheck.symbolic import guard
from lyapcheck.symbolic.repeatable import difference
from lyapcheck.symbolic.tracer import Setting, traced
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.claim import Claim
from theorems.short import Short


def require_repeatable(setting: Setting) -> None:
    """Raises UntraceableError if the claim's code differs from call to call."""

    def statement() -> object:
        try:
            trace = traced(setting)
        except UntraceableError as reason:
            return str(reason)
        return trace.problem.tape.lines, [(goal.lhs.text, goal.rhs.text) for goal in trace.goals]

    if reason := difference(statement):
        raise UntraceableError(reason)


def checked(loaded: Json, path: Path, claims: Sequence[Claim] | None) -> Json:
    """Returns the document in today's format, or raises RejectedError. Without claims, only the kernel checks it."""
    if claims is None and loaded["format"] == FORMAT:
        check(loaded)
        return loaded
    claim = claim_of(loaded, path, claims or (), FORMAT)
    if not isinstance(short := claim.at_states or claim.along, Short):
        raise InputError(f"{path} is a proof, but {claim.id} is not in the short form: replay it without --claims")
    try:
        if loaded.get("for_all"):
            return general.replayed(claim, short, loaded)
        parameters = {name: loaded["parameters"][name] for name in short.ranges}
        if any(type(value) not in (int, float) or not short.ranges[k].holds(value) for k, value in parameters.items()):
            raise RejectedError("its parameters are outside the claim's range")
        require_repeatable(setting := Setting.of(claim, parameters))
        posed = Posed.of(setting)
        found = format1.migrated(posed, loaded["proofs"]) if loaded["format"] == 1 else document.of(posed, loaded)
        guard.confirm(posed.trace)
    except UntraceableError as reason:
        raise RejectedError(f"the claim cannot be traced, since {reason}") from None
    except MALFORMED as error:
        raise InputError(f"{path} is damaged: a part of the proof is missing or malformed ({error})") from None
    return found | document.about(claim, posed)
