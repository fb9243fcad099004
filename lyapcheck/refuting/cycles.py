"""Members of a class on which an iteration falls into a cycle, after Goujaud, Dieuleveut and Taylor (2023).

Where every fact holds strictly, the member has its least curvature around each point of the cycle, which then attracts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lyapcheck.judging.trial import Run
from lyapcheck.refuting.worst import Worst
from lyapcheck.tracing.formal import UntraceableError
from lyapcheck.tracing.program import Program
from lyapcheck.tracing.statements import FIRST_STEPS, Setting, traced
from theorems.language.approx import square
from theorems.language.claim import Claim, Experiment
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples

PERIODS = (2, 3, 4, 5, 6)


def _returns(s: Samples) -> Inequalities:
    for period in PERIODS:
        moves = (part.last - part.rows([FIRST_STEPS - period]) for part in s.state)
        yield at_most(f"a period of {period}", 0, sum(map(square, moves)))


def cycling(claim: Claim, experiment: Experiment, setting: Setting) -> Iterator[Run]:
    """Real runs on members where the last traced state is an earlier one. Many have merely converged."""
    try:
        trace = traced(replace(setting, statement=_returns))
    except UntraceableError:
        return
    for goal in trace.goals if trace.is_cut else ():
        (program := Program(trace.oracles, goal)).activate_all()
        if program.gap.value > -1e-8:
            yield from Worst(claim, experiment, trace, program).runs_of(program.gap, is_rough=True)
