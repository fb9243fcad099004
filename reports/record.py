"""Defines what a run records, in the shape of its JSON. The engine writes these, and the report and `diff` read them.

docs/reference.md says what the keys mean.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

Verdict = Literal["holds", "refuted", "inconclusive", "not-applicable"]
Part = Literal["states", "trajectory"]
Numbers = Sequence[float | None]

COLUMN = " │ "
"""This separates the cells of those lines of a calculation that are rows of its table of iterates."""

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
    """This is the content of settings.json."""

    format: int
    settings: Settings
    code: dict[str, str]


class Series(TypedDict):
    label: str
    x: Numbers
    y: Numbers
    style: str
    z: NotRequired[Numbers]
    """These are the heights, for the style "heights", which shades the plane, and "levels", which draws lines."""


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
    """This describes a claim, before it is checked."""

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
    """This is a line for the report's first page, if the claim is a theorem of ours."""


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
    """These are the steps from the instance to both sides."""
    picture: NotRequired[Picture | None]
    passes_at_accuracy: NotRequired[float | None]
    witness: NotRequired[str]


class Evidence(TypedDict):
    """This counts the checks of one inequality, and keeps their greatest tightness."""

    label: str
    on: Part | None
    """This says whether the inequality is checked at states or along trajectories. Format 1 does not say."""
    instances: int
    informative_instances: int
    checks: int
    informative: int
    tightness: float | None
    drawn_tightness: float | None
    """This is the tightness without the adversary's instances, which a change of rounding can lead elsewhere."""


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
    """This is a usage error in the claim's code, with its line."""
    checks: int
    informative: int
    tightness: float | None
    inequalities: list[Evidence]
    curves: list[Curve]


How = Literal["class", "class and search", "search", "none"]


class Attack(TypedDict):
    how: How
    reason: str | None
    """This says why the attack was not over the whole class alone."""
    programs: int
    searched: int
    trajectories: NotRequired[int]
    """This says how many of the searched instances were trajectories."""


def unattacked(reason: str) -> Attack:
    return Attack(how="none", reason=reason, programs=0, searched=0)


class Proof(TypedDict):
    proved: bool
    """This says whether the claim's inequalities are proved: for a paper's claim, those that it asserts at states."""
    whole: NotRequired[bool]
    """This says whether the proved inequalities are all that the claim's statement says."""
    inequalities: list[str]
    range: str
    uses: list[str]
    assumes: NotRequired[list[str]]
    reason: str | None
    for_all: NotRequired[bool]
    """This says whether the proof covers every step or time, and every value of each range."""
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
    """This is the proof of one inequality, for a reader."""

    label: str
    title: str
    legend: str
    setting: NotRequired[list[str]]
    """These are the formulas that the proof starts from: the ranges, the method, the sides and the potential."""
    step: NotRequired[str]
    """This says which step of a longer proof the inequality is."""
    rules: list[Term]
    total: str
    terms: list[Term]
    remainder: str


class Case(TypedDict):
    """This is the result for a claim in the short form, at one value of its parameters."""

    parameters: dict[str, float]
    worst: float | None
    """This is the first `lc.worst` of the claim if it has one, and otherwise the greatest ratio of its sides."""
    values: NotRequired[dict[str, float | None]]
    """This holds the value of each `lc.worst`, by its label."""
    claimed: NotRequired[float | None]
    """This is the bound that the claim asserts on `worst`, if it asserts one."""
    upper_bound: NotRequired[bool]
    """This says whether `worst` may be above the true worst case, since its conditions are only necessary."""
    assumes: NotRequired[list[str]]
    asserts: NotRequired[dict[str, bool]]
    """This says, by the label of each inequality, whether its `where` leaves any step."""
    attained: float | None
    violated: bool
    proved_factor: float | None
    proved: bool
    reason: str | None
    """This says why the case is not proved, and why it has no worst ratio."""
    written: list[Written]
    text: str | None
    """This is the text of the proof's file, until that file is written."""
    file: str | None


class PotentialFailure(TypedDict):
    """This is a state at which one of a potential's three goals is false."""

    goal: str
    """This names the goal that is false: "start", "step" or "conclusion"."""
    inequality: str
    parameters: dict[str, float]
    state: dict[str, float | list[float]]
    sides: list[float]


class General(TypedDict):
    """This is a proof for every step or time and the whole of each range, at one value of the listed parameters."""

    parameters: dict[str, float]
    proved: bool
    reason: str | None
    potential: str | None
    failure: PotentialFailure | None
    assumes: list[str]
    written: list[Written]
    text: str | None
    file: str | None


class Observed(TypedDict):
    """This record holds what probing showed of a black box's code, at one value of its parameters."""

    parameters: dict[str, float]
    linear: bool
    reason: str | None
    """This says why the code is not taken for a linear recurrence."""
    confirmations: int
    """This counts the real problems on which the recurrence gave the code's results."""
    recurrence: list[str]
    reference: str | None
    departure: str | None
    """This says where the recurrence first differs from the reference method."""


class Certified(TypedDict):
    observed: NotRequired[Observed | None]
    cases: list[Case]
    general: NotRequired[list[General]]
    proof: Proof | None
    worst_case: WorstCase | None


class Checked(Description, Figures, Certified):
    """This describes a claim, with all that a run found."""

    verdict: Verdict
    as_expected: bool
    reason: str | None
    witness: str | None
    test: NotRequired[str | None]
    """This names a pytest file that runs a black box on its witness, or on the `failing` problem."""
    failing: NotRequired[str | None]
    """This names the file of a problem on which a black box raised an exception or hung."""
    counterexample: Counterexample | None
    warnings: NotRequired[list[str]]
    repeat: str
    attack: Attack
    picture: Picture | None
    code: NotRequired[list[str]]
    """This is the source of the user's functions that the claim ran."""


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
    """These name the parts of the paper that no claim covers. Earlier runs lack this key and `gaps`."""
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
    """This is the content of run.json."""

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
    """This holds the components of some vectors along one fixed direction, for `diff` to compare."""

    at: list[float]
    values: list[float]
    errors: list[float]
    scales: list[float]


class Behaviour(TypedDict):
    """This holds what `diff` compares of one instance."""

    numbers: list[float] | None
    result: Shadow | None
    trajectory: Shadow | None
    evaluations: int


class Sample(Behaviour):
    """This is a line of samples.jsonl."""

    experiment: str
    instance: int
    method: str | None
