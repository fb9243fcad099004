"""Proves all the goals of a claim that has been traced for every step, time and parameter."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import names_in
from lyapcheck.lyapunov import sequences, templates
from lyapcheck.lyapunov.failures import MANY, failure
from lyapcheck.lyapunov.inequalities import LADDER
from lyapcheck.lyapunov.potentials import STEP, FailedError, GoalProof, Prover, Split
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp.sos import Budget, ExhaustedError
from lyapcheck.symbolic.general import GeneralTrace
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.values import UntraceableError

WITH_A_HINT, WITHOUT, FOR_RANGES = 7.0, 20.0, 4.0
"""These limit the work that one claim may take: with its potential, without one, and if it is a loop."""


@dataclass
class Proved:
    """This is the proof of one case of a claim, whose tape now has the lines for the kernel."""

    tape: RunTape
    arguments: list[GoalProof] = field(default_factory=list)


def proved(case: GeneralTrace, budget: Budget) -> Proved:
    """Returns the proof of a traced claim. Raises FailedError, ExhaustedError or TooLargeError if none is found."""
    tape, scaling = case.tape, Scaling(case.tape, case.potential)
    tape.lines.append({"proof": None})
    tape.is_proof, result = True, Proved(tape)
    if tape.clock:
        sequences.bounds(tape, scaling)
        for name in () if tape.is_flow else sorted(tape.scope.starts.keys() - tape.linear):
            if name in tape.points or not isinstance(tape.scope.names[name], type(tape.scope.names[tape.clock])):
                tape.add({"let": f"{name}_next", "be": tape.scope.nexts[name]})
        sequences.memberships(tape, scaling)
    prover = Prover(tape, scaling, budget)
    for split in (Split(tape, scaling, goal) for goal in case.goals):
        result.arguments.append(replace(_argument(prover, split, case.potential), is_squared=split.is_squared))
    return result


def _argument(prover: Prover, split: Split, potential: str | None) -> GoalProof:
    tape, goal = prover.tape, split.goal
    starts = {*tape.points, *tape.linear} & tape.scope.run.get("constants", set())
    supposed = (line["states"] for line in tape.lines if "assume" in line)
    reads_the_start = any(names_in(text) & starts for text in (goal.line["states"], *supposed))
    with suppress(FailedError, ExhaustedError):
        return prover.directly(split, LADDER[:1] if reads_the_start else LADDER)
    if not reads_the_start or goal.label in tape.falling:
        found = failure(split.inner(), split.lhs, split.rhs, prover.scaling, MANY)
        raise FailedError(STEP if tape.clock else None, ("lhs", "rhs"), found)
    if potential:
        return prover.given(goal, potential)
    splits = [split, *([] if tape.is_flow else [replace(split, is_ahead=True)])]
    for one, V in templates.potentials(splits, prover.budget):
        with suppress(FailedError, RejectedError, UntraceableError, ExhaustedError):
            own = replace(prover, budget=prover.budget.part(WITH_A_HINT))
            invariant, step = own.invariant(one, V)
            return GoalProof(
                goal, V, [step, *own.concluded(one, V, invariant, one.weight if one.is_apart else None)], one.is_ahead
            )
    raise FailedError
