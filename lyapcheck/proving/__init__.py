"""Proves claims exactly, and computes their worst cases over a whole class of problems.

A paper offers hints and sweeps in `theorems/<paper>/certificates.py` and `arguments.py`. A claim in the short form
needs none.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from lyapcheck.counterexamples.worst import Cleared
from lyapcheck.proving import sweeps
from reports.record import Certified
from theorems import catalogue
from theorems.language.certificate import Certificate, Whole
from theorems.language.claim import Claim
from theorems.short import Short
from theorems.sweep import Sweep


class Offered(NamedTuple):
    """The papers offer these certificates, proofs about whole runs and sweeps, each under its claim's id."""

    certificates: dict[str, Certificate]
    wholes: dict[str, Whole]
    sweeps: dict[str, Sweep]


@cache
def offered() -> Offered:
    modules = catalogue.modules("certificates")
    return Offered(
        {certificate.claim: certificate for module in modules for certificate in module.CERTIFICATES},
        {whole.claim: whole for module in catalogue.modules("arguments") for whole in module.WHOLE},
        {name: sweep for module in modules for sweep in getattr(module, "SWEEPS", ()) for name in sweep.paper},
    )


class Piece(Certified):
    """A piece is the result of one task of a claim's proof, with a summary that the search can reuse."""

    cleared: Cleared | None


def pieces(claim: Claim) -> int:
    """Returns into how many tasks a claim's proof divides.

    A loop has one for each case, and then one for each proof of its ranges. A run has one for each value of its listed
    parameters, since a proof for every step makes the first steps' programs needless.
    """
    if not isinstance(short := claim.at_states or claim.along, Short):
        return 1
    return len(short.listed) + len(short.cases) * (not short.dynamics)


def certified(claim: Claim, piece: int = 0) -> Piece:
    """Runs one task of a claim's proof.

    Raises SolverError if the solver's residuals do not support a sweep's figure.
    """
    result = Piece(proof=None, worst_case=None, cases=[], general=[], cleared=None)
    if isinstance(short := claim.at_states or claim.along, Short):
        from lyapcheck.proving import cases, general

        if not short.dynamics and piece < len(short.cases):
            case, result["cleared"] = cases.solved(claim, short.cases[piece])
            return result | {"cases": [case] if case else []}
        listed = short.listed[piece - len(short.cases) * (not short.dynamics)]
        found = general.solved(claim, short, listed)
        own = [values for values in short.cases if short.dynamics and listed.items() <= values.items()]
        solved = (cases.solved(claim, values, is_proved=bool(found and found["proved"]))[0] for values in own)
        return result | {"general": [found] if found else [], "cases": list(filter(None, solved))}
    if claim in catalogue.claims():
        from lyapcheck.proving import hints

        certificate, whole, sweep = (one.get(claim.id) for one in offered())
        if certificate or whole:
            result["proof"], result["general"] = hints.proof(claim, certificate, whole)  # type: ignore[arg-type]
        result["worst_case"] = sweeps.worst_case(claim, sweep) if isinstance(sweep, Sweep) else None
    return result


def joined(claim: Claim, results: Sequence[Certified | None]) -> Certified:
    """Returns the result of all a claim's pieces. If one is missing, nothing is said."""
    if len(found := list(filter(None, results))) < pieces(claim):
        return Certified(proof=None, worst_case=None, cases=[], general=[])
    cases, general = [case for one in found for case in one["cases"]], [g for one in found for g in one["general"]]
    if not isinstance(short := claim.at_states or claim.along, Short):
        return Certified(proof=found[0]["proof"], worst_case=found[0]["worst_case"], cases=[], general=general)
    from lyapcheck.proving.cases import summary

    order = {tuple(values.items()): index for index, values in enumerate(short.cases)}
    cases.sort(key=lambda case: order[tuple(case["parameters"].items())])
    return Certified(proof=summary(short, cases, general), worst_case=None, cases=cases, general=general)
