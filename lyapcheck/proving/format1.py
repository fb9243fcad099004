"""Reads a proof of format 1, which holds only multipliers and squares, and has the kernel check it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.scope import Json
from lyapcheck.proving import document
from lyapcheck.sdp.posed import Constraint, Posed
from lyapcheck.sdp.remainder import Combination, Multipliers, completed

_PARTS = {"set": "Q", "diameter": "Q", "penalty": "h"}
"""This gives the part that each rule of format 1 belongs to. Any other rule belongs to the main part."""


def read_fraction(text: str) -> Fraction:
    if not re.fullmatch(r"-?[0-9]+([./][0-9]+)?", str(text)):
        raise ValueError(f"{str(text)[:30]!r} is not a fraction")
    return Fraction(str(text))


def migrated(posed: Posed, entries: Json) -> Json:
    """Returns the proof as a document of today's format. Format 1 has no proofs of radicands, so those are found."""
    return document.checked(posed, [*(_proof(posed.exact, entry) for entry in entries), *document.radicands(posed)])


def _index(name: str, names: Sequence[str]) -> int:
    if name not in names:
        raise RejectedError(f"the claim has no {name!r}")
    return names.index(name)


def _proof(exact: Posed, entry: Json) -> Multipliers:
    titles = [unknown.title for unknown in exact.unknowns]

    def vector(parts: Mapping[str, str]) -> Combination:
        return {_index(name, titles): read_fraction(c) for name, c in parts.items()}

    def fact(rule: str, says: str, at: list[str]) -> Constraint:
        if rule == "given":
            index = _index(at[0], [str(k) for k in range(len(exact.given))])
            return Constraint(list(exact.given)[index], (index, index))
        if says in exact.axioms and exact.axioms[says]["at"]["a"] == _PARTS.get(rule, exact.setting.problems.name):
            a, b = (_index(name, [call.title for call in exact.calls(says)]) for name in at)
            if (a, b) in exact.pairs(says, range(len(titles))):
                return Constraint(says, (a, b))
        raise RejectedError(f"the class does not assert “{says}” at the points that it names")

    proof = Multipliers(
        exact.goals[_index(entry["inequality"], [goal.label for goal in exact.trace.goals])],
        read_fraction(entry["factor"]),
        [(read_fraction(term["multiplier"]), fact(term["rule"], term["says"], term["at"])) for term in entry["facts"]],
        [(read_fraction(term["weight"]), vector(term["of"])) for term in entry["squares"]],
    )
    return completed(
        proof, exact, [(_index(term["strikes"], titles), vector(term["vector"])) for term in entry["kernel"]]
    )
