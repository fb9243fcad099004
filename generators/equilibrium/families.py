"""Draws equilibrium problems. The numbers in brackets are equations of Antipin's paper on prediction methods."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from generators import functions, planting
from generators.equilibrium.games import MatrixGame
from generators.equilibrium.goals import Equilibrium, Extended, Saddle, Swirl
from generators.equilibrium.quadratic import Affine, LinearGame, Normalised, QuadraticEquilibrium
from generators.numerics.precise import Array
from generators.sets import Ball, Box, Polyhedron, Region, Simplex, Space
from generators.source import Source


def _skew(source: Source, n: int, least: float = 0.0) -> Array:
    """Draws a skew matrix that turns n // 2 planes, at speeds from `least` to 1."""
    speeds = source.uniform(least, 1, n)
    speeds[0], speeds[1::2] = 1, 0
    rotation = source.rotation(n)
    half = rotation @ np.diag(speeds[:-1], 1) @ rotation.T
    return np.asarray(half - half.T)


def _semidefinite(source: Source, n: int) -> Array:
    """Draws a positive semidefinite matrix, which is often singular and sometimes 0."""
    if not source.chance(0.6):
        return np.zeros((n, n))
    return functions.symmetric(source, source.uniform(0, 1, n) * source.chance(0.7, n))


def _entrywise(source: Source, n: int) -> Array:
    """Draws a nonnegative matrix with a zero diagonal. Its form is at least 0 on the orthant, and indefinite."""
    entries = source.uniform(0, 1, n, n) * source.chance(0.7, n, n) * (1 - np.eye(n))
    return np.asarray(entries / (np.linalg.norm(entries, 2) or 1))


def _orthant_corner(source: Source, point: Array) -> tuple[Region, Array]:
    n = len(point)
    far = source.log_uniform(0.5, 10, n) if source.chance(0.3) else np.inf
    return Box(point, point + far), source.log_uniform(0.03, 1) * source.log_uniform(1, 4, n)


def _corner(source: Source, point: Array) -> tuple[Region, Array]:
    """Draws a set with a vertex at the point, and a gradient that rises along every edge."""
    n, kind = len(point), source.choice(["orthant", "simplex", "cone"])
    region, slope = _orthant_corner(source, point)
    if kind == "simplex" and n > 1:
        slope[0] = 0
        return Simplex(point - np.eye(n)[0]), slope + source.bell()
    if kind == "cone":
        rows = source.rotation(n) + np.diag(source.uniform(-0.5, 0.5, n))
        return Polyhedron(rows, rows @ point, np.full(n, np.inf)), slope @ rows
    return region, slope


def _around(source: Source, point: Array) -> tuple[Region, Array]:
    """Draws a set with the point well inside it."""
    n, kind = len(point), source.choice(["space", "box", "ball"])
    if kind == "box":
        return Box(point - source.log_uniform(0.5, 5, n), point + source.log_uniform(0.5, 5, n)), np.zeros(n)
    if kind == "ball":
        return Ball(point + source.directions(n), 1 + source.log_uniform(0.5, 5)), np.zeros(n)
    return Space(), np.zeros(n)


def _pull(source: Source) -> float:
    """Draws the growth constant γ, as a fraction of the size of the rest of the operator."""
    return float(source.log_uniform(0.1, 3) if source.chance(0.85) else source.log_uniform(1e-3, 1e3))


def quadratic(
    source: Source, n: int, pull: float, planters: Sequence[planting.Planter] = planting.ALL
) -> QuadraticEquilibrium:
    """Draws a quadratic equilibrium problem (3.1) whose M and N are nonnegative."""
    centre, scale = source.shift(n), source.scale() / (1 + pull)
    region, slope = source.choice(planters)(source, centre)
    coupling = pull * np.eye(n) + _semidefinite(source, n) + _skew(source, n) * source.chance(0.8)
    hessian = _semidefinite(source, n)
    return QuadraticEquilibrium(centre, scale * slope, region, scale * coupling, scale * hessian)


def _copositive(source: Source, n: int, pull: float, *, sharp: bool) -> QuadraticEquilibrium:
    """Draws a problem on an orthant that is not monotone, as a rule. Its γ is attained along an edge."""
    centre, scale = source.shift(n), source.scale() / (1 + pull)
    region, slope = _orthant_corner(source, centre)
    coupling = pull * np.eye(n) + _entrywise(source, n) + _skew(source, n) * source.uniform(0, 1)
    return QuadraticEquilibrium(centre, scale * slope * sharp, region, scale * coupling)


def _swirl(source: Source, n: int, pull: float, planters: Sequence[planting.Planter]) -> Swirl:
    centre, scale = source.shift(n), source.scale() / (1 + pull)
    region, slope = source.choice(planters)(source, centre)
    spin, frequency = scale * np.triu(_skew(source, n)), source.log_uniform(0.3, 3)
    return Swirl(centre, scale * slope, region, scale * pull, spin, frequency, bool(source.chance(0.7)))


def saddle(source: Source, n: int, pull: float, planters: Sequence[planting.Planter] = planting.ALL) -> Saddle:
    """Draws a saddle problem that is convex in x and concave in p, and often not quadratic."""
    scale, parts, sets = source.scale() / (1 + pull), [], []
    k = source.count(1, n - 1)
    for size in (k, max(1, n - k)):
        centre = source.shift(size)
        region, slope = source.choice(planters)(source, centre)
        greatest = scale * (2 * pull + source.uniform(0.05, 1))
        parts.append(functions.convex(source, centre, scale * slope, 2 * scale * pull, greatest))
        sets.append(region)
    coupling = source.directions(max(1, n - k), k)
    return Saddle(parts[0], parts[1], scale * coupling / np.linalg.norm(coupling, 2), sets[0], sets[1])


def pure_linear_game(source: Source, n: int) -> LinearGame:
    """Draws a linear game with a vertex for each player's solution: the i-th row is active or the i-th entry is 0."""
    k, scale = max(1, n // 2), source.scale()
    used = ~source.chance(0.3, k)
    x, p = source.uniform(0.5, 1, 2, k) * used
    payoff = source.uniform(-1, 1, k, k)
    payoff /= max(1, 2 * np.abs([payoff @ x, p @ payoff]).max())
    first, second = source.uniform(1, 2, k) * (1 - 2 * used), source.uniform(1, 2, k)

    def rows(point: Array, limits: Array) -> Array:
        noise = source.uniform(-0.03, 0.03, k, k) / k
        noise -= np.outer(noise @ point, point) / (point @ point or 1)
        return np.asarray(np.diag(np.where(used, limits, 1) / np.where(used, point, 1)) + noise)

    matrices = payoff, rows(x, second + payoff @ x), rows(p, p @ payoff - first)
    return LinearGame(np.append(x, p), scale * np.append(first, second), *(scale * m for m in matrices))


def _well_conditioned(source: Source, k: int) -> Array:
    return np.asarray(source.rotation(k) * source.uniform(0.5, 1, k))


def mixed_linear_game(source: Source, n: int) -> LinearGame:
    """Draws a linear game with one equilibrium, at which no constraint is active and each player is indifferent."""
    k, scale = max(1, n // 2), source.scale()
    (x, p), payoff = source.uniform(1, 3, 2, k), _well_conditioned(source, k)
    margin = source.uniform(1, 2, 2, k)
    matrices = payoff, np.diag((payoff @ x - margin[0]) / x), np.diag((p @ payoff + margin[1]) / p)
    return LinearGame(np.append(x, p), np.zeros(2 * k), *(scale * m for m in matrices))


def bounded_linear_game(source: Source, n: int) -> LinearGame:
    """Draws a mixed game on bounded sets, so that every strategy has a best reply.

    A row of A that bounds x needs a positive b, and a row of B that bounds p needs a negative c. So the payoff is
    reflected until the value ⟨b, p*⟩ = ⟨c, x*⟩ is 0. That takes two variables for each player.
    """
    game = mixed_linear_game(source, max(4, n))
    (x, p), b = np.split(game.centre, 2), game.payoff @ np.split(game.centre, 2)[0]
    across = np.pad([p[1], -p[0]], (0, len(p) - 2))
    mirror = b + np.copysign(np.linalg.norm(b) / np.linalg.norm(across), b @ across) * across
    payoff = game.payoff - 2 * np.outer(mirror, mirror @ game.payoff) / (mirror @ mirror)

    def rows(point: Array, limits: Array) -> Array:
        """Draws rows with rows·point < limits. That of the greatest limit bounds the sum of the variables."""
        found = np.diag((limits - limits.max() * source.uniform(1, 2, len(point))) / point)
        found[limits.argmax()] = limits.max() / point.sum() * source.uniform(0.25, 0.75)
        return found

    return LinearGame(game.centre, game.slope, payoff, rows(x, payoff @ x), -rows(p, -p @ payoff))


def matrix_game(source: Source, n: int, support: str) -> MatrixGame:
    """Draws a matrix game whose equilibrium is "pure" and strict, fully "mixed", or has "any" support."""
    k = max(2, n // 2)
    if support == "mixed":
        weights = list(source.uniform(1, 2, 2, k))
        basis = np.linalg.qr(np.eye(k)[:, 1:] - 1 / k)[0]
        payoff = basis @ _well_conditioned(source, k - 1) @ basis.T
    else:
        sizes = (k, source.count(2, k + 1))
        weights = [source.uniform(1, 2, size) * source.chance(0.5 * (support == "any"), size) for size in sizes]
        weights = [np.append(1, w[1:] * (support == "any")) for w in weights]
        payoff = source.uniform(-1, 1, *sizes) / k**0.5
    x, p = (w / w.sum() for w in weights)
    # Every strategy now earns the value against the equilibrium; then the unused ones are made worse.
    payoff = payoff - (payoff @ p)[:, None]
    payoff = payoff - x @ payoff
    worse = [source.log_uniform(0.1, 1, len(w)) * (w == 0) for w in (x, p)]
    payoff = payoff - worse[0][:, None] + worse[1] + source.uniform(-0.5, 0.5) / k
    return MatrixGame(source.scale() * payoff, np.append(x, p))


def rotation(source: Source, n: int, planters: Sequence[planting.Planter] = (_around,)) -> QuadraticEquilibrium:
    """Draws a problem with a skew M. In an odd dimension the last variable is free, so there are many solutions."""
    n = max(2, n)
    centre, scale = source.shift(n), source.scale()
    region, slope = source.choice(planters)(source, centre)
    coupling = np.pad(_skew(source, n - n % 2, 0.5), (0, n % 2))
    return QuadraticEquilibrium(centre, scale * slope, region, scale * coupling)


def _slowed_rotation(source: Source, n: int) -> Swirl:
    plain = rotation(source, n - n % 2)
    return Swirl(plain.centre, plain.slope, plain.region, 0.0, np.triu(plain.coupling), source.uniform(0.03, 0.15))


def solution_set(source: Source, n: int, *, leaks: bool = False) -> QuadraticEquilibrium:
    """Draws a problem that grows quadratically off a box of solutions. If it `leaks`, F has a part along the box."""
    n = max(2, n)
    k, centre, scale = source.count(1, n - 1), source.shift(n), source.scale()
    region, slope = source.choice([planting.space, planting.orthant, planting.box])(source, centre)
    coupling = np.pad(source.log_uniform(0.1, 3) * np.eye(k) + _skew(source, k), (0, n - k))
    if leaks:
        coupling[k:, :k] = source.uniform(-1, 1, n - k, k)
    slope[k:] = 0
    return QuadraticEquilibrium(centre, scale * slope, region, scale * coupling)


def singular(source: Source, n: int) -> QuadraticEquilibrium:
    """Draws a problem whose M is symmetric, with a kernel that the last variables span."""
    problem = solution_set(source, n)
    k = int((~problem.free).sum())
    block = functions.symmetric(source, problem.lipschitz * source.log_uniform(0.01, 1, k))
    return replace(problem, coupling=np.pad(block, (0, len(problem.centre) - k)))


def bent_kernel(source: Source, n: int) -> QuadraticEquilibrium:
    """Draws a problem whose M is singular, but whose N is positive on that kernel, so that it has one solution."""
    problem = singular(source, n)
    bend = problem.lipschitz * source.log_uniform(0.1, 10, len(problem.centre))
    return replace(problem, hessian=np.diag(bend * problem.free))


def normalised(source: Source, n: int) -> Normalised:
    """Draws a problem that meets (2.1) and (2.10)."""
    problem = with_minima(source, quadratic(source, n, 0.0))
    return Normalised(problem.centre, problem.slope, problem.region, problem.coupling, problem.hessian)


def below_zero(source: Source, n: int) -> Normalised:
    """Draws a problem that meets (2.1) on a box, by a constant that is low enough. M may be nonnegative or not."""
    plain = quadratic(source, n, 1.0, [planting.box])
    coupling = plain.coupling * source.choice([-1, 1])
    problem = Normalised(plain.centre, plain.slope, plain.region, coupling, plain.hessian)
    return replace(problem, level=(problem.greatest_level or -problem.lipschitz) * source.uniform(1.01, 3))


def with_minima(source: Source, problem: QuadraticEquilibrium) -> QuadraticEquilibrium:
    """Gives Φ(v, ·) a minimum for every v, by a larger N or a bounding box. The free variables stay free."""
    n, region = len(problem.centre), problem.region
    if not problem.attains and (isinstance(region, Polyhedron) or source.chance(0.5)):
        bend = np.diag((problem.lipschitz or 1) * source.log_uniform(0.01, 1, n) * ~problem.free)
        problem = replace(problem, hessian=bend if problem.hessian is None else problem.hessian + bend)
    if problem.attains:
        return problem
    below, above = source.log_uniform(1, 30, 2, n)
    return replace(problem, region=Box(region.project(problem.centre - below), region.project(problem.centre + above)))


def _floored(problem: Equilibrium) -> Equilibrium:
    """Returns the same operator on the same set, with a minimum for every v."""
    return replace(problem, floored=True) if isinstance(problem, Affine | Saddle) and not problem.attains else problem


def _one_of(source: Source, *kinds: Callable[[], Equilibrium]) -> Equilibrium:
    return _floored(source.choice(kinds)())


def sharp(source: Source, most: int = 50) -> Equilibrium:
    """Draws a problem with a sharp equilibrium, which meets (5.5)."""
    n = source.dimension(high=most)
    return _one_of(
        source,
        lambda: _copositive(source, n, 0.0, sharp=True),
        lambda: _swirl(source, n, 0.0, [_corner]),
        lambda: quadratic(source, n, 0.0, [_corner]),
        lambda: saddle(source, n, 0.0, [_corner]),
        lambda: pure_linear_game(source, n),
        lambda: matrix_game(source, n, "pure"),
    )


def growing(source: Source, most: int = 50) -> Equilibrium:
    """Draws a problem with quadratic growth, which meets (6.1)."""
    n, pull = source.dimension(high=most), _pull(source)
    return _one_of(
        source,
        lambda: quadratic(source, n, pull),
        lambda: _copositive(source, n, pull, sharp=False),
        lambda: _swirl(source, n, pull, planting.ALL),
        lambda: saddle(source, n, pull),
    )


def degenerate(source: Source, most: int = 50) -> Equilibrium:
    """Draws a stable problem, which meets (1.4), and as a rule neither (5.5) nor (6.1)."""
    n = source.dimension(high=most)
    return _one_of(
        source,
        lambda: rotation(source, n),
        lambda: solution_set(source, n),
        lambda: matrix_game(source, n, "mixed"),
        lambda: _slowed_rotation(source, n),
        lambda: mixed_linear_game(source, n),
        lambda: skew_symmetric(source, n),
    )


def skew_symmetric(source: Source, n: int) -> Equilibrium:
    """Draws a problem that meets (2.4), with no error bound promised."""
    kind = source.choice(["quadratic", "saddle", "game"])
    if kind == "game":
        return matrix_game(source, n, "any")
    return quadratic(source, n, 0.0) if kind == "quadratic" else saddle(source, n, 0.0)


def arbitrary(source: Source) -> Equilibrium:
    """Draws an equilibrium problem that may be stable or not."""
    if source.chance(0.75):
        return source.choice([growing, degenerate, sharp])(source)
    problem = quadratic(source, source.dimension(), 1.0)
    return _floored(replace(problem, coupling=-problem.coupling))


def steep_outside(source: Source) -> Extended:
    """Draws a problem whose Lipschitz constant holds on Ω only."""
    n = source.dimension(high=12)
    inner = quadratic(source, n, source.log_uniform(0.3, 3), [planting.orthant, planting.box, planting.ball])
    return Extended(_floored(inner), inner.lipschitz * source.log_uniform(1, 100) * source.directions(n, n))
