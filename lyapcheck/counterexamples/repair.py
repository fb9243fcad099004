"""Moves a witness's numbers by their rounding, so that they meet its hypotheses exactly.

In floats, a point counts as inside its set, and a problem as inside its class, if only rounding keeps it out. A
witness gets no such allowance.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from generators.data import Encoded, decode, encode
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Precise, floats, norm
from generators.sets import Region
from theorems.language.claim import Claim
from theorems.short import Short

_DEPTH = Fraction(1, 10**18)  # how far inside a curved boundary a point is put


def repaired(numbers: Encoded, claim: Claim) -> Encoded:
    """Returns the same encoded instance, unless only rounding keeps it from meeting a hypothesis."""
    problem, exact = (decode(numbers["problem"], exact=is_exact) for is_exact in (False, True))
    if isinstance(short := claim.at_states or claim.along, Short) and isinstance(problem, short.problems.takes):
        L, exact_L = (decode(numbers["parameters"]["L"], exact=is_exact) for is_exact in (False, True))
        problems = short.problems.at({name: decode(one, exact=False) for name, one in numbers["parameters"].items()})
        if problems.contains(problem, L) and not problems.contains(exact, exact_L):
            numbers = numbers | {"problem": encode(problems.inward(problem, L))}
    vectors = dict(numbers["vectors"])
    for name, stored in vectors.items():
        x = decode(stored, exact=True)
        with suppress(SolverError):
            if name != "t" and x.shape == problem.solution.shape and problem.region.contains(floats(x)):
                vectors[name] = stored if exact.region.contains(x, exactly=True) else _inside(exact.region, x)
    return numbers | {"vectors": vectors}


def _inside(region: Region, x: Array) -> list[str]:
    nearest = region.project(x)
    if not all(entry.exact for entry in nearest):
        nearest = nearest + (nearest - x) / norm(nearest - x) * Precise(_DEPTH) * (1 + norm(x))
        return [str(round(Fraction(str(entry)) / _DEPTH * 100) * _DEPTH / 100) for entry in nearest]
    return list(map(str, nearest))
