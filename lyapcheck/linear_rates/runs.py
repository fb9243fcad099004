"""Runs the method's own code on real problems, to check the Lyapunov function that was found, or to find a cycle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from generators import planting
from generators.numerics.tolerance import CONVERGED
from generators.problem import Problem
from generators.source import Source
from lyapcheck.counterexamples.cycles import PERIODS
from lyapcheck.counterexamples.worst import Worst
from lyapcheck.linear_rates.functions import Lyapunov, System
from lyapcheck.linear_rates.reading import Code, constants, whole
from lyapcheck.linear_rates.slowest import Slowest
from lyapcheck.sampling.outcome import checked
from lyapcheck.sampling.trial import Trial
from lyapcheck.sampling.verdict import Tally
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from methods.flows.method import Method
from methods.prediction import implicit_step
from theorems.language.approx import square
from theorems.language.claim import Claim, Drawn, Experiment
from theorems.language.dynamics import Flow, Iteration
from theorems.language.inequality import Inequalities, at_most, time_to_converge
from theorems.language.samples import Samples

INSTANCES, _LARGEST = 6, 4
_LONGEST = 200  # steps, or units of the time in which a flow's fastest term acts
_CYCLING = 600  # steps


@dataclass(frozen=True)
class Runs:
    code: Code
    values: Mapping[str, float]
    system: System

    def _advance(self, s: Any) -> dict[str, Any]:
        operator = s.gradient if self.system.on_functions else s.operator
        oracles = {name: getattr(s, name) for name in ("project", "prox", "resolvent") if hasattr(s, name)}
        oracles |= {"gradient": operator, "operator": operator, **constants(self.system.problems.kappa or 1)}
        oracles["implicit"] = lambda x, step: implicit_step(s, x, alpha=step)
        state = [getattr(s, name) for name in self.system.names]
        results = whole(self.code(oracles, state, self.values), state, discrete=self.system.space.discrete)
        return dict(zip(self.system.names, results, strict=True))

    @cached_property
    def _gain(self) -> float:
        rows = (*self.system.space.results, *(call.at for call in self.system.space.calls))
        return max(1.0, *(abs(float(c)) for row in rows for c in row))

    @cached_property
    def _method(self) -> Method:
        space = self.system.space
        starts = {
            name: "x" if is_point else 0
            for name, is_point in zip(self.system.names[1:], space.equilibrium_mask[1:], strict=True)
        }
        dynamics = (Iteration if space.discrete else Flow)(self._advance, until=0, **starts)
        method = dynamics.method(self.code.name, ["L"], lambda parameters: parameters)
        return replace(method, gain=lambda _: self._gain ** (1 + len(space.calls) // 2))

    def _setup(self, source: Source, problem: Problem) -> Drawn:
        points = {name: planting.points(source, problem) for name in self.system.names}
        mask = zip(self.system.names, self.system.space.equilibrium_mask, strict=True)
        return {"L": 1.0}, {name: points[name] - (1 - is_point) * problem.solution for name, is_point in mask}

    def _experiment(self, horizon: float) -> Experiment:
        return Experiment(
            "rate", self._method, partial(self.system.problems.draw, L=1.0), self._setup, lambda _: horizon
        )

    def tally(self, lyapunov: Lyapunov) -> Tally:
        """Checks that the Lyapunov function falls at its rate, at drawn states and along trajectories."""
        longest = _LONGEST / (1 if self.system.space.discrete else self._gain ** (1 / len(self.system.names)))
        experiment = self._experiment(min(time_to_converge(lyapunov.exponent), longest))
        claim = Claim("rate", lyapunov.falls, [experiment], at_states=lyapunov.at_states, along=lyapunov.along)
        tally = Tally(claim)
        for index in range(INSTANCES):
            source = Source.seeded("rate", index, size=1 + index % _LARGEST, samples=12)
            tally.add("rate", index, checked(Trial(experiment, experiment.draw(source)), claim, drawn=False))
        return tally

    def cycle(self) -> Slowest | None:
        """Looks for a member of the class, on all of ℝⁿ, on which an iteration cycles away from x*."""
        system = replace(self.system, problems=replace(self.system.problems, on_set=False))
        if not system.space.discrete or system.space.uses("prox", "resolvent", "implicit"):
            return None
        for period in PERIODS:
            for trial in self._returning(system, period):
                assert trial.process
                start = np.array([trial.instance.vectors[name][0] for name in system.names])
                path = trial.process.iterate(start, 0, _CYCLING)
                last, error = path.states[-1], path.error[-1].max()
                is_away = np.abs(last[0] - trial.instance.problem.solution).max() > max(error / CONVERGED**2, CONVERGED)
                if is_away and np.abs(last - path.states[-1 - period]).max() <= error:
                    where = f"a member of the class in dimension {trial.instance.dimension}"
                    return Slowest(0.0, f"{where}, on which it falls into a cycle of {period} steps")
        return None

    def _returning(self, system: System, period: int) -> Iterator[Trial]:
        """Yields trials that a semidefinite program expects to cycle (Goujaud, Dieuleveut and Taylor, 2023)."""

        def moves(s: Samples) -> Inequalities:
            state = start = system.state(s)
            for _ in range(period):
                state = system.space.run(
                    lambda call, e: system.operator(s, e) if call.oracle == "operator" else e, state
                ).results
            yield at_most("it moves", 0, sum(square(a - b) for a, b in zip(state, start, strict=True)))

        posed, experiment = Posed.of(replace(system.setting(moves), parameters={"L": 1.0})), self._experiment(0)
        (program := Program(posed, posed.goals[0])).activate_all()
        worst = Worst(Claim("rate", "", [experiment], at_states=moves), experiment, program)
        return (run.trial for run in (worst.runs_of(program.gap, is_rough=True) if program.gap.value > -1e-8 else ()))
