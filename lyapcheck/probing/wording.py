"""Writes a recovered recurrence for a reader, and says where it first departs from a reference method."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from lyapcheck.probing.recurrence import Combination, Recurrence
from lyapcheck.probing.steps import MomentumMethod, MomentumStep
from reports.standing import counted

_MOST_LINES = 24
_CLOSE = 1e-5  # coefficients that agree so far are the same, since the code may compute in float32
_NOUNS = {
    "step": "step size",
    "proximal_step": "proximal step",
    "inertia": "heavy-ball momentum",
    "momentum": "momentum",
}


def _number(number: float, key: str, unit: str) -> str:
    text = f"{number:.5g}{unit}" if key.endswith("step") else f"{number:.4f}" if number else "0"
    return re.sub("^-", "−", text)


def of_method(method: MomentumMethod, unit: str) -> list[str]:
    """Returns the lines that describe a method.

    `unit` follows each step size, and is "/L" if the code scales with L.
    """
    columns = {key: [getattr(step, key) for step in method.steps] for key in _NOUNS}
    y = "y" if any(columns["momentum"]) else "x"
    forward = f"{y} − step size·{method.slope}({y})" + " + heavy-ball momentum·(x − x⁻)" * any(columns["inertia"])
    forms = {"prox": f"prox({forward}, proximal step)", "project": f"project({forward})", None: forward}
    extrapolation = ", y⁺ = x⁺ + momentum·(x⁺ − x)" * (y == "y")
    lines = [f"x⁺ = {forms[method.backward]}{extrapolation}, for {counted(len(method.steps), 'step')}"]
    for key, numbers in columns.items():
        texts = [_number(one, key, unit) for one in numbers] if any(numbers) else []
        if key == "momentum" and texts and not numbers[-1]:
            texts[-1] = "and then it returns x"
        lines += [f"{_NOUNS[key]}: {texts[0] if len({*texts}) == 1 else ', '.join(texts)}"] if texts else []
    return lines


def _names(recurrence: Recurrence) -> dict[int, str]:
    """Names the vectors. An answer is called g if it is a gradient or an operator's value, and otherwise p."""
    names = {0: "x*", 1: "x₀", **dict(enumerate(recurrence.names[2:], start=2))}
    counts = {"g": itertools.count(1), "p": itertools.count(1)}
    letters = {k: "g" if call.is_slope else "p" for call, k in recurrence.calls if not call.gives_number}
    return names | {k: f"{letter}{next(counts[letter])}" for k, letter in letters.items()}


def _text(combination: Combination, names: Mapping[int, str]) -> str:
    terms = (
        f"{'−' if c < 0 else '+'} {f' {abs(c):.4g} '.replace(' 1 ', '').lstrip()}{names[k]}"
        for k, c in combination.items()
    )
    return " ".join(terms).removeprefix("+ ") or "0"


def of_calls(recurrence: Recurrence) -> list[str]:
    """Writes each call that gives a vector and feeds a side, and then the points that the sides measure."""
    names, lines = _names(recurrence), list[str]()
    for call, index in (pair for pair in recurrence.calls if not pair[0].gives_number):
        oracle, part = call.oracle, call.part
        if oracle == "solve":
            oracle, part = "prox" if call.steps else "minimiser", "+".join(name for name, _ in part)
        arguments = [_text(v, names) for v in call.vectors if v is not None] + [f"{step:.4g}" for step in call.steps]
        lines.append(f"{names[index]} = {f'{part}.' * isinstance(part, str)}{oracle}({', '.join(arguments)})")
    ends = dict.fromkeys(_text(v, names) for v in recurrence.measured if max(v) >= len(recurrence.names))
    return [*lines, *(f"it measures {end}" for end in ends)]


def shortened(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], f"… and {len(lines) - _MOST_LINES} more"]


def _first_difference(
    steps: Sequence[MomentumStep], theirs: Iterable[MomentumStep]
) -> tuple[int, str, float, float] | None:
    for number, (step, other) in enumerate(zip(steps, theirs, strict=False), start=1):
        other = other._replace(momentum=0) if number == len(steps) and not isinstance(theirs, list) else other
        for key in _NOUNS:
            a, b = getattr(step, key), getattr(other, key)
            if None not in (a, b) and not math.isclose(
                a, b, rel_tol=_CLOSE, abs_tol=_CLOSE * (not key.endswith("step"))
            ):
                return number, key, a, b
    return None


def departure(
    steps: Sequence[MomentumStep], variants: Sequence[Iterable[MomentumStep]], name: str, unit: str
) -> str | None:
    """Returns where the steps first differ from those of the variant that they follow longest."""
    differences = [_first_difference(steps, theirs) for theirs in variants]
    if None in differences:
        count = len(variants[0]) if isinstance(variants[0], list) else len(steps)
        return None if count == len(steps) else f"It makes {len(steps)} steps, where {name} makes {count}"
    number, key, a, b = max(filter(None, differences), key=lambda one: one[0])
    digits = next(k for k in itertools.count(2) if f"{a:.{k}f}" != f"{b:.{k}f}")
    ours, theirs = (f"{one + 0:.{digits}f}{unit * key.endswith('step')}".replace("-", "−") for one in (a, b))
    if key == "momentum" and number == len(steps) and not b:
        return f"Step {number} returns the extrapolated point, with momentum {ours}, where {name} returns x itself"
    return f"Step {number} has {_NOUNS[key]} {ours}, where {name} has {theirs}"


def departure_of_calls(ours: Recurrence, theirs: Recurrence, name: str) -> str | None:
    """Compares the calls that give vectors, and then the points that the sides measure."""
    calls = ([line for line in of_calls(one) if " = " in line] for one in (ours, theirs))
    for number, (a, b) in enumerate(itertools.zip_longest(*calls, fillvalue="none"), start=1):
        if a != b:
            return f"Call {number} is {a}, where {name} has {b}"
    ends, others = ([_text(v, _names(one)) for v in one.measured if max(v) >= len(one.names)] for one in (ours, theirs))
    if ends and others and not {*ends} & {*others}:
        return f"It returns {ends[-1]}, where {name} returns {others[-1]}"
    return None
