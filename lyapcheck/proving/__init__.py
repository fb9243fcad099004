"""Exact proofs of the claims' inequalities, and their worst cases over a whole class of problems.

A paper offers certificates and sweeps in `theorems/<paper>/certificates.py`. A claim in the short form needs neither.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from lyapcheck.counterexamples.worst import Cleared
from lyapcheck.proving import sweeps
from reports.record import Certified
from theorems import catalogue
from theorems.language.certificate import Certificate
from theorems.language.claim import Claim
from theorems.short import Short
from theorems.sweep import Sweep


@cache
def offered() -> tuple[dict[str, Certificate], dict[str, Sweep]]:
    """By the ids of the claims."""
    modules = catalogue.modules("certificates")
    certificates = {certificate.claim: certificate for module in modules for certificate in module.CERTIFICATES}
    return certificates, {name: sweep for m in modules for sweep in getattr(m, "SWEEPS", ()) for name in sweep.paper}


class Piece(Certified):
    cleared: Cleared | None


def pieces(claim: Claim) -> int:
    """A claim in the short form has one for each value of its parameters."""
    return len(short.cases) if isinstance(short := claim.at_states or claim.along, Short) else 1


def certified(claim: Claim, piece: int = 0) -> Piece:
    """Raises SolverError rather than give a sweep's figure that the solver's own residuals do not support."""
    result = Piece(proof=None, worst_case=None, cases=[], cleared=None)
    if isinstance(short := claim.at_states or claim.along, Short):
        from lyapcheck.proving import cases

        case, result["cleared"] = cases.solved(claim, short.cases[piece])
        result["cases"] = [case] if case else []
    elif claim in catalogue.claims():
        from lyapcheck.proving import hints

        certificate, sweep = (one.get(claim.id) for one in offered())
        result["proof"] = hints.proof(claim, certificate)[0] if isinstance(certificate, Certificate) else None
        result["worst_case"] = sweeps.worst_case(claim, sweep) if isinstance(sweep, Sweep) else None
    return result


def joined(claim: Claim, results: Sequence[Certified | None]) -> Certified:
    """From those of all its pieces. If one is missing, nothing is said."""
    if len(found := list(filter(None, results))) < pieces(claim):
        return Certified(proof=None, worst_case=None, cases=[])
    if not isinstance(short := claim.at_states or claim.along, Short):
        return Certified(proof=found[0]["proof"], worst_case=found[0]["worst_case"], cases=[])
    from lyapcheck.proving.cases import summary

    cases = [case for one in found for case in one["cases"]]
    return Certified(proof=summary(short, cases), worst_case=None, cases=cases)
