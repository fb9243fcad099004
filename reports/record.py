"""What a run records, in the shape of its JSON. The engine writes these, and the report and `diff` read them.

docs/reference.md says what the keys mean.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

Verdict = Literal["holds", "refuted", "inconclusive", "not-applicable"]
Part = Literal["states", "trajectory"]
Numbers = Sequence[float | None]

COLUMN = " │ "
"""This parts the cells of a line of a calculation that is a row of its table of iterates."""

Settings = TypedDict(
    "Settings",
    {
        "claims": list[str],
        "seed": int,
        "instances": int,
        "dimension": int | None,
        "methods": list[str],
        "accuracy": float,
        "problem": str | None,
        "options": list[str],
        "store-instances": bool,
        "instances-from": str | None,
    },
)


class Started(TypedDict):
    """settings.json."""

    format: int
    settings: Settings
    code: dict[str, str]


class Series(TypedDict):
    label: str
    x: Numbers
    y: Numbers
    style: str
    z: NotRequired[Numbers]
    """For the style "heights", which shades the plane, and "levels", which draws lines."""


class Panel(TypedDict):
    x_label: str
    y_label: str
    series: Sequence[Series]
    axes: str


class Picture(TypedDict):
    caption: str
    panels: Sequence[Panel]


class Erratum(TypedDict):
    fault: str
    why: str
    same_as: str | None
    in_theorem: NotRequired[str | None]
    """If a misprint makes a theorem false as printed, this names it, such as "sign". Earlier runs lack the key."""


class Description(TypedDict):
    """A claim, before it is checked."""

    id: str
    kind: str
    expected: Verdict
    paper: str | None
    source: str
    statement: str
    hypotheses: list[str]
    assumptions: list[str]
    our_hypotheses: list[str]
    waives: list[str]
    reading: str
    subfamily: str | None
    erratum: Erratum | None
    experiments: list[str]
    methods: list[str]
    headline: str | None
    """Of a theorem of ours."""


class Counterexample(TypedDict):
    confirmed: bool
    exact: bool
    how: str
    inequality: str | None
    relation: str | None
    lhs: float | None
    rhs: float | None
    error: float | None
    sides: str
    unmet: str | None
    dimension: int | None
    instance: list[str]
    calculation: NotRequired[list[str]]
    """The steps from the instance to both sides."""
    picture: NotRequired[Picture | None]
    passes_at_accuracy: NotRequired[float | None]
    witness: NotRequired[str]


class Evidence(TypedDict):
    """For one inequality."""

    label: str
    on: Part | None
    """Format 1 does not say."""
    instances: int
    informative_instances: int
    checks: int
    informative: int
    tightness: float | None
    drawn_tightness: float | None
    """Without the adversary's instances, which a change of rounding can lead elsewhere."""


class Curve(TypedDict):
    label: str
    time: Numbers
    lhs: Numbers
    rhs: Numbers
    names: NotRequired[Sequence[str]]
    """These name its two sides, where the label does not."""


class Figures(TypedDict):
    instances: int
    undecided: int
    outside: int
    violations: int
    errors: int
    mistake: NotRequired[str | None]
    """A usage error in the claim's code, with its line."""
    checks: int
    informative: int
    tightness: float | None
    inequalities: list[Evidence]
    curves: list[Curve]


How = Literal["class", "class and search", "search", "none"]


class Attack(TypedDict):
    how: How
    reason: str | None
    """Why it was not over the class alone."""
    programs: int
    searched: int
    trajectories: NotRequired[int]
    """How many of the searched instances were trajectories."""


def unattacked(reason: str) -> Attack:
    return Attack(how="none", reason=reason, programs=0, searched=0)


class Proof(TypedDict):
    proved: bool
    """Whether its inequalities are. Of a paper's claim, those are the ones that it asserts at states."""
    whole: NotRequired[bool]
    """Whether they are all that its statement says."""
    inequalities: list[str]
    range: str
    uses: list[str]
    assumes: NotRequired[list[str]]
    reason: str | None
    for_all: NotRequired[bool]
    """Whether it covers every step or time, and every value of each range."""
    restricted: NotRequired[str]
    """If a paper's conclusion is proved only in a special case, this says which."""


class WorstCase(TypedDict):
    sharp: bool
    quantity: str
    rows: list[dict[str, float | None]]
    witness: str | None
    picture: Picture


class Term(TypedDict):
    multiplier: str
    words: str
    formula: str


class Written(TypedDict):
    """The proof of one inequality, for a reader."""

    label: str
    title: str
    legend: str
    setting: NotRequired[list[str]]
    """The formulas that it starts from: the ranges, the method, the sides and the potential."""
    step: NotRequired[str]
    """Which step of a longer proof it is."""
    rules: list[Term]
    total: str
    terms: list[Term]
    remainder: str


class Case(TypedDict):
    """A claim in the short form, at one value of its parameters."""

    parameters: dict[str, float]
    worst: float | None
    """The first `lc.worst` of the claim if it has one, and otherwise the greatest ratio of its sides."""
    values: NotRequired[dict[str, float | None]]
    """The value of each `lc.worst`, by its label."""
    claimed: NotRequired[float | None]
    """The bound that the claim asserts on `worst`, if it asserts one."""
    upper_bound: NotRequired[bool]
    """Whether `worst` may be above the true worst case, since its conditions are only necessary."""
    assumes: NotRequired[list[str]]
    asserts: NotRequired[dict[str, bool]]
    """By the label of each inequality, whether its `where` leaves any step."""
    attained: float | None
    violated: bool
    proved_factor: float | None
    proved: bool
    reason: str | None
    """Why it is not proved, and why it has no worst ratio."""
    written: list[Written]
    text: str | None
    """Of the proof's file, until that is written."""
    file: str | None


class PotentialFailure(TypedDict):
    """A state at which one of a potential's three goals is false."""

    goal: str
    """It is "start", "step" or "conclusion"."""
    inequality: str
    parameters: dict[str, float]
    state: dict[str, float | list[float]]
    sides: list[float]


class General(TypedDict):
    """A proof for every step or time and the whole of each range, at one value of the listed parameters."""

    parameters: dict[str, float]
    proved: bool
    reason: str | None
    potential: str | None
    failure: PotentialFailure | None
    assumes: list[str]
    written: list[Written]
    text: str | None
    file: str | None


class Certified(TypedDict):
    cases: list[Case]
    general: NotRequired[list[General]]
    proof: Proof | None
    worst_case: WorstCase | None


class Checked(Description, Figures, Certified):
    """A claim, with all that a run found."""

    verdict: Verdict
    as_expected: bool
    reason: str | None
    witness: str | None
    counterexample: Counterexample | None
    warnings: NotRequired[list[str]]
    repeat: str
    attack: Attack
    picture: Picture | None
    code: NotRequired[list[str]]
    """The user's functions that it ran."""


class Section(TypedDict):
    name: str
    title: str
    claims: list[str]
    picture: Picture | None


class Paper(TypedDict):
    key: str
    authors: str
    title: str
    published: str
    notation: str
    methods: list[dict[Literal["name", "equation"], str]]
    assumptions: list[dict[Literal["text", "source"], str]]
    readings: list[str]
    misprints: list[str]
    gaps: NotRequired[list[str]]
    uncovered: NotRequired[list[str]]
    """Earlier runs lack this key and `gaps`."""
    sections: list[Section]


class Experiment(TypedDict):
    name: str
    method: str | None
    about: str
    instances: int


class Problem(TypedDict):
    name: str
    description: list[str]


class Run(TypedDict):
    """run.json."""

    format: int
    finished: str
    settings: Settings
    versions: dict[str, str]
    tolerances: dict[str, float | list[float]]
    problem: Problem | None
    claims: list[Checked]
    papers: list[Paper]
    experiments: list[Experiment]


class Shadow(TypedDict):
    """Vectors, along one fixed direction."""

    at: list[float]
    values: list[float]
    errors: list[float]
    scales: list[float]


class Behaviour(TypedDict):
    """What `diff` compares of one instance."""

    numbers: list[float] | None
    result: Shadow | None
    trajectory: Shadow | None
    evaluations: int


class Sample(Behaviour):
    """A line of samples.jsonl."""

    experiment: str
    instance: int
    method: str | None
