"""Turns the Gram matrix of a worst case into a real problem, and runs the claim's code on that problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from generators.numerics.errors import SolverError
from generators.problem import Instance
from lyapcheck.counterexamples.linear import linear_runs
from lyapcheck.counterexamples.realisation import realised
from lyapcheck.counterexamples.supposed import met
from lyapcheck.counterexamples.witness import Witness
from lyapcheck.sampling.trial import RealRun, Trial
from lyapcheck.sdp.linear import Forms, Solution
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import ACCURACY, BOX, Program
from lyapcheck.symbolic.tape import UNIT
from lyapcheck.symbolic.tracer import Trace
from lyapcheck.symbolic.values import UntraceableError
from reports.record import Part
from theorems.language.claim import Claim, Experiment

_NO_GAP = 1e-8
_CLOSE = 1e-4  # a real run that comes this close to the worst ratio attains it


def is_confirmed(claim: Claim, run: RealRun) -> bool:
    """Tells whether a run's violation is confirmed in high precision."""
    with suppress(SolverError, ArithmeticError), np.errstate(all="ignore"):
        return Witness.of(claim, run.trial, run.part, 0).repaired().confirm().confirmed
    return False


def _mixed(a: Solution, b: Solution, share: float) -> Solution:
    return replace(a, gram=a.gram + share * (b.gram - a.gram), numbers=a.numbers + share * (b.numbers - a.numbers))


class Cleared(NamedTuple):
    """This summarises, in plain values, a setting in which no real run fails, for the search to reuse."""

    programs: int
    doubt: str | None
    tightness: list[tuple[str, float]]

    @staticmethod
    def of(trace: Trace, worsts: Sequence[Worst], runs: Sequence[RealRun]) -> Cleared | None:
        if any(run.violated for run in runs):
            return None
        doubt = next(filter(None, [trace.limit, trace.setting.beyond, *(worst.doubt for worst in worsts)]), None)
        found = [(f.label, f.tightness) for run in runs for f in run.findings if f.tightness is not None]
        return Cleared(len(worsts), doubt, found)


@dataclass(frozen=True)
class Worst:
    """A worst case belongs to one inequality at one value of the parameters, and yields real runs that attain it."""

    claim: Claim
    experiment: Experiment
    program: Program

    @property
    def traced(self) -> Trace:
        return self.program.posed.trace

    @property
    def label(self) -> str:
        goal = self.program.goal.traced
        return goal.worst or goal.label if goal else ""

    @property
    def holds(self) -> bool | None:
        """Tells whether the inequality holds over the class, in floating point.

        Returns None if the solver is not sure. A `worst` asserts nothing, so it always holds.
        """
        if self.program.goal.is_worst:
            return True
        if not len(self.program.vectors) or not self.program.excess().sizes[0]:
            return not self.program.excess().sizes[0] or None
        if (ratio := self.program.ratio) and (self.program.goal.has_square_rhs or ratio.value > 1 + ACCURACY):
            return ratio.value <= 1 + max(ratio.error, _NO_GAP)
        gap = self.program.gap
        return False if gap.value > _NO_GAP + gap.error else True if gap.error < ACCURACY else None

    @property
    def doubt(self) -> str | None:
        """Returns why a search must still look for a violation when no real run has shown one, or None."""
        if self.holds and (self.traced.is_interpolable or self.program.goal.is_worst):
            return None
        return "the solver was not sure" if self.holds is None else "its worst case may be no real problem"

    def runs(self) -> Iterator[RealRun]:
        """Yields real runs until one attains the worst ratio. If the inequality fails, low dimensions come first."""
        is_settled = self.holds and not self.program.goal.is_worst
        for run in self._own_runs():
            yield run
            is_settled = is_settled or run.violated or self.is_attained(run)
        if not (is_settled or self.traced.setting.problems.is_interpolable):
            yield from self._runs_on_subclasses()

    def _runs_on_subclasses(self) -> Iterator[RealRun]:
        """Yields runs on the worst linear member, and on the worst case of a subclass whose worst cases are real."""
        setting = self.traced.setting
        if not self.traced.is_cut:
            yield from linear_runs(self.claim, self.experiment, setting.parameters)[:1]
        with suppress(UntraceableError):
            if subclass := setting.problems.subclass:
                posed = Posed.of(replace(setting, problems=subclass))
                goal = posed.goals[self.program.posed.goals.index(self.program.goal)]
                yield from replace(self, program=Program(posed, goal)).runs()

    def _own_runs(self) -> Iterator[RealRun]:
        worst, holds = self.program.worst, self.holds
        is_rough = holds is False or not self.traced.is_interpolable
        for solution in self._solutions() if len(self.program.vectors) else ():
            for run in self.runs_of(solution, is_rough=is_rough):
                yield run
                if (holds and worst is None) or self.is_attained(run):
                    return

    def runs_of(self, solution: Solution, *, is_rough: bool) -> Iterator[RealRun]:
        """Returns the runs on real problems that interpolate a solution. With `is_rough`, low ranks come first."""
        found = (self._run(instance) for instance in realised(self.program, solution, is_rough=is_rough))
        return filter(None, found)

    def is_attained(self, run: RealRun) -> bool:
        worst, attained = self.program.worst, self.attained(run)
        if worst is None or attained is None:
            return False
        return bool(attained >= worst - _CLOSE * abs(worst) - _NO_GAP and (self.holds or run.violated))

    def attained(self, run: RealRun) -> float | None:
        """Returns the greatest ratio of the inequality's sides in a real run, or None."""
        found = [f for f in run.findings if self.label.startswith(f.label)]
        if self.program.goal.is_worst:
            return max((f.ratio for f in found if f.ratio is not None and f.label == self.label), default=None)
        return max((float(f.lhs) / float(f.rhs) for f in found if float(f.rhs) > 100 * f.error), default=None)

    def _solutions(self) -> Iterator[Solution]:
        program, ratio = self.program, self.program.ratio
        is_exact = bool(ratio and program.goal.is_worst and ratio.value <= ACCURACY)
        if ratio and (is_exact or (ratio.value > ACCURACY and (self.holds or ratio.value > 1))):
            slack = min(_CLOSE / 4, abs(1 - 1 / ratio.value) / 4 if not self.holds else 1)
            size, best, least = (
                float(program.rhs.sizes[0]),
                ratio,
                ratio.value - slack * abs(ratio.value) - is_exact * _NO_GAP / 2,
            )
            bounded, limits = 1 / size * Forms.joined(program.rhs, -1.0 * program.lhs), [1, -least]
        else:
            best = program.gap
            bounded, limits = Forms.joined(program.trace, -1.0 * program.excess()), [1, -0.9 * best.value]
        is_real = best is not ratio or np.linalg.eigvalsh(best.gram)[0] > -ACCURACY
        is_boxed = best is not ratio and np.abs(best.numbers).max(initial=0) > BOX / 2  # the least trace would be 0
        if (self.holds and is_real) or is_boxed or (best is not ratio and UNIT in program.vectors):
            yield best
        # The least trace, and then the least under weights that favour the directions in use, has few dimensions.
        weights = np.eye(len(program.vectors))
        for _ in range(1 if self.holds and self.traced.is_interpolable else 3):
            aim = Forms.of_matrix(-weights / np.linalg.norm(weights), len(program.numbers))
            best = program.greatest(aim, bounded, limits, 1e-7, is_exact=is_exact)
            weights = np.linalg.inv(best.gram + np.trace(best.gram) / 100 * np.eye(len(weights)))
        yield best
        # An oracle that breaks ties its own way follows the worst case only if every fact holds strictly.
        program.activate_all()
        middle = program.greatest(0 * program.trace, program.trace, [np.trace(best.gram)], 1e-3)
        yield program.greatest(
            0 * program.trace,
            Forms.joined(bounded, program.trace),
            [*limits, 2 * np.trace(best.gram)],
            1e-3,
            is_exact=is_exact,
        )
        yield from (_mixed(best, middle, share) for share in (_CLOSE / 10, 10 * _CLOSE))
        # Where the worst case is only a limit, some vectors must be very long.
        if ratio and (face := program.face) and len(face.kernel):
            for share in (_CLOSE / 10, _CLOSE):
                yield replace(found := _mixed(ratio, middle, share), gram=face.completed(found.gram))

    def _run(self, instance: Instance) -> RealRun | None:
        setting = self.traced.setting
        with suppress(SolverError, ArithmeticError, ValueError), np.errstate(all="ignore"):
            trial = Trial(self.experiment, met(self.claim, instance) if self.traced.supposed else instance)
            part: Part = "trajectory" if setting.steps is not None or (setting.short and setting.method) else "states"
            return None if trial.unmet(self.claim) else RealRun(trial, part, trial.findings(self.claim, part))
        return None
