"""Times a worst case, from the algorithm's loop to its value, beside PEPit with each of its free solvers."""

import argparse
import os
import time
import warnings
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = "1"

from collections.abc import Callable
from functools import partial

from PEPit import PEP
from PEPit.functions import SmoothConvexFunction

import lyapcheck as lc
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import Setting

METHODS: dict[str, tuple[Callable[[int], tuple[float, float]], bool]] = {
    "gradient descent": (lambda k: (1, 0), False),
    "Nesterov's method": (lambda k: (1, max(k - 1, 0) / (k + 2)), False),
    "the heavy ball": (lambda k: (0.5, 0.5), True),
}
"""Each method has the step and the momentum at step k, and whether the gradient is taken before the momentum is
added.
"""


def last(name: str, gradient: Callable[[Any], Any], x: Any, steps: int) -> Any:
    (weights, is_heavy), previous = METHODS[name], x
    for step, momentum in map(weights, range(steps)):
        y = x + momentum * (x - previous)
        previous, x = x, y - step * gradient(x if is_heavy else y)
    return x


def ours(name: str, steps: int) -> float | None:
    @lc.claim(lc.SmoothConvex())
    def claim(s: Any) -> Any:
        x = last(name, lambda x: s.gradient(x) / s.L, s.x, steps)
        yield s.value(x) - s.value(s.solution) <= s.L * lc.square(s.e)

    posed = Posed.of(Setting.of(claim, {}))
    return Program(posed, posed.goals[0]).worst


def theirs(name: str, steps: int, solver: str) -> float:
    problem = PEP()
    f = problem.declare_function(SmoothConvexFunction, L=1)
    solution, x = f.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x - solution) ** 2 <= 1)
    problem.set_performance_metric(f(last(name, f.gradient, x, steps)) - f(solution))
    with warnings.catch_warnings(action="ignore"):
        return float(problem.solve(solver=solver, verbose=0))


def timed(run: Callable[[], float | None], repeats: int) -> tuple[float, float | None]:
    times = []
    for _ in range(repeats):
        began, value = time.perf_counter(), run()
        times.append(time.perf_counter() - began)
    return min(times), value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", type=int, default=[15, 50])
    ours("gradient descent", 1), theirs("gradient descent", 1, "SCS")  # the imports are not timed
    for steps in parser.parse_args().steps:
        for name in METHODS:
            repeats = 3 if steps < 30 else 1
            seconds, value = timed(partial(ours, name, steps), repeats)
            others = {solver: timed(partial(theirs, name, steps, solver), repeats) for solver in ("CLARABEL", "SCS")}
            shown = "; ".join(f"{solver} {t:.3g} s, {v:.7g}" for solver, (t, v) in others.items())
            faster = min(t for t, _ in others.values()) / seconds
            print(
                f"{name}, {steps} steps: ours {seconds:.3g} s, {value}; {shown}; {faster:.1f} times as fast", flush=True
            )


if __name__ == "__main__":
    main()
