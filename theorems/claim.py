"""The vocabulary of a theorem's module.

Texts are plain sentences, with mathematics in Unicode between dollar signs: `$⟨e, ẋ⟩ ≤ −α ℓ |e|²$`. A terminal
shows them as they are, and the report typesets them, so leave a space between letters that multiply.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from generators.problem import Instance, Problem
from generators.source import Source
from methods.method import Method
from theorems.inequality import Inequalities
from theorems.picture import Picture
from theorems.samples import Samples

Statement = Callable[[Samples], Inequalities]

Drawn = tuple[dict[str, Any], dict[str, Any]]
"""An instance's parameters and vectors."""


@dataclass(frozen=True)
class Condition:
    """A hypothesis in words, and its test. The test reads the drawn states, as a statement does."""

    text: str
    test: Callable[[Samples], Any]


@dataclass(frozen=True, eq=False)
class Experiment:
    """A family of problems with a method on them. Claims on one experiment share its trajectories."""

    name: str
    method: Method | None
    family: Callable[[Source], Problem]
    setup: Callable[[Source, Any], Drawn]
    """Draws an instance's parameters and vectors for a problem, which may be a user's."""
    horizon: Callable[[Samples], Any] | None = None
    """How long a trajectory runs: a time, or a number of steps. It must follow from the instance."""
    about: str = ""
    """The family and the parameters, in a sentence."""
    takes: type[Problem] | None = None
    """The class of users' problems that can stand in for the family's."""
    times: int = 48
    """How many samples a trajectory has."""

    def draw(self, source: Source, problem: Problem | None = None) -> Instance:
        problem = problem or self.family(source)
        return Instance(problem, *self.setup(source, problem))


@dataclass(frozen=True)
class Erratum:
    fault: Literal["false conclusion", "missing hypothesis", "slip"]
    """A slip is a false step in a proof, or a false remark, that leaves the theorems standing."""
    why: str
    """What fails, and what survives."""


@dataclass(frozen=True, eq=False)
class Claim:
    id: str
    statement: str
    experiments: Sequence[Experiment]
    _: KW_ONLY
    kind: Literal["theorem", "step", "remark", "definition", "correction", "control"] = "theorem"
    source: str = ""
    """Where the paper says it."""
    hypotheses: Sequence[Condition] = ()
    at_states: Statement | None = None
    along: Statement | None = None
    """What is asserted along a trajectory."""
    subfamily: Condition | None = None
    """Where a horizon is known. The other instances are left undecided."""
    erratum: Erratum | None = None
    """Says that the statement is false as printed."""

    @property
    def expected(self) -> Literal["holds", "refuted"]:
        return "refuted" if self.erratum or self.kind == "control" else "holds"

    def corrected(self, statement: str, **changes: Any) -> Claim:
        """The twin of a false claim."""
        twin = replace(self, id=f"{self.id}.corrected", statement=statement, kind="correction", erratum=None)
        return replace(twin, **changes)


@dataclass(frozen=True, eq=False)
class Section:
    """The claims of one module: a theorem with the steps of its proof, or the definitions."""

    name: str
    """Such as "Theorem 3"."""
    title: str
    claims: Sequence[Claim]
    picture: Callable[[], Picture] | None = None


@dataclass(frozen=True, eq=False)
class Paper:
    key: str
    authors: str
    title: str
    published: str
    notation: str
    methods: Mapping[Method, str]
    """Each with its equation."""
    sections: Sequence[Section]
    misprints: Sequence[str] = ()
    """Plain misprints, which are read as they were meant."""
