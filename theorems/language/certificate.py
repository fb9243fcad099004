"""The vocabulary of a paper's `certificates.py`, which defines `CERTIFICATES`, `UNPROVED` and perhaps `SWEEPS`.

Every function here takes samples, as a statement does. It is run on symbols, to prove or to pose a worst case,
and on drawn instances, to check that what it assumes is true of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from generators.numerics.precise import Array, Number
from theorems.language.claim import Condition, Statement
from theorems.language.inequality import Inequality, at_most
from theorems.language.samples import Samples


@dataclass(frozen=True)
class Square:
    """|of|², for a vector or a number."""

    of: Number


@dataclass(frozen=True)
class Lemma:
    """An inequality that is proved by its own terms, and not assumed."""

    states: Inequality
    terms: Iterable[Term]
    by_squares: bool = False
    """Whether they add up to the difference of the sides' squares. The right side must then not be negative."""


Term: TypeAlias = tuple[Number, Inequality | Square | Lemma]
Terms = Iterator[Term]
"""Multipliers, each with a hypothesis, a square or a lemma.

A hypothesis stands for its right side less its left, and its label says it in words. A multiplier with an entry for
each constraint sums over them, unless what is proved is about each constraint too. An equation between vectors takes
a vector as its multiplier. To prove one, the terms add up to −|right side − left side|².
"""

Proof = Callable[[Samples], Terms]
Kind = Literal["number", "number for each constraint", "vector", "diagonal"]


def times(factor: Number, terms: Terms) -> Terms:
    return ((factor * multiplier, fact) for multiplier, fact in terms)


def by_squares(lhs: Number, rhs: Number, terms: Iterable[Term]) -> Lemma:
    """lhs ≤ rhs, from terms that add up to rhs² − lhs²."""
    return Lemma(at_most("a lemma", lhs, rhs), terms, by_squares=True)


def either(condition: bool | Array, then: Iterable[Term], otherwise: Iterable[Term]) -> Terms:
    """An `if` on what varies from state to state. On drawn states, the hypotheses of both sides must hold."""
    if condition is not False:
        yield from then
    if condition is not True:
        yield from otherwise


def hypotheses(terms: Iterable[Term]) -> Iterator[Inequality]:
    """All that the terms assume, in their lemmas too."""
    for _, fact in terms:
        if isinstance(fact, Lemma):
            yield from hypotheses(fact.terms)
        elif isinstance(fact, Inequality):
            yield fact


@dataclass(frozen=True)
class Setting:
    """The range of the parameters, and what the algebra need not look into."""

    conditions: Sequence[Condition] = ()
    """Prefer the claim's own hypotheses."""
    given: Statement | None = None
    """More of the range: the signs of what varies from state to state, or from constraint to constraint."""
    unknown: Mapping[Callable[..., Number], Kind] = field(default_factory=dict)
    """The paper's helpers that compute with numbers, such as a solver. Each becomes an unknown function."""
    per_constraint: Sequence[str] = ()
    """The names of the drawn vectors that have an entry for each constraint."""
    stand_ins: Mapping[object, object] = field(default_factory=dict)
    """For a helper that returns several unknowns: the same in plain algebra. It is trusted, so test it."""


@dataclass(frozen=True)
class Certificate:
    claim: str
    proofs: Sequence[Proof]
    """One for each inequality of `at_states`, in order. Its terms add up to the right side less the left."""
    setting: Setting = field(default_factory=Setting)
    says_more: bool = False
    """Whether the claim's statement draws a conclusion from its inequalities, though it checks no trajectory."""


# `UNPROVED` lists the other claims that hold, and are not definitions, by the reason. These reasons are common.
TRAJECTORIES = "It is asserted only along trajectories."
SPECTRAL = "It is about eigenvalues."
RESTATES = "At states it repeats a definition or a hypothesis, so a proof would assume it."
COORDINATES = "It is written with arrays of coordinates."
EXAMPLE = "It is a calculation on a problem that it builds."
TEXTBOOK = "It is a textbook fact that other proofs assume, and its own proof needs an integral or a limit."
