"""What makes each true claim of the barrier paper fail."""

from dataclasses import replace

from generators.kuhn_tucker import families
from generators.kuhn_tucker.transforms import SquareOrSine
from methods import barrier
from tests.theorems.power import barrier as bugs
from tests.theorems.power.failing.ways import BrokenHypothesis, StrongerConstant, WrongMethod
from theorems.barrier import common, definitions, experiments


def flow_with_a_push(problem, x, *, tau, theta):
    return barrier.flow(problem, x, tau=tau, theta=theta) + tau * theta(x) / 1000


def flow_with_a_leak(problem, x, *, tau, theta):
    return barrier.flow(problem, x, tau=tau + families.frequency(problem) / 1000, theta=theta)


def flow_uphill(problem, x, *, tau, theta):
    return -barrier.flow(problem, x, tau=-tau, theta=theta) / 100


def flow_at_rest(problem, x, *, tau, theta):
    return 0 * x


def flow_five_percent_slow(problem, x, *, tau, theta):
    return 0.95 * barrier.flow(problem, x, tau=tau, theta=theta)


def flow_away_from_the_solution(problem, x, *, tau, theta):
    return -barrier.flow(problem, x, tau=tau, theta=theta)


def flow_with_weak_feedback(problem, x, *, tau, theta):
    return barrier.flow(problem, x, tau=0.8 * tau, theta=theta)


def step_a_tenth_short(problem, x, *, alpha, tau, theta):
    return barrier.step(problem, x, alpha=0.9 * alpha, tau=tau, theta=theta)


def inequality_step_a_tenth_short(problem, x, *, alpha, tau, theta):
    return barrier.inequality_step(problem, x, alpha=0.9 * alpha, tau=tau, theta=theta)


def inequality_step_with_a_push(problem, x, *, alpha, tau, theta):
    return barrier.inequality_step(problem, problem.project(x), alpha=alpha, tau=tau, theta=theta) - 1e-6


def multiplier_two_percent_large(s):
    u, gradient = common.lagrange(s)
    return common.Lagrange(1.02 * u, gradient)


def theta_of_either_sign(self, x):
    """Condition 1 fails. Without regularity Γ is only singular, which the control shows exactly."""
    return x - 1


def theta_two_percent_large(self, x, right=SquareOrSine.__call__):
    return 1.02 * right(self, x)


INEQUALITY_SADDLES = replace(
    experiments.INEQUALITY_MINIMA, family=lambda source: families.planted(source, inequalities=True, flaw="saddle")
)
STATIONARY = [
    WrongMethod("x* is stationary", flow_with_a_push),
    WrongMethod("τ|gᵢ| ≤ |∇gᵢ||ẋ|", bugs.flow_without_feedback),
    WrongMethod("θⱼ|∂L/∂xⱼ| ≤ |ẋ|", flow_at_rest),
]
ARRIVES, SLOWER = "x → x* at the rate", "no slower than the rate"
MODES = "a step multiplies each mode by 1 − αλ"

WAYS = {
    "barrier.flow.definition": [
        WrongMethod(label, bugs.flow_two_percent_fast)
        for label in ("(2.5)", "(2.6)", "(2.10)", "the image of (2.3), (2.4)")
    ],
    "barrier.step.definition": [WrongMethod(label, bugs.step_two_percent_short) for label in ("(2.5)", "(2.6)")],
    "barrier.inequality-step.definition": [
        WrongMethod("x⁺ = x − αG·L_x(x, u)", bugs.inequality_step_two_percent_long),
        WrongMethod("∂M/∂uᵢ = 0 where uᵢ > 0", bugs.inequality_step_without_the_half_in_m),
    ],
    "barrier.multiplier-maximises": [
        StrongerConstant("M(x, u(x) + v) ≤ M(x, u(x))", definitions, "lagrange", multiplier_two_percent_large)
    ],
    "barrier.slack-reduction": [WrongMethod("the reduced system", bugs.flow_with_j_for_g)],
    "barrier.transforms": [
        StrongerConstant(label, SquareOrSine, "__call__", theta_two_percent_large)
        for label in ("θ(ξ(y)) = ξ′(y)²", "θ is as printed")
    ],
    "barrier.transformed-value.corrected": [
        BrokenHypothesis("the least f(ξ(y)) over the feasible y is f*", experiments.TWO_POINTS)
    ],
    "barrier.constraint-decay": [WrongMethod("g(x(t)) = g(x⁰)·exp(−τt)", bugs.flow_two_percent_fast)],
    "barrier.neutral": [WrongMethod("g(x(t)) = g(x⁰)·exp(−τt)", flow_with_a_leak)],
    "barrier.descent": [WrongMethod("(2.7)", bugs.flow_two_percent_fast)],
    "barrier.relaxation": [
        WrongMethod("f(x(t)) never rises", flow_uphill),
        BrokenHypothesis("f(x(t)) never rises", experiments.STABLE),
    ],
    "barrier.invariant": [
        WrongMethod(label, bugs.flow_with_a_floor_under_theta)
        for label in ("on a side, ẋ has no part across it", "x stays above its lower bounds")
    ],
    "barrier.approaches-set.corrected": [
        WrongMethod("the distance from X is at most |g(x⁰)|·exp(−τt)/σ", flow_five_percent_slow),
        WrongMethod("x approaches X", flow_with_weak_feedback),
    ],
    "barrier.lemma1": STATIONARY,
    "barrier.lemma2": [
        StrongerConstant("0 < the least eigenvalue of Γ", SquareOrSine, "__call__", theta_of_either_sign)
    ],
    "barrier.lemma3": STATIONARY,
    "barrier.thm1.local-minimum": [BrokenHypothesis("0 < f(x) − f(x*)", experiments.SADDLES)],
    "barrier.thm2.spectrum": [
        WrongMethod("the Jacobian is −Q", bugs.flow_two_percent_fast),
        WrongMethod("they are (3.3), τ and (3.6)", bugs.flow_two_percent_fast),
        WrongMethod("they are positive", flow_away_from_the_solution),
    ],
    "barrier.thm2.rate": [
        *(WrongMethod(label, flow_five_percent_slow) for label in ("(3.7)", "(3.1)", SLOWER)),
        WrongMethod(ARRIVES, flow_with_weak_feedback),
    ],
    "barrier.thm3.rate": [
        WrongMethod("the spectral radius is at most ρ", bugs.step_two_percent_short),
        *(WrongMethod(label, step_a_tenth_short) for label in (MODES, SLOWER, ARRIVES)),
    ],
    "barrier.thm4.local-minimum": [BrokenHypothesis("0 < f(x) − f(x*)", INEQUALITY_SADDLES)],
    "barrier.thm5.rate.corrected": [
        *(WrongMethod(label, inequality_step_a_tenth_short) for label in ("|z⁺| ≤ ρ|z| + αK|z|²", SLOWER, ARRIVES)),
        WrongMethod("x stays above its lower bounds", inequality_step_with_a_push),
    ],
}
IDENTITIES = []
