"""From a V in floats to one in short decimals, with its exact proof; and that proof's file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from pathlib import Path
from typing import get_args

import numpy as np

from generators.data import Encoded
from generators.numerics.errors import InputError
from generators.numerics.precise import floats
from lyapcheck.counterexamples.witness import MALFORMED
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import FORMAT
from lyapcheck.kernel.scope import Json
from lyapcheck.proving import document, format1
from lyapcheck.proving.format1 import read_fraction
from lyapcheck.rating.functions import Lyapunov, System, exponent_of
from lyapcheck.rating.inequality import Found, Template
from lyapcheck.rating.reading import MOST_CALLS, MOST_PARTS
from lyapcheck.rating.state_space import Call, Oracle, Recipe
from lyapcheck.sdp import rounding
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.values import UntraceableError
from theorems.classes.monotone import Monotone
from theorems.classes.smooth_convex import SmoothConvex

_SLACKS = (4e-6, 4e-5, 4e-4, 4e-3, 4e-2)  # shares of the exponent that are given up, until a proof is found


@dataclass(frozen=True)
class Proved:
    method: str
    lyapunov: Lyapunov
    document: Json
    """The kernel has checked it."""

    def text(self) -> str:
        system = self.lyapunov.system
        head = {
            "format": FORMAT,
            "title": " ".join([f"The rate of {self.method}.", *self.lyapunov.lines]),
            "method": self.method,
            "recipe": asdict(system.recipe) | {"calls": [call._asdict() for call in system.recipe.calls]},
            "class": {"name": type(system.problems).__name__, **asdict(system.problems)},
            "rate": self.lyapunov.rate,
            "lyapunov": dict(self.lyapunov.coefficients),
        }
        return document.text(head | self.document)


def _decimal(number: float, digits: int, way: str | None = None) -> Fraction:
    return Fraction(Context(digits, way).create_decimal_from_float(number))


def _rate_below(exponent: float, slack: float, *, discrete: bool) -> Fraction:
    """The shortest decimal that gives up at most this share."""
    rates = (
        _decimal(math.exp(-exponent), k, ROUND_CEILING) if discrete else _decimal(exponent, k, ROUND_FLOOR)
        for k in range(1, 60)
    )
    return next(rate for rate in rates if exponent_of(rate, discrete=discrete) >= exponent * (1 - slack))


def candidates(system: System, template: Template, found: Found) -> Iterator[Lyapunov]:
    """With ever more room, and each with as few terms and digits as will do."""
    for slack in _SLACKS:
        rate = _rate_below(found.exponent * (1 - slack / 4), slack, discrete=template.discrete)
        one = _pruned(template, exponent_of(rate, discrete=template.discrete))
        if one and not one.coefficients[1:].any():
            yield Lyapunov(system, rate, {template.names[0]: Fraction(1)})
        elif one and (scale := 1.1 * template.shortfall(one.coefficients)) > 0:
            first = -math.floor(math.log10(scale * np.abs(one.coefficients).max()))
            for places in range(first + 1, first + 13):
                short = [round(Fraction(scale * c), places) for c in one.coefficients]
                if template.solved(one.exponent, floats([short])) and 0 < template.shortfall(floats(short)) < 0.99:
                    yield Lyapunov(system, rate, {name: c for name, c in zip(template.names, short, strict=True) if c})
                    break


def _pruned(template: Template, exponent: float) -> Found | None:
    """Without each term whose loss leaves most of the room."""
    kept, unit = list(range(len(template.names))), np.eye(len(template.names))
    whole = found = template.solved(exponent, unit)
    for place in reversed(kept[1:]) if whole else ():
        fewer = template.solved(exponent, unit[[k for k in kept if k != place]])
        if whole and fewer and fewer.room > whole.room / 4:
            found = fewer
            kept.remove(place)
    return found


def _posed(lyapunov: Lyapunov) -> Posed:
    return Posed.of(lyapunov.system.setting(lyapunov.at_states))


def proved(method: str, lyapunov: Lyapunov) -> Proved | None:
    posed, proofs = _posed(lyapunov), []
    for goal in posed.goals:
        (program := Program(posed, goal)).activate_all()
        if not (proof := rounding.proof(program, Fraction(1))):
            return None
        proofs.append(proof)
    return Proved(method, lyapunov, document.checked(posed, proofs))


def read(loaded: dict[str, Encoded], path: Path) -> Proved:
    """Raises RejectedError unless the file's proof is one of what the file states."""
    if loaded["format"] > FORMAT:
        raise InputError(f"{path} has format {loaded['format']}, from a newer lyapcheck: upgrade to read it")
    try:
        fields = dict(loaded["class"])
        problems = {"SmoothConvex": SmoothConvex, "Monotone": Monotone}[fields.pop("name")](**fields)
        system = System(_recipe(loaded["recipe"]), problems)
        coefficients = {str(name): read_fraction(c) for name, c in loaded["lyapunov"].items()}
        lyapunov = Lyapunov(system, read_fraction(loaded["rate"]), coefficients)
        if not lyapunov.rate > 0 or not lyapunov.exponent > 0:
            raise RejectedError("its rate is no decay")
        posed = _posed(lyapunov)
        found = format1.migrated(posed, loaded["proofs"]) if loaded["format"] == 1 else document.of(posed, loaded)
        method = str(loaded["method"])
    except UntraceableError as reason:
        raise RejectedError(f"its V cannot be traced, since {reason}") from None
    except (*MALFORMED, InputError) as error:
        raise InputError(f"{path} is damaged: a part of the proof is missing or malformed ({error})") from None
    if found["factors"] != ["1"]:
        raise RejectedError("it proves an inequality only up to a factor")
    return Proved(method, lyapunov, found)


def _recipe(tree: Encoded) -> Recipe:
    calls = [Call(c["oracle"], tuple(map(read_fraction, c["at"])), read_fraction(c["step"])) for c in tree["calls"]]
    results = [tuple(map(read_fraction, row)) for row in tree["results"]]
    parts, rests = tuple(map(str, tree["parts"])), tuple(tree["rests"])
    lengths = [len(row) - len(parts) for row in (*(call.at for call in calls), *results)]
    is_causal = all(length <= min(place, len(calls)) for place, length in enumerate(lengths))
    is_known = all(call.oracle in get_args(Oracle) for call in calls) and {*rests} <= {0, 1} and rests[0] == 1
    is_whole = len({*parts}) == len(parts) == len(rests) == len(results) <= MOST_PARTS and len(calls) <= MOST_CALLS
    if not (is_causal and is_known and is_whole and isinstance(tree["discrete"], bool)):
        raise ValueError("its recipe is no method")
    return Recipe(tree["discrete"], parts, rests, tuple(calls), tuple(results))
