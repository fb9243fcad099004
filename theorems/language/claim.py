"""Defines claims, with their hypotheses and experiments, and the sections and papers that hold them.

Texts are plain sentences, with mathematics in Unicode between dollar signs: `$⟨e, ẋ⟩ ≤ −α ℓ |e|²$`. A terminal
shows them as they are, and the report typesets them, so leave a space between letters that multiply.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, cast

from generators.numerics.precise import Array, Number
from generators.problem import Instance, Problem
from generators.source import Source
from methods.flows.method import Method
from theorems.language.inequality import Inequalities
from theorems.language.picture import Picture
from theorems.language.samples import AnyProblem, Samples

Statement = Callable[[Samples], Inequalities]

Rater = Callable[[Method, float, Mapping[str, float]], tuple[float | None, float]]
"""This takes a method, L/ℓ and parameters, and gives two exponents of r²: the certified, and the attained."""

Drawn = tuple[dict[str, Any], dict[str, Array]]
"""These are an instance's parameters and vectors."""


@dataclass(frozen=True)
class Condition:
    """This is a hypothesis in words, and its test. The test reads the drawn states, as a statement does."""

    text: str
    test: Callable[[Samples], Any]
    _: KW_ONLY
    ours: bool = False
    """This says whether we added the hypothesis. It is then marked wherever it is shown."""

    @property
    def marked(self) -> str:
        return f"{self.text} (ours)" if self.ours else self.text


@dataclass(frozen=True, kw_only=True)
class Assumption(Condition):
    """This is what a paper assumes once and for all. It is a hypothesis of each of its claims."""

    source: str
    """This says where the paper states the assumption."""
    is_broken: Callable[[Samples], bool] | None = None
    """If the test is only sufficient, this tells whether the assumption surely fails."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """This is a family of problems with a method on them. Claims on one experiment share its trajectories."""

    name: str
    method: Method | None
    family: Callable[[Source], Problem]
    setup: Callable[[Source, AnyProblem], Drawn]
    """This draws an instance's parameters and vectors for a problem, which may be a user's."""
    horizon: Callable[[Samples], Number] | None = None
    """This gives how long a trajectory runs: a time, or a number of steps. It must follow from the instance."""
    about: str = ""
    """This describes the family and the parameters, in a sentence."""
    takes: type[Problem] | None = None
    """This is the class of users' problems that can stand in for the family's."""
    times: int = 48
    """This says how many times a flow is first sampled at. An iteration is checked at every step."""
    until: Statement | None = None
    """An iteration ends before its horizon, soon after these inequalities hold with a margin.

    They are evaluated on two samples: the start, and the latest step.
    """

    def draw(self, source: Source, problem: Problem | None = None) -> Instance:
        problem = problem or self.family(source)
        return Instance(problem, *self.setup(source, problem))


@dataclass(frozen=True)
class Erratum:
    """An erratum says how a paper's statement is false as printed."""

    fault: Literal["false conclusion", "missing hypothesis", "false remark", "slip", "misprint"]
    """This grades the erratum by its consequence. The first two kinds are faults of a theorem. A slip is a false
    step of a proof that can be mended; a misprint is a dropped factor, square or sign, where the text shows what was
    meant.
    """
    why: str
    """This says what fails, and what survives."""
    same_as: str | None = None
    """This is the id of a claim that is false for the same cause, under which this one is counted."""
    in_theorem: str | None = None
    """If a misprint stands in a theorem's own statement and makes it false, this names it, such as "sign"."""

    def __post_init__(self) -> None:
        if self.in_theorem and self.fault != "misprint":
            raise ValueError(f"in_theorem names what is misprinted, so it does not go with the fault “{self.fault}”")


@dataclass(frozen=True)
class Headline:
    """A headline announces an improvement on a paper's theorem, with a picture."""

    text: str
    """This is one line, for the report's first page."""
    picture: Callable[[Rater], Picture]


_FAULTS = {
    "theorem": ("false conclusion", "missing hypothesis", "misprint"),
    "remark": ("false remark", "misprint"),
    "step": ("slip", "misprint"),
}


@dataclass(eq=False)
class Claim:
    """This is a statement with its hypotheses, and the experiments that it is checked on.

    It can be called, and has a name, as a function does, so that pytest's marks can decorate it.
    """

    id: str
    statement: str
    experiments: Sequence[Experiment]
    _: KW_ONLY
    kind: Literal["theorem", "step", "remark", "definition", "correction", "control", "improvement"] = "theorem"
    source: str = ""
    """This says where the paper makes the claim."""
    hypotheses: Sequence[Condition] = ()
    at_states: Statement | None = None
    along: Statement | None = None
    """This yields what is asserted along a trajectory."""
    subfamily: Condition | None = None
    """This picks the instances on which the horizon is proved to be long enough. Elsewhere a trajectory that fails
    `along` is left undecided.
    """
    erratum: Erratum | None = None
    """This says that the statement is false as printed."""
    reading: str = ""
    """This says what in the claim is ours, and not the paper's: a constant that we chose, or one of two meanings."""
    waives: Sequence[Assumption] = ()
    """The claim drops these standing assumptions, either as a control that should fail or because it holds anyway."""
    headline: Headline | None = None
    """This announces an improvement, which is a theorem of ours, on the report's first page."""

    def __post_init__(self) -> None:
        if self.erratum and self.waives:
            raise ValueError(f"{self.id} accuses the paper, so it must meet all of the paper's assumptions")
        if self.erratum and self.erratum.fault not in _FAULTS.get(self.kind, ()):
            raise ValueError(f"{self.id} is a {self.kind}, which cannot have the fault “{self.erratum.fault}”")

    def __call__(self, s: Samples) -> Inequalities:
        given = self.at_states or self.along
        return cast(Statement, getattr(given, "statement", given))(s)

    @property
    def __name__(self) -> str:
        return self.id

    @property
    def is_black_box(self) -> bool:
        return getattr(self.at_states, "is_black_box", False)

    @property
    def expected(self) -> Literal["holds", "refuted"]:
        return "refuted" if self.erratum or self.kind == "control" else "holds"

    def corrected(self, statement: str, **changes: Any) -> Claim:
        """Returns the corrected twin of a false claim. The hypotheses that the twin adds are marked as ours."""
        twin = replace(self, id=f"{self.id}.corrected", statement=statement, kind="correction", erratum=None)
        twin = replace(twin, **{"reading": "", "waives": (), **changes})
        added = [c for c in twin.hypotheses if c not in self.hypotheses and not isinstance(c, Assumption)]
        return replace(twin, hypotheses=[replace(c, ours=True) if c in added else c for c in twin.hypotheses])


@dataclass(frozen=True, eq=False)
class Section:
    """This holds the claims of one module: a theorem with the steps of its proof, or the definitions."""

    name: str
    """This is a name such as "Theorem 3"."""
    title: str
    claims: Sequence[Claim]
    picture: Callable[[], Picture] | None = None

    def improved(self, claims: Sequence[Claim]) -> Section:
        return replace(self, claims=[*self.claims, *claims])


@dataclass(frozen=True, eq=False)
class Paper:
    """A paper holds its citation, its methods, its assumptions and its sections of claims."""

    key: str
    authors: str
    title: str
    published: str
    notation: str
    methods: Mapping[Method, str]
    """These are the paper's methods, each with its equation."""
    sections: Sequence[Section]
    misprints: Sequence[str] = ()
    """These are plain misprints, which are read as they were meant."""
    assumptions: Sequence[Assumption] = ()
    readings: Sequence[str] = ()
    """These say how we read the whole paper, where it can be read in two ways."""
    gaps: Sequence[str] = ()
    """These steps of its proofs do not follow, though their theorems hold. Each text says how to close the gap."""
    uncovered: Sequence[str] = ()
    """These sentences name the parts of the paper that no claim covers."""

    def __post_init__(self) -> None:
        def assuming(claim: Claim) -> Claim:
            added = [a for a in self.assumptions if a not in (*claim.hypotheses, *claim.waives)]
            return replace(claim, hypotheses=[*claim.hypotheses, *added])

        sections = [replace(section, claims=[assuming(c) for c in section.claims]) for section in self.sections]
        object.__setattr__(self, "sections", sections)
