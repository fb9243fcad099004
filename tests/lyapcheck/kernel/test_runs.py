"""Induction over an iteration, the derivative along a flow, and the premises of the classical lemmas."""

import pytest

from lyapcheck.kernel.words import statement, trusted
from tests.lyapcheck.kernel.writing import assume, document, fault, function, invariant, premises, prove, run, then

CONVEX = [
    {"vectors": "x0 best"},
    function("df", "vector"),
    function("f", derivative="df(z) @ dz"),
    {"axiom": "convex", "at": {"a": "vector", "b": "vector"}, "states": "f(b) + df(b) @ (a - b) <= f(a)"},
]
SMOOTH = {
    "axiom": "smooth",
    "at": {"a": "vector", "b": "vector"},
    "states": "f(a) <= f(b) + df(b) @ (a - b) + (a - b) @ (a - b)/2",
}
BOUND = "{0}*(f(x) - f(best)) + (x - best) @ (x - best)/2 <= (x0 - best) @ (x0 - best)/2"
KINDS = pytest.mark.parametrize("kind", ["iteration", "flow"])
ONE, NOTHING = ["sign", "1"], ["sum"]


def rate(clock, divisor, along):
    states = f"{clock}*(f(x) - f(best)) <= (x0 - best) @ (x0 - best)/{divisor}"
    by = ["sum", "V", ["times", "1/2", ["square", "x - best"]]]
    return then(states, by, invariant("V", BOUND.format(clock), NOTHING, along))


def descent(step="x - df(x)", divisor=2):
    by = ["sum", "given", ["times", "k + 1", ["axiom", "smooth", step, "x"]], ["axiom", "convex", "best", "x"]]
    along = [*by, ["times", "k/2", ["square", "df(x)"]]]
    return [*CONVEX, SMOOTH, *run("iteration", {"x": "x0"}, {"x": step}), *rate("k", divisor, along)]


def gradient_flow(velocity="-df(x)", divisor=2):
    along = ["sum", ["axiom", "convex", "best", "x"], ["times", "t", ["square", "df(x)"]]]
    return [*CONVEX, *run("flow", {"x": "x0"}, {"x": velocity}), *rate("t", divisor, along)]


def test_gradient_descent_has_its_rate_at_every_step():
    assert fault(*descent()) == ""
    assert "“along the run”, its terms do not add up" in fault(*descent(step="x - 3*df(x)"))
    assert "“it”, its terms do not add up" in fault(*descent(divisor=5))


def test_the_gradient_flow_has_its_rate_at_every_time():
    assert fault(*gradient_flow()) == ""
    assert "“along the run”, its terms do not add up" in fault(*gradient_flow(velocity="df(x)"))
    assert "“it”, its terms do not add up" in fault(*gradient_flow(divisor=5))


def test_a_run_is_printed_without_its_invariant_and_with_its_lemmas():
    assert statement(document(*descent()))[-4:] == [
        "Follow this iteration. All that is said below is said of every k ≥ 0.",
        "  x starts at x0.",
        "  The next value of x is x - df(x).",
        "Then “it” holds: k*(f(x) - f(best)) <= (x0 - best) @ (x0 - best)/2.",
    ]
    assert "  The derivative of x is -df(x)." in statement(document(*gradient_flow()))
    assert trusted(document(*descent())) == []
    assert trusted(document(*gradient_flow()))[1:] == ["Grönwall's lemma holds"]


def scalar(kind, start, following, states, first, along, *, given=(), after=(), claims=None, **more):
    """Returns the fault of a run of one number x, which claims its own invariant unless it is given a claim."""
    proof = then(*(claims or (states, "I")), invariant("I", states, first, along, **more))
    return fault({"numbers": "c w_i"}, *given, *run(kind, {"x": start}, {"x": following}), *after, *proof)


def test_induction_advances_the_clock_by_one():
    assert scalar("iteration", "0", "x + 2*k + 1", "x == k**2", NOTHING, "given") == ""
    assert "do not add up" in scalar("iteration", "0", "x + 2*k", "x == k**2", NOTHING, "given")


def test_a_step_may_start_at_0_and_a_derivative_is_taken_after_it():
    assert "may be 0" in scalar("iteration", "1", "x*k/k", "0 < x", ONE, "given")
    assert scalar("flow", "1", "1/t", "0 < x", ONE, ["inverse", "given"]) == ""
    assert "give ≥" in scalar("flow", "1", "0", "0 < x", ONE, NOTHING, claims=("0 < t", "t"))


@KINDS
def test_the_invariant_must_hold_at_the_start(kind):
    along, same = ("given", "x") if kind == "iteration" else (NOTHING, "0")
    assert scalar(kind, "1", same, "0 < x", ONE, along) == ""
    assert "not proved" in scalar(kind, "-1", same, "0 < x", None, along)
    assert "missing" in scalar(kind, "-1", same, "0 < x", "I", along)
    assert "give =" in scalar(kind, "0", same, "0 < x", NOTHING, along)


@KINDS
def test_a_claim_is_about_any_state_and_not_the_first(kind):
    along, following = (["sum", "given", ONE], "x + 1") if kind == "iteration" else (ONE, "1")
    assert "do not add up" in scalar(kind, "0", following, "0 <= x", NOTHING, along, claims=("x <= 0", NOTHING))


@KINDS
@pytest.mark.parametrize("name", [{"let": "y", "be": "x"}, {"numbers": "y"}, {"least": "y", "of": ["x", "x"]}])
def test_an_invariant_reads_only_constants_and_the_state(kind, name):
    """Such a name would stand still while the state moves."""
    assert "no function of the state" in scalar(kind, "1", "-x", "0 < y", ONE, "given", after=[name])


@KINDS
def test_a_start_is_a_constant(kind):
    assert "not constant" in fault(*run(kind, {"x": "1", "y": "x"}, {}), *then("0 <= 0", NOTHING))
    assert "depends on i" in scalar(kind, "w_i", "x", "0 <= x", NOTHING, NOTHING)
    assert "depends on i" in scalar(kind, "0", "w_i", "0 <= x", NOTHING, NOTHING)


def test_no_induction_within_a_case_of_the_state():
    """Where x ≤ 0, the next x is at most 1. That does not make x ≤ 1 hold at every step."""

    def within(condition):
        proof = [invariant("I", "x <= 1", ONE, "case"), prove("it", "I")]
        cases = {"if": condition, "name": "case", "then": proof, "else": [prove("it", NOTHING)]}
        lines = run("iteration", {"x": "0"}, {"x": "x + 1"})
        return fault({"numbers": "c"}, *lines, {"goal": "it", "states": "x <= 1"}, {"proof": [cases]})

    assert "within a case" in within("x <= 0")
    assert "do not add up" in within("c <= 0")


def test_a_flow_may_not_use_the_inequality_that_it_is_proving():
    """From 0, ẋ = x/t has the solution −t."""
    assert "missing" in scalar("flow", "0", "x/t", "0 <= x", NOTHING, ["times", "1/t", "I"])
    assert "do not add up" in scalar("flow", "0", "x/t", "0 <= x", NOTHING, ["times", "1/t", "given"])
    assert "not constant" in scalar("flow", "0", "x/t", "0 <= x", NOTHING, NOTHING, exponent="1/t")


def test_an_exponent_lets_a_flow_keep_a_sign():
    assert scalar("flow", "1", "c*x", "0 < x", ONE, NOTHING, exponent="c") == ""
    assert "do not add up" in scalar("flow", "1", "c*x", "0 < x", ONE, NOTHING)


def test_a_flow_keeps_no_equation_and_has_no_next_state():
    assert "no equation" in scalar("flow", "0", "1", "0 == x", NOTHING, ONE)
    assert "no next state" in scalar("flow", "1", "1", "1 <= x", NOTHING, ONE, next="J")


@pytest.mark.parametrize(
    ("quantity", "derivative"),
    [
        ("x*x*t", "x**2 + 2*x*t*c"),
        ("(x - t)**3", "3*(x - t)**2*(c - 1)"),
        ("x**0 - 1 + x", "c"),
        ("-x/(1 + t)", "x/(1 + t)**2 - c/(1 + t)"),
        ("sqrt(1 + t) - 1", "1/(2*sqrt(1 + t))"),
        ("t*(u @ u)", "u @ u + 2*t*(u @ v)"),
        ("(u/(1 + t)) @ v", "v @ v/(1 + t) - u @ v/(1 + t)**2"),
        ("f(t*u) - f(0*u)", "df(t*u) @ (u + t*v)"),
        ("t*g(c)*norm(v)", "g(c)*norm(v)"),
    ],
)
def test_the_rules_of_differentiation(quantity, derivative):
    def with_slope(slope):
        lines = [*run("flow", {"x": "0", "u": "0*v"}, {"x": "c", "u": "v"}), *assume(a=f"0 <= {slope}")]
        proof = then(f"0 <= {quantity}", "I", invariant("I", f"0 <= {quantity}", NOTHING, "a"))
        return fault({"numbers": "c"}, {"vectors": "v"}, *CONVEX[1:3], function("g"), *lines, *proof)

    assert with_slope(derivative) == ""
    assert "do not add up" in with_slope(f"{derivative} + c")


@pytest.mark.parametrize("quantity", ["g(x) - g(0)", "g(t) - g(0)", "-total(x*w_i)"])
def test_a_function_with_no_declared_derivative_has_none(quantity):
    assert "no known derivative" in scalar(
        "flow", "0", "1", f"0 <= {quantity}", NOTHING, NOTHING, given=[function("g")]
    )


def test_an_invariant_of_a_flow_has_no_pole():
    assert "may be 0" in scalar("flow", "-1", "1", "0 <= -1/x", ONE, ["square", "1/x"])


def test_a_goal_after_a_step_needs_its_start_unless_its_condition_leaves_that_out():
    def with_condition(where):
        proofs = premises({"at the start": None, "after a step": NOTHING})
        goal = {"goal": "it", "states": "1 <= x", "where": where}
        return fault(*run("iteration", {"x": "0"}, {"x": "1"}), goal, {"proof": [{"prove": "it", "premises": proofs}]})

    assert with_condition("1 <= k") == ""
    assert "“at the start” is not proved" in with_condition("0 <= k")


@pytest.mark.parametrize(
    ("kind", "following", "by", "why"),
    [
        ("iteration", "(x + p)/2", "1/2", ""),
        ("flow", "3*(p - x)", "3", ""),
        ("iteration", "2*p - x", "2", "too far"),
        ("flow", "x - p", "-1", "move away"),
        ("flow", "p", "1", "does not move so"),
    ],
)
def test_a_part_stays_in_a_convex_set_only_if_it_moves_towards_a_point_of_it(kind, following, by, why):
    def of_set(**convex):
        points = [{"point": name.upper(), "of": "Q", "fields": {"x": name}} for name in ("x0", "p")]
        short = {"axiom": "short", "at": {"a": "Q"}, "states": "a.x @ a.x <= 1"}
        stays = {"stays": "x", "from": "X0", "towards": "P", "by": by, "point": "X"}
        given = [{"vectors": "x0 p"}, {"part": "Q", "words": "a set", **convex}, short, *points]
        return fault(
            *given, *run(kind, {"x": "x0"}, {"x": following}), *then("x @ x <= 1", ["axiom", "short", "X"], stays)
        )

    assert why in (found := of_set(convex=True))
    assert bool(found) == bool(why)
    assert "convex set" in of_set()


def limit(goal, velocity, V, level, proofs, *invariants):
    line = {"prove": "it", "V": V, "rate": "1", "level": level, "premises": premises({"the rate": ONE} | proofs)}
    lines = run("flow", {"x": "x0"}, {"x": velocity})
    return fault({"vectors": "x0"}, *lines, {"goal": "it", **goal}, {"proof": [*invariants, line]})


FALLS = {"W is not negative": ["square", "x"], "V falls": NOTHING}


def test_barbalats_lemma_needs_a_bounded_run():
    bounded = invariant("I", "x @ x <= x0 @ x0", NOTHING, ["times", "2", ["square", "x"]])
    proofs = FALLS | {"the run is bounded": "I"}
    assert limit({"vanishes": "x @ x"}, "-x", "x @ x/2", "x0 @ x0", proofs, bounded) == ""
    assert "not constant" in limit(
        {"vanishes": "x @ x"}, "x", "-x @ x/2", "x @ x", FALLS | {"the run is bounded": NOTHING}
    )
    assert "“V falls”" in limit(
        {"vanishes": "2*x @ x"},
        "-x",
        "x @ x/2",
        "x0 @ x0",
        proofs | {"W is not negative": ["times", "2", ["square", "x"]]},
        bounded,
    )
    assert "the clock" in limit({"vanishes": "x @ x"}, "-x", "x @ x/2 + 0*t", "x0 @ x0", proofs, bounded)


def test_opials_lemma_needs_a_function_that_vanishes_at_the_solution_and_bounds_the_distance():
    proofs = FALLS | {"the level": ["sign", "1/2"], "V bounds the distance": NOTHING, "V is 0 at rest": NOTHING}
    goal = {"vanishes": "x @ x", "to": "0*x0"}
    assert limit(goal, "-x", "x @ x/2", "1/2", proofs) == ""
    assert "“V is 0 at rest”" in limit(goal, "-x", "x @ x/2 + 1", "1/2", proofs | {"V bounds the distance": ONE})
    assert "“V bounds the distance”" in limit(goal | {"to": "x0"}, "-x", "x @ x/2", "1/2", proofs)
    assert "“the level”" in limit(goal, "-x", "x @ x/2", "0", proofs | {"the level": NOTHING})


def test_arrival_needs_a_fall_that_does_not_slow_down():
    proofs = {"V falls": "given", "V has arrived": "given"}
    assert limit({"eventually": "x @ x <= 1"}, "-x/2", "x @ x", "1", proofs) == ""
    assert "“V falls”" in limit({"eventually": "x @ x <= 0"}, "-x/2", "x @ x", "0", proofs)
