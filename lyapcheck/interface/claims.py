"""Implements `list` and `show`, which describe claims without running them."""

from __future__ import annotations

from lyapcheck.counterexamples import witness
from lyapcheck.interface.inputs import Claims, brought
from lyapcheck.runner.descriptions import claim_record
from lyapcheck.selection import claim_named, select
from reports.record import Counterexample, Description
from theorems import catalogue


class Shown(Description):
    counterexample: Counterexample | None
    correction: Description | None


def listed(*patterns: str, claims: Claims = (), timeout: float = 10.0) -> list[Description]:
    with brought(claims, timeout=timeout) as job:
        return [claim_record(claim) for claim in select(job.known, patterns)]


def shown(name: str, *, claims: Claims = (), timeout: float = 10.0) -> Shown:
    with brought(claims, timeout=timeout) as job:
        known = job.known
    claim, counterexample = claim_named(name, known), None
    if claim in catalogue.claims() and (path := catalogue.stored_witness(claim)).exists():
        found, confirmation = witness.replay(path, known)
        counterexample = found.record(confirmation) | {"witness": str(path)}
    twin = next((claim_record(other) for other in known if other.id == f"{name}.corrected"), None)
    return {**claim_record(claim), "counterexample": counterexample, "correction": twin}
