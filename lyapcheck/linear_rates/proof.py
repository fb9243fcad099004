"""Rounds a Lyapunov function to short decimals, proves its rate for every step or time, and stores the proof."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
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
from lyapcheck.kernel.lines import FORMAT, check
from lyapcheck.kernel.scope import Json
from lyapcheck.kernel.words import trusted
from lyapcheck.linear_rates.functions import Lyapunov, System, exponent_of
from lyapcheck.linear_rates.inequality import MARGIN, Feasible, LyapunovFamily
from lyapcheck.linear_rates.reading import MOST_CALLS, MOST_PARTS
from lyapcheck.linear_rates.state_space import Oracle, OracleCall, StateSpace
from lyapcheck.lyapunov import theorems
from lyapcheck.lyapunov.potentials import FailedError
from lyapcheck.proving import document, format1
from lyapcheck.proving.format1 import read_fraction
from lyapcheck.proving.general import require_same
from lyapcheck.sdp.cones import TooLargeError
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.sos import Budget, ExhaustedError
from lyapcheck.symbolic.general import GeneralTrace
from lyapcheck.symbolic.tape import nested
from lyapcheck.symbolic.values import UntraceableError
from theorems.classes.monotone import Monotone
from theorems.classes.smooth_convex import SmoothConvex

_SLACKS = (4e-6, 4e-5, 4e-4, 4e-3, 4e-2)  # fractions of the exponent that are given up, until a proof is found
_FOR_A_PROOF = 60.0  # the work that one proof may take
_STORED: dict[Oracle, str] = {oracle: "field" if oracle == "operator" else oracle for oracle in get_args(Oracle)}
"""Each oracle has this name in a proof's file."""


@dataclass(frozen=True)
class ProvedRate:
    method: str
    lyapunov: Lyapunov
    document: Json
    """This is the content of the proof's file, which the kernel has checked."""
    conclusion: str

    @property
    def lines(self) -> list[str]:
        return self.lyapunov.lines(self.conclusion)

    @property
    def assumes(self) -> list[str]:
        return list(self.document["assumes"])

    def text(self) -> str:
        system = self.lyapunov.system
        head = {
            "format": FORMAT,
            "title": " ".join([f"The rate of {self.method}.", *self.lines]),
            "method": self.method,
            "recipe": _stored(system.space),
            "class": {"name": type(system.problems).__name__, **asdict(system.problems)},
            "rate": self.lyapunov.rate,
            "lyapunov": dict(self.lyapunov.coefficients),
        }
        return document.text(head | self.document)


def _decimal(number: float, digits: int, way: str | None = None) -> Fraction:
    return Fraction(Context(digits, way).create_decimal_from_float(number))


def _rate_below(exponent: float, slack: float, *, discrete: bool) -> Fraction:
    """Returns the rate as the shortest decimal that gives up at most this fraction of the exponent."""
    rates = (
        _decimal(math.exp(-exponent), k, ROUND_CEILING) if discrete else _decimal(exponent, k, ROUND_FLOOR)
        for k in range(1, 60)
    )
    return next(rate for rate in rates if exponent_of(rate, discrete=discrete) >= exponent * (1 - slack))


def candidates(system: System, template: LyapunovFamily, found: Feasible) -> Iterator[Lyapunov]:
    """Yields Lyapunov functions with ever more margin, each with as few terms and digits as will do."""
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


def _pruned(template: LyapunovFamily, exponent: float) -> Feasible | None:
    """Leaves out each term of V without which most of the margin remains."""
    kept, unit = list(range(len(template.names))), np.eye(len(template.names))
    whole = found = template.solved(exponent, unit)
    for index in reversed(kept[1:]) if whole else ():
        fewer = template.solved(exponent, unit[[k for k in kept if k != index]])
        if whole and fewer and fewer.margin > whole.margin / 4:
            found = fewer
            kept.remove(index)
    return found


def _proved(method: str, lyapunov: Lyapunov, case: GeneralTrace, statement: Json) -> ProvedRate:
    """Returns the statement's proof, or raises RejectedError if the kernel does not accept it."""
    check(found := {"format": FORMAT, "assumes": list(case.tape.assumes), "statement": statement})
    return ProvedRate(method, lyapunov, found | {"assumes": trusted(found)}, lyapunov.envelope)


def proved(method: str, lyapunov: Lyapunov) -> ProvedRate | None:
    with suppress(FailedError, ExhaustedError, TooLargeError, RejectedError, UntraceableError):
        theorems.proved(case := lyapunov.traced(), Budget(_FOR_A_PROOF, MARGIN))
        return _proved(method, lyapunov, case, nested([case.tape.lines]))
    return None


def read(loaded: dict[str, Encoded], path: Path) -> ProvedRate:
    """Reads a rate's proof. Raises RejectedError unless it proves what the file states."""
    if loaded["format"] > FORMAT:
        raise InputError(f"{path} has format {loaded['format']}, from a newer lyapcheck: upgrade to read it")
    try:
        fields = dict(loaded["class"])
        problems = {"SmoothConvex": SmoothConvex, "Monotone": Monotone}[fields.pop("name")](**fields)
        system = System(_state_space(loaded["recipe"]), problems)
        coefficients = {str(name): read_fraction(c) for name, c in loaded["lyapunov"].items()}
        lyapunov = Lyapunov(system, read_fraction(loaded["rate"]), coefficients)
        if not lyapunov.rate > 0 or not lyapunov.exponent > 0:
            raise RejectedError("its rate is no decay")
        method = str(loaded["method"])
        if loaded["format"] == 1:
            return _migrated(method, lyapunov, loaded["proofs"])
        found = _proved(method, lyapunov, case := lyapunov.traced(), loaded["statement"])
        require_same([*case.tape.lines, {"proof": []}], loaded["statement"])
    except UntraceableError as reason:
        raise RejectedError(f"its V cannot be traced, since {reason}") from None
    except (*MALFORMED, InputError) as error:
        raise InputError(f"{path} is damaged: a part of the proof is missing or malformed ({error})") from None
    return found


def _migrated(method: str, lyapunov: Lyapunov, proofs: Json) -> ProvedRate:
    """Reads a proof of format 1, which has only the two inequalities at one state."""
    found = format1.migrated(Posed.of(lyapunov.system.setting(lyapunov.at_states)), proofs)
    if found["factors"] != ["1"]:
        raise RejectedError("it proves an inequality only up to a factor")
    return ProvedRate(method, lyapunov, found, lyapunov.falls)


def _stored(space: StateSpace) -> Json:
    calls = [call._asdict() | {"oracle": _STORED[call.oracle]} for call in space.calls]
    head = {"discrete": space.discrete, "parts": space.parts, "rests": space.equilibrium_mask}
    return head | {"calls": calls, "results": space.results}


def _state_space(tree: Encoded) -> StateSpace:
    oracles = {word: oracle for oracle, word in _STORED.items()}
    calls = [
        OracleCall(oracles[c["oracle"]], tuple(map(read_fraction, c["at"])), read_fraction(c["step"]))
        for c in tree["calls"]
    ]
    results = [tuple(map(read_fraction, row)) for row in tree["results"]]
    parts, mask = tuple(map(str, tree["parts"])), tuple(tree["rests"])
    lengths = [len(row) - len(parts) for row in (*(call.at for call in calls), *results)]
    is_causal = all(length <= min(index, len(calls)) for index, length in enumerate(lengths))
    is_known = {*mask} <= {0, 1} and mask[0] == 1
    is_whole = len({*parts}) == len(parts) == len(mask) == len(results) <= MOST_PARTS and len(calls) <= MOST_CALLS
    if not (is_causal and is_known and is_whole and isinstance(tree["discrete"], bool)):
        raise ValueError("its recipe is no method")
    return StateSpace(tree["discrete"], parts, mask, tuple(calls), tuple(results))
