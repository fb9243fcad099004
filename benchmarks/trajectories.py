"""Times our trajectories against what a user would write: `solve_ivp` with RK45, and cvxpy for each subproblem.

Each workload has 10 variables and runs until exp(−αℓt) says that it has converged, as the suite's own do. The
error is the largest in any coordinate of x at 48 times, against LSODA at a thousandth of our tolerance.

Each side runs at its loosest tolerance that reaches the error. The last column is for the tighter one that verify
uses. The baseline gets the benefit of each doubt. Where it needs cvxpy a whole run can take minutes, so we count
its evaluations with our exact solver in cvxpy's place, and multiply by cvxpy's time on a sample of them. That
forgives cvxpy's own error, and leaves out RK45's own work. Neither side pays for compilation.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import cvxpy as cp
import numpy as np
from cvxpy.atoms.sum_squares import sum_squares
from scipy.integrate import odeint, solve_ivp

from generators.convex_program.programs import Constraints, ConvexProgram
from generators.functions import Smooth
from generators.minimisation import Minimisation
from generators.numerics.precise import Array
from generators.sets import Box, Space
from methods import fourth_order, interior, projection
from methods.flows.process import Process, sample_times
from theorems.fourth_order.region import L0
from theorems.language.inequality import time_to_converge

N, M = 10, 5
CONVEXITY = 0.1  # ℓ, where L = 1
ERROR = 1e-8
SAMPLE = 200  # subproblems that cvxpy solves

RightHandSide = Callable[[float, Array], Array]


@dataclass(frozen=True)
class Workload:
    name: str
    target: int
    process: Process
    start: Array
    rhs: RightHandSide
    """This is the flow as a first-order system, as a user would write it."""
    uses_cvxpy: bool = False

    @property
    def times(self) -> Array:
        return sample_times(time_to_converge(self.process.parameters["alpha"] * CONVEXITY), 48)

    def exact_rhs(self, t: float, y: Array) -> Array:
        return np.concatenate([y[N:], self.process(t, *y.reshape(-1, N))])


def _quadratic(rng: np.random.Generator, slope: Array) -> Smooth:
    rotation = np.linalg.qr(rng.normal(size=(N, N)))[0]
    hessian = rotation * np.linspace(CONVEXITY, 1, N) @ rotation.T
    return Smooth(np.zeros(N), slope, (hessian + hessian.T) / 2)


def _program(rng: np.random.Generator) -> ConvexProgram:
    """Draws a convex program with five balls as constraints, of which three bind at the solution."""
    slopes, binding = rng.normal(size=(M, N)) / N**0.5, np.arange(M) < 3
    slater = np.linalg.lstsq(slopes, -np.ones(M))[0]
    slater /= slater @ slater
    balls = Constraints(np.where(binding, 0, -0.2), slopes, np.array([np.eye(N)] * M))
    return ConvexProgram(_quadratic(rng, np.zeros(N)), balls, Space(), binding / 3, slater)


def box_flow(rng: np.random.Generator) -> Workload:
    """Returns a projected gradient flow on a box, half of whose lower bounds bind at the solution."""
    binding = np.arange(N) < N // 2
    f, lower, upper = _quadratic(rng, binding / 2), binding - 1.0, np.ones(N)

    def rhs(t: float, x: Array) -> Array:
        return np.asarray(np.clip(x - (f.hessian @ x + f.slope), lower, upper) - x)

    process = Process(projection.FLOW, Minimisation(f, Box(lower, upper)), {"alpha": 1.0})
    return Workload("box flow", 6, process, 2 * rng.normal(size=(1, N)), rhs)


def fourth_order_flow(rng: np.random.Generator) -> Workload:
    problem = _program(rng)
    alpha, beta2, beta3, beta4 = 0.1 / L0(problem), 0.7, 0.17, 0.011
    d, target, rows, offsets = cp.Variable(N), cp.Parameter(N), cp.Parameter((M, N)), cp.Parameter(M)
    nearest = cp.Problem(cp.Minimize(sum_squares(d - target)), [rows @ d + offsets <= 0])

    def rhs(t: float, y: Array) -> Array:
        u, u1, u2, u3 = y.reshape(4, N)
        target.value = -alpha * problem.gradient(u)
        rows.value, offsets.value = problem.jacobian(u), problem.constraints(u)
        nearest.solve(cp.CLARABEL)
        return np.concatenate([y[N:], (d.value - u1 - beta2 * u2 - beta3 * u3) / beta4])

    process = Process(fourth_order.FLOW, problem, {"alpha": alpha, "beta2": beta2, "beta3": beta3, "beta4": beta4})
    return Workload("fourth order, 5 constraints", 150, process, rng.normal(size=(4, N)), rhs, uses_cvxpy=True)


def interior_flow(rng: np.random.Generator) -> Workload:
    problem, alpha = _program(rng), 0.5
    d, target, rows, offsets = cp.Variable(N), cp.Parameter(N), cp.Parameter((M, N)), cp.Parameter(M)
    nearest = cp.Problem(cp.Minimize(sum_squares(d - target)), [sum_squares(d) / 2 + rows @ d + offsets <= 0])

    def rhs(t: float, x: Array) -> Array:
        target.value = -alpha * problem.gradient(x)
        rows.value, offsets.value = alpha * problem.jacobian(x), alpha * problem.constraints(x)
        nearest.solve(cp.CLARABEL)
        return np.asarray(d.value)

    process = Process(interior.FLOW, problem, {"alpha": alpha})
    return Workload("interior flow, 5 balls", 100, process, problem.slater[None], rhs, uses_cvxpy=True)


def cpu_times(jobs: list[Callable[[], object]], rounds: int) -> list[float]:
    """Returns each job's least CPU time in several runs. The jobs take turns, so that a busy spell slows all alike."""

    def once(job: Callable[[], object]) -> float:
        start = time.process_time()
        job()
        return time.process_time() - start

    return list(np.min([[once(job) for job in jobs] for _ in range(rounds)], axis=0))


def recorded_run(work: Workload, rhs: RightHandSide, rtol: float) -> tuple[Array, list[Array]]:
    """Integrates by RK45, and returns x at the sample times and the states at which the flow was evaluated."""
    visited: list[Array] = []

    def recorded(t: float, y: Array) -> Array:
        visited.append(y)
        return rhs(t, y)

    return _rk45(work, recorded, rtol)[:N].T, visited


def _rk45(work: Workload, rhs: RightHandSide, rtol: float) -> Array:
    run = solve_ivp(rhs, work.times[[0, -1]], work.start.ravel(), "RK45", work.times, rtol=rtol, atol=rtol / 100)
    return np.asarray(run.y)


def compare(work: Workload) -> list[str]:
    """Times one workload by our integrator and by the baseline, and returns a row of the table."""
    times = work.times
    reference = odeint(work.exact_rhs, work.start.ravel(), times, rtol=1e-13, atol=1e-13, mxstep=10**6, tfirst=True)
    for coarseness in np.geomspace(1e4, 1, 9):
        process = replace(work.process, coarseness=coarseness, evaluations=0)
        if (our_error := abs(process.trajectory(work.start, times).states[:, 0] - reference[:, :N]).max()) <= ERROR:
            break
    our_count = process.evaluations

    for rtol in np.geomspace(1e-6, 1e-13, 15):
        path, visited = recorded_run(work, work.exact_rhs if work.uses_cvxpy else work.rhs, rtol)
        if (their_error := abs(path - reference[:, :N]).max()) <= max(ERROR, our_error):
            break
    sample = visited[:: max(1, len(visited) // SAMPLE)]
    rhs_error = max(abs(work.rhs(0, y) - work.exact_rhs(0, y)).max() for y in sample)
    ours: list[Callable[[], object]] = [partial(p.trajectory, work.start, times) for p in (process, work.process)]
    if work.uses_cvxpy:
        our_time, as_run, theirs = cpu_times([*ours, lambda: [work.rhs(0, y) for y in sample]], 10)
        theirs *= len(visited) / len(sample)
    else:
        our_time, as_run, theirs = cpu_times([*ours, partial(_rk45, work, work.rhs, rtol)], 50)
    return [
        work.name,
        f"{times[-1]:.0f}",
        f"{1000 * our_time:.1f} ms, {our_count} calls, error {our_error:.0e}",
        f"{1000 * theirs:.1f} ms{'*' * work.uses_cvxpy}, {len(visited)} calls, error {their_error:.0e}",
        f"{rhs_error:.0e}",
        f"{theirs / our_time:.1f}×",
        f"{work.target}×",
        f"{theirs / as_run:.1f}×",
    ]


def main() -> None:
    table = [["workload", "until t", "ours", "baseline", "its field's error", "speed-up", "target", "as verify runs"]]
    table += [compare(build(np.random.default_rng(0))) for build in (box_flow, fourth_order_flow, interior_flow)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    print(f"Times are CPU times. * Extrapolated from about {SAMPLE} of the calls; the error is with an exact solver.")


if __name__ == "__main__":
    main()
