"""Finds members of a class on which an iteration cycles, after Goujaud, Dieuleveut and Taylor (2023).

Where every interpolation condition holds strictly, the member has its least curvature around each point of the cycle,
which then attracts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lyapcheck.counterexamples.worst import Worst
from lyapcheck.sampling.trial import RealRun
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import FIRST_STEPS, Setting
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.approx import square
from theorems.language.claim import Claim, Experiment
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples

PERIODS = (2, 3, 4, 5, 6)


def _returns(s: Samples) -> Inequalities:
    for period in PERIODS:
        moves = (part.last - part.rows([FIRST_STEPS - period]) for part in s.state)
        yield at_most(f"a period of {period}", 0, sum(map(square, moves)))


def cycling(claim: Claim, experiment: Experiment, setting: Setting) -> Iterator[RealRun]:
    """Yields real runs on members whose last traced state repeats an earlier one. Many have merely converged."""
    try:
        posed = Posed.of(replace(setting, statement=_returns))
    except UntraceableError:
        return
    for goal in posed.goals if posed.trace.is_cut else ():
        (program := Program(posed, goal)).activate_all()
        if program.gap.value > -1e-8:
            yield from Worst(claim, experiment, program).runs_of(program.gap, is_rough=True)
