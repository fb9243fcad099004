"""Checks the remark after (1.8).

If the solutions of (1.5) exist for all time, then g(x(t)) → 0, and hence the trajectories approach X.

The last step fails: g can fade far from X.
"""

import numpy as np

from generators.kuhn_tucker.problems import Fading
from generators.kuhn_tucker.states import way_to_set
from generators.numerics.batches import batched
from generators.numerics.precise import floats
from theorems.barrier.common import CONDITION_1, EQUALITIES, STABILISED, WHOLE_SPACE
from theorems.barrier.experiments import FADING, UNIFORMLY_REGULAR
from theorems.language.approx import exp, norm
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, converged
from theorems.language.samples import Samples

IS_FADING = Condition(
    "$f = 0$, and $g = exp(−⟨c, y⟩) φ(h)$ for $x = (y, h)$, where the cubic $φ$ has no real root but 0",
    lambda s: isinstance(s.problem, Fading),
    ours=True,
)
UNIFORM = Condition("$Γ ≥ σ² I$ on all of $ℝⁿ$, for some $σ > 0$", lambda s: s.problem.least_slope > 0)
# A fading constraint has g_x ≠ 0 and |ẋ| ≤ τ/|c|. With a uniform one and a Lipschitz ∇f, ẋ grows at most linearly.
CONTINUABLE = Condition(
    "$Γ$ is non-degenerate on all of $ℝⁿ$, and the solutions exist for all time",
    lambda s: IS_FADING.test(s) or UNIFORM.test(s),
)
HYPOTHESES = [EQUALITIES, WHOLE_SPACE, CONDITION_1, STABILISED, CONTINUABLE]


def never_recedes(s: Samples) -> Inequalities:
    """States that the distance |h| from X does not rise.

    ḣ depends on h alone, so from a state where |h| rises, x never comes back.
    """
    h, rate = s.x[-1], s.output[-1]
    yield at_most("x does not move away from X for good: h·ḣ ≤ 0", h * rate, 0, scale=s.tau * h * h)


def approaches(s: Samples) -> Inequalities:
    problem, sigma = s.problem, s.problem.least_slope
    steepest = np.linalg.norm(floats(problem.jacobian(problem.solution)), 2) + problem.jacobian_spread
    distance = norm(s.apply(batched(lambda x: way_to_set(problem, x)), s.x, steepness=steepest / sigma))
    bound = norm(s.constraints(s.x)).first / sigma
    yield at_most("the distance from X is at most |g(x⁰)|·exp(−τt)/σ", distance, bound * exp(-s.tau * s.time))
    yield converged("x approaches X", distance, bound)


APPROACHES = Claim(
    "barrier.approaches-set",
    "If the solutions of (1.5) exist for all time, then $g(x(t)) → 0$, and hence the trajectories approach $X$.",
    [FADING],
    kind="remark",
    source="the remark after (1.8)",
    hypotheses=[*HYPOTHESES, IS_FADING],
    at_states=never_recedes,
    reading="We ask only that the distance from $X$ tend to 0, and grant regularity on all of $ℝⁿ$. No finite run "
    "shows a limit, so we take problems in which that distance is $|h|$, and the speed of $h$ depends on $h$ alone. "
    "If $|h|$ rises at a state, it stays above that value for all time.",
    erratum=Erratum(
        "false remark",
        "$g → 0$ is true, but $g$ can be small far from $X$. Take $f = 0$ and $g = exp(−y) (2 h³ − 9 h² + 12 h)$. "
        "Then $X$ is the line $h = 0$, $Γ > 0$ everywhere, and $|ẋ| ≤ τ$. From every start with $h > 1$, $h$ tends "
        "to 2 while $y$ grows without bound. The remark is true for bounded trajectories, and where $Γ$ is uniformly "
        "positive definite. The theorems are local, and do not use it.",
    ),
)

SECTION = Section(
    "The feasible set",
    "Whether trajectories approach it",
    [
        APPROACHES,
        APPROACHES.corrected(
            "If also $Γ ≥ σ² I$ on all of $ℝⁿ$, the distance of $x(t)$ from $X$ is at most $|g(x⁰)| exp(−τ t)/σ$.",
            experiments=[UNIFORMLY_REGULAR],
            hypotheses=[*HYPOTHESES, UNIFORM],
            at_states=None,
            along=approaches,
        ),
    ],
)
