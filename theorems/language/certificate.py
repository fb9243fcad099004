"""Defines the terms in which a paper's proofs are written.

Its `certificates.py` defines `CERTIFICATES`, `UNPROVED` and perhaps `SWEEPS`, and its `arguments.py` defines
`WHOLE`. A certificate is a hint, which the kernel checks. It can cite only the axioms of its paper's model, and the
claim's own hypotheses. Each of its functions takes samples, as a statement does, and runs on symbols or on numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from generators.numerics.precise import Array
from theorems.language.inequality import Inequality, at_most
from theorems.language.model import Cited, Model
from theorems.language.samples import Samples


@dataclass(frozen=True)
class Square:
    """This is |of|², for a vector or a number; or, for two vectors, |of|²|beside|² − ⟨of, beside⟩²."""

    of: Any
    beside: Any = None


@dataclass(frozen=True)
class Lemma:
    """This is an inequality that is proved by its own terms, and not assumed."""

    states: Inequality
    terms: Iterable[Term]
    by_squares: bool = False
    """This says whether the terms add up to the difference of the sides' squares, where the right side is ≥ 0."""


Term: TypeAlias = tuple[Any, Cited | Inequality | Square | Lemma]
Terms = Iterator[Term]
"""These are multipliers, each with a cited axiom, an inequality that follows from the hypotheses, a square or a lemma.

An inequality stands for its right side less its left. A multiplier with an entry for
each constraint sums over them, unless what is proved is about each constraint too. An equation between vectors takes
a vector as its multiplier. To prove one, the terms add up to −|right side − left side|².
"""

Proof = Callable[[Samples], Terms]


def times(factor: Any, terms: Terms) -> Terms:
    return ((factor * multiplier, fact) for multiplier, fact in terms)


def by_squares(lhs: Any, rhs: Any, terms: Iterable[Term]) -> Lemma:
    """Returns the lemma lhs ≤ rhs, from terms that add up to rhs² − lhs²."""
    return Lemma(at_most("a lemma", lhs, rhs), terms, by_squares=True)


def either(condition: bool | Array, then: Iterable[Term], otherwise: Iterable[Term]) -> Terms:
    """Yields the terms of one branch of an `if` on what varies from state to state.

    On drawn states, the hypotheses of both sides must hold.
    """
    if condition is not False:
        yield from then
    if condition is not True:
        yield from otherwise


def hypotheses(terms: Iterable[Term]) -> Iterator[Inequality]:
    """Yields the axioms and the hypotheses that the terms cite, in their lemmas too."""
    for _, fact in terms:
        if isinstance(fact, Lemma):
            yield from hypotheses(fact.terms)
        elif not isinstance(fact, Square):
            yield fact.inequality if isinstance(fact, Cited) else fact


@dataclass(frozen=True)
class Certificate:
    """A certificate holds the terms that prove a claim's inequalities at any state, from a model's axioms."""

    claim: str
    proofs: Sequence[Proof]
    """There is a proof for each inequality of `at_states`, in order, which adds up to its right side less its left."""
    model: Model
    says_more: bool = False
    """This says whether the claim draws a conclusion from its inequalities, though it checks no trajectory."""


class Eventually(NamedTuple):
    """This is the conclusion that an inequality or an equation holds from some time on."""

    inequality: Inequality


class Vanishes(NamedTuple):
    """This concludes that the run is bounded, and that a residual tends to 0 and has a finite integral or sum."""

    label: str
    residual: Any
    converges: bool = False
    """This says whether the run also tends to one solution, at rest. The residual must then be 0 only at such
    states.
    """


Conclusion: TypeAlias = Inequality | Eventually | Vanishes
Hint: TypeAlias = Callable[[Samples], Iterable[Term]] | None
"""A hint gives the terms of a premise. With None, the premise is an identity, a known fact, or follows from known
signs.
"""


class Argument(Protocol):
    """These are the steps by which a conclusion is proved.

    Each takes a hint for each premise, and the kernel checks them.
    """

    def invariant(self, inequality: Inequality, along: Hint, start: Hint = None, exponent: Any = 0) -> None:
        """Makes an inequality I ≥ 0 a fact at every state. It proves a conclusion that says the same.

        For an iteration, `along` adds up to I after a step, and may cite I before it. For a flow, it adds up to
        dI/dt − exponent·I.
        """

    def stays_inside(self, towards: Any, by: Any = 1, part: Any = None) -> None:
        """Makes x a point of Q, from a start in Q. Its derivative, or its step, is `by` times (`towards` − x).

        Another `part` of the state may stand for x.
        """

    def holds(self, label: str, hint: Hint) -> None:
        """Proves a conclusion at any state, from the facts so far."""

    def limit(self, label: str, V: Any, rate: Any, level: Any, hints: Mapping[str, Hint]) -> None:
        """Proves a conclusion about the end of the run. The hints go by the premises' labels in `kernel/runs.py`."""


@dataclass(frozen=True)
class Whole:
    """This is the proof of all that a claim says about whole runs of its method."""

    claim: str
    concludes: Callable[[Samples], Iterable[Conclusion]]
    """This yields the conclusions, and is trusted to say what the claim says. Its `s` is at any state of the run."""
    argues: Callable[[Samples, Argument], None]
    model: Model
    before: Callable[[Samples], object] = lambda s: None
    """This gets `s` at the start, to declare further constants. It is trusted, as `concludes` is."""
    restricted: str | None = None
    """If the proof covers only some of the claim, this says which, as in "for constant coefficients"."""
    narrower: str | None = None
    """If the claim itself reads its theorem narrowly, this says how, as in "for N = L"."""


# `UNPROVED` lists the other claims that hold, and are not definitions, by the reason. These reasons are common.
TRAJECTORIES = "It is asserted only along trajectories."
SPECTRAL = "It is about eigenvalues."
RESTATES = "At states it repeats a definition or a hypothesis, so a proof would assume it."
COORDINATES = "It is written with arrays of coordinates."
EXAMPLE = "It is a calculation on a problem that it builds."
TEXTBOOK = "It is a textbook fact that other proofs assume, and its own proof needs an integral or a limit."
