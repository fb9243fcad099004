"""Defines the claim whose code is a black box. It takes the place of a plain loop in the rest of the engine."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.precise import is_precise
from generators.problem import Instance, Problem
from generators.source import Source
from lyapcheck import watchdog
from lyapcheck.probing import real, relatives, wording
from lyapcheck.probing.recovery import Recovery, recovered
from lyapcheck.probing.recurrence import Recurrence
from lyapcheck.probing.references import Reference
from lyapcheck.probing.steps import method_of
from lyapcheck.sampling.trial import RealRun
from lyapcheck.symbolic.tracer import Setting
from lyapcheck.symbolic.values import Formal, UntraceableError
from lyapcheck.usercode import explain
from reports.record import Observed
from theorems.language.approx import maximum, square
from theorems.language.claim import Claim, Drawn, Statement
from theorems.language.inequality import Inequalities, Inequality, worst
from theorems.language.mistakes import UsageError
from theorems.language.samples import Samples
from theorems.short import Short

_TELLING_L = 4.0  # for code that does not scale with L, since L = 1 hides a step of L or of 1
_MOST_CASES = 6  # that are described, or whose relatives are solved


class CodeError(SolverError):
    """A user's solver has failed on this instance."""

    def __init__(self, message: str, instance: Instance) -> None:
        super().__init__(message)
        self.instance = instance


@dataclass(frozen=True)
class BlackBox(Short):
    """A black box is a claim in the short form whose code runs only on plain arrays."""

    reference: Reference | Callable[[Any], Any] | None = None
    is_confirming: bool = False
    """This says that it runs on a witness, whose violation must survive precise oracles too."""
    failures: list[CodeError] = field(default_factory=list, compare=False, repr=False)
    """This keeps the latest failure, since the adversary passes over the instances that it cannot compute."""
    _recoveries: dict[object, Recovery] = field(default_factory=dict, compare=False, repr=False)

    is_black_box = True

    def setup(self, source: Source, problem: Problem) -> Drawn:
        """Draws an instance with a single start, so that a failure identifies its problem."""
        parameters, vectors = super().setup(source, problem)
        return parameters, {name: rows[:1] for name, rows in vectors.items()}

    def stated(self, s: Samples) -> list[Inequality]:
        if is_precise(s.problem.solution):
            raise SolverError("a black box does not run on exact numbers")
        try:
            found = real.observed(self, s.instance, is_witness=self.is_confirming)
        except (UsageError, SolverError, UnmetError):
            raise
        except (Exception, SystemExit) as error:
            what = "gave NaN or an infinity" if isinstance(error, real.NotFiniteError) else f"raised {explain(error)}"
            self.failures[:] = [CodeError(f"your code {what}, on {real.in_words(s.instance)}", s.instance)]
            raise self.failures[0] from None
        s.calls["apply"] += found.calls * (1 + real.RERUNS)
        return found.stated

    def _with_its_worst(self, one: Inequality, s: Samples) -> Inequality:
        """Bounds a `worst` so that no run violates it, since the worst case is only that of the recurrence."""
        found = super()._with_its_worst(one, s)
        return replace(found, rhs=maximum(found.lhs, found.rhs))

    @property
    def listed(self) -> list[dict[str, float]]:
        return []

    @property
    def beyond_cases(self) -> str | None:
        may_stop = any(one.may_stop for one in self._recoveries.values())
        return "it may stop early, which its recurrence does not" if may_stop else super().beyond_cases

    def recovery(self, parameters: Mapping[str, Any], L: float | None = None) -> Recovery:
        L = float(self.problems.at(parameters).fixed_constant or L or 1.0)
        values = {name: float(parameters[name]) for name in self.ranges} | {"L": L}
        if (key := tuple(values.items())) not in self._recoveries:
            with watchdog.on(lambda: ("the made-up answers of a probe", None)):
                self._recoveries[key] = recovered(self, values)
        return self._recoveries[key]

    def traceable(self, parameters: Mapping[str, Any]) -> Statement:
        """Returns the recovered recurrence as a statement. It probes the code when it first runs."""

        def statement(s: Any) -> Inequalities:
            L, found = s._offers.parameters["L"], self.recovery(parameters)
            if not (found.fault or (found.recurrence and found.recurrence.degrees is not None)):
                if isinstance(L, Formal):
                    raise UntraceableError("its code was not seen to scale with L")
                found = self.recovery(parameters, L)
            if found.fault or not found.recurrence:
                raise UntraceableError(f"no linear recurrence describes its code: {found.fault}")
            return found.recurrence(s, L / found.recurrence.L)

        return statement

    def relatives(self, claim: Claim, setting: Setting) -> Iterator[RealRun]:
        if any(case.items() <= setting.parameters.items() for case in self._chosen_cases):
            yield from relatives.runs(claim, setting, self.recovery(setting.parameters).recurrence)

    @property
    def _chosen_cases(self) -> list[dict[str, float]]:
        cases = self.cases
        return cases[:: -math.ceil(len(cases) / _MOST_CASES)][::-1]

    @property
    def _sets(self) -> list[str]:
        return [part.name for part in self.problems.parts if part.of.kind == "set"]

    def observed(self) -> Observed:
        """Returns what probing found for one choice of the parameters.

        It prefers one at which the solver departs from the reference method, then one that no linear recurrence fits.
        """
        found = [self._observed(case) for case in reversed(self._chosen_cases)]
        return max(found, key=lambda one: (bool(one["departure"]), not one["linear"]))

    def _observed(self, case: dict[str, float]) -> Observed:
        found, reference = self.recovery(case), self.reference
        if not found.fault and found.recurrence and found.recurrence.degrees is None:
            found = self.recovery(case, _TELLING_L)
        name = getattr(reference, "name", None) or getattr(reference, "__name__", reference and "the reference")
        record = Observed(
            parameters=case,
            linear=not found.fault,
            reason=found.fault,
            confirmations=found.confirmations,
            recurrence=[],
            reference=name and name.replace("<lambda>", "the reference"),
            departure=None,
        )
        if found.fault or not (recurrence := found.recurrence):
            return record
        method = method_of(
            recurrence, self._sets, prefers_momentum=getattr(reference, "has_momentum", callable(reference))
        )
        unit = "/L" * (recurrence.degrees is not None)
        record["parameters"] = case if unit or self.problems.fixed_constant else case | {"L": recurrence.L}
        record["recurrence"] = (
            wording.of_method(method, unit) if method else wording.shortened(wording.of_calls(recurrence))
        )
        if isinstance(reference, Reference) and method:
            constants = self.constants(case | {"L": recurrence.L})
            variants = reference.variants(constants.get("L", recurrence.L), constants.get("ell", 0))
            record["departure"] = wording.departure(method.steps, variants, reference.name, unit)
        elif isinstance(reference, Reference):
            record["departure"] = f"Its calls do not have the form of {reference.name}'s"
        elif reference:
            record["departure"] = self._departure(recurrence, reference, case, str(record["reference"]), unit)
        return record

    def _departure(
        self, recurrence: Recurrence, function: Callable[[Any], Any], case: dict[str, float], name: str, unit: str
    ) -> str | None:
        """Compares with a function that returns its last point, or that yields inequalities as the claim does."""

        def statement(s: Any) -> Any:
            result = function(s)
            is_point = not (inspect.isgenerator(result) or isinstance(result, Inequality))
            return worst("the distance", square(result - s.solution)) if is_point else result

        found = replace(self, statement=statement, _recoveries={}).recovery(case, recurrence.L)
        if found.fault or not (theirs := found.recurrence):
            return f"It cannot be compared with {name}, which is no linear recurrence: {found.fault}"
        a, b = (method_of(one, self._sets, prefers_momentum=True) for one in (recurrence, theirs))
        if a and b and a.backward == b.backward:
            return wording.departure(a.steps, [list(b.steps)], name, unit)
        return wording.departure_of_calls(recurrence, theirs, name)
