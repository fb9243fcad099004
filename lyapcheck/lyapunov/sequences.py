"""Proves what a run keeps whatever its potential is: bounds on its sequences, and that it stays in the set."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from lyapcheck.kernel import runs
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.scope import Json, Point
from lyapcheck.lyapunov.inequalities import shown
from lyapcheck.lyapunov.reader import Reader
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp.cones import TooLargeError
from lyapcheck.sdp.ratios import has_atoms, value_at
from lyapcheck.sdp.sos import Budget, ExhaustedError
from lyapcheck.symbolic.general_guard import Numeric
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.values import UntraceableError

_STEPS = 400
_FOR_EACH = 0.5  # the work that is spent on one bound


def bounds(tape: RunTape, scaling: Scaling) -> None:
    """Proves bounds on each sequence, by induction or by Grönwall's lemma."""
    reader = Reader(tape, scaling)
    for name in (name for name in tape.scope.starts if name != tape.clock and reader.is_coefficient(name)):
        if name not in tape.factors:
            for states in _guesses(tape, name, reader):
                _keeps(tape, states, scaling, {})
        elif not _keeps(tape, f"0 < {name}", scaling, {"exponent": tape.factors[name]} if tape.is_flow else {}):
            _keeps(tape, f"0 <= {name}", scaling, {})


def _keeps(tape: RunTape, states: str, scaling: Scaling, keys: Json) -> bool:
    label = tape.label("a sequence's bound", tape.scope.facts)
    line: Json = {"invariant": label, "states": states, **keys, "premises": {}} | (
        {} if tape.is_flow else {"next": f"{label}, next"}
    )
    with suppress(RejectedError, TooLargeError, ExhaustedError):
        for premise in runs.invariant(tape.scope, line):
            if not (found := shown(inner := tape.within(premise), premise.states, scaling, Budget(_FOR_EACH))):
                return False
            line["premises"][premise.label] = [*inner.own, {"prove": premise.label, "by": found.term}]
        tape.learn(line)
        return True
    return False


def _guesses(tape: RunTape, name: str, reader: Reader) -> Iterator[str]:
    """Yields bounds on a sequence or its inverse that its first values suggest, from its start and a power of k."""
    start = tape.scope.starts[name]
    values = _values(tape, name, reader) if not tape.is_flow else None
    if values is None or values[-1] >= values[0]:
        yield f"{start} <= {name}"
    if values is None or values[-1] < values[0]:
        yield from (f"0 < {name}", f"{name} <= {start}")
    if values is None or values[-1] == values[0] or values.min() < 0:
        return
    is_rising = values[-1] > values[0]
    growth = values - values[0] if is_rising else 1 / values - 1 / values[0]
    if not (growth[1:] > 0).all() or (power := round(math.log2(growth[-1] / growth[_STEPS // 2]))) not in (1, 2):
        return
    least = (growth[1:] / np.arange(1, _STEPS + 1) ** power).min()
    if factor := Fraction(math.floor(12 * least), 12):
        term = f"{factor}*{tape.clock}" + "**2" * (power == 2)
        yield f"{start} + {term} <= {name}" if is_rising else f"{name}*(1/({start}) + {term}) <= 1"


def _values(tape: RunTape, name: str, reader: Reader) -> np.ndarray | None:
    """Returns the sequence at one value of the parameters, unless it depends on the vectors."""
    forms = {one: reader.form(one) for one in tape.parameters}
    point = next(reader.domain.samples(set[int]().union(*(form.variables for form in forms.values()))))
    names, numeric = {one: np.float64(value_at(form.above, point)) for one, form in forms.items()}, Numeric(tape, None)
    parts, values = list(filter(reader.is_coefficient, tape.scope.starts)), []
    with suppress(KeyError), np.errstate(all="ignore"):
        state = {one: numeric(tape.scope.starts[one], names) for one in parts}
        for _ in range(_STEPS + 1):
            values.append(state[name])
            state = {one: numeric(tape.scope.nexts[one], names | state) for one in parts}
    return np.array(values) if len(values) > _STEPS and np.isfinite(values).all() else None


def memberships(tape: RunTape, scaling: Scaling) -> None:
    """Proves that each part of the state which starts in the set, and moves towards a point of the set, stays there."""
    start = next((name for name, one in tape.scope.names.items() if isinstance(one, Point) and len(one) == 1), None)
    oracles = [line["oracle"] for line in tape.lines if "oracle" in line and line["of"] == "Q"]
    for name in sorted(tape.points & tape.scope.starts.keys()) if start else ():
        with suppress(RejectedError, UntraceableError, TooLargeError):
            change = (reader := Reader(tape, scaling)).form(tape.change(name))
            for call in (call for call in reader.calls if call.function in oracles):
                if not has_atoms((weight := change / (call.value - reader[name])).above * weight.below):
                    tape.add(
                        {"call": (target := tape.name(f"P{len(tape.lines)}")), "of": call.function, "at": call.texts}
                    )
                    by = reader.text(weight, -reader.degree(str(tape.clock)))
                    tape.add(
                        {
                            "stays": name,
                            "from": start,
                            "towards": target,
                            "by": by,
                            "point": tape.name(f"{name}_inside"),
                        }
                    )
                    break
