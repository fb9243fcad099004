"""Induction over an iteration, and the derivative along a flow."""

import pytest

from lyapcheck.kernel.words import statement
from tests.lyapcheck.kernel.writing import assume, document, fault, function, prove, run, then

CONVEX = [
    {"vectors": "x0 best"},
    function("f", gradient="df"),
    function("df", "vector"),
    {"axiom": "convex", "at": {"a": "vector", "b": "vector"}, "states": "f(b) + df(b) @ (a - b) <= f(a)"},
]
SMOOTH = {
    "axiom": "smooth",
    "at": {"a": "vector", "b": "vector"},
    "states": "f(a) <= f(b) + df(b) @ (a - b) + (a - b) @ (a - b)/2",
}
BOUND = "{0}*(f(x) - f(best)) + (x - best) @ (x - best)/2 <= (x0 - best) @ (x0 - best)/2"


def rate(clock, divisor):
    states = f"{clock}*(f(x) - f(best)) <= (x0 - best) @ (x0 - best)/{divisor}"
    return then(states, ["sum", "V", ["times", "1/2", ["square", "x - best"]]])


def descent(step="x - df(x)", divisor=2):
    by = ["sum", "V", ["times", "k + 1", ["axiom", "smooth", "y", "x"]], ["axiom", "convex", "best", "x"]]
    along = [prove("V", [*by, ["times", "k/2", ["square", "df(x)"]]])]
    proof = {"V": BOUND.format("k")}, [prove("V", ["sum"])], along, rate("k", divisor)
    return [*CONVEX, SMOOTH, run("iteration", {"x": "x0"}, {"x": "y"}, *proof, step=[{"let": "y", "be": step}])]


def gradient_flow(velocity="-df(x)", divisor=2):
    along = {"V": [prove("V", ["sum", ["axiom", "convex", "best", "x"], ["times", "t", ["square", "df(x)"]]])]}
    proof = {"V": BOUND.format("t")}, [prove("V", ["sum"])], along, rate("t", divisor)
    return [*CONVEX, run("flow", {"x": "x0"}, {"x": velocity}, *proof)]


def test_gradient_descent_has_its_rate_at_every_step():
    assert fault(*descent()) == ""
    assert "“V”, its terms do not add up" in fault(*descent(step="x - 3*df(x)"))
    assert "“it”, its terms do not add up" in fault(*descent(divisor=5))


def test_the_gradient_flow_has_its_rate_at_every_time():
    assert fault(*gradient_flow()) == ""
    assert "“V”, its terms do not add up" in fault(*gradient_flow(velocity="df(x)"))
    assert "“it”, its terms do not add up" in fault(*gradient_flow(divisor=5))


def test_a_run_is_printed_without_its_invariant():
    assert statement(document(*descent()))[-5:] == [
        "Let an iteration start at k = 0 from x = x0. From a state:",
        "  Let y = x - df(x).",
        "  The next x is y.",
        "At every k ≥ 0:",
        "  Then “it” holds: k*(f(x) - f(best)) <= (x0 - best) @ (x0 - best)/2.",
    ]
    assert "  dx/dt = -df(x)." in statement(document(*gradient_flow()))


def scalar(kind, start, following, states, first, along, *, given=(), claims=None, **more):
    """Returns the fault of a run of one number x, which claims its own invariant."""
    along = [prove("I", along)] if kind == "iteration" else {"I": [prove("I", along)]}
    proof = {"I": states}, [prove("I", first)] if first else [], along, claims or then(states, "I")
    return fault({"numbers": "c w_i"}, *given, run(kind, {"x": start}, {"x": following}, *proof, **more))


KINDS = pytest.mark.parametrize("kind", ["iteration", "flow"])
ONE, NOTHING = ["sign", "1"], ["sum"]


def test_induction_advances_the_clock_by_one():
    assert scalar("iteration", "0", "x + 2*k + 1", "x == k**2", NOTHING, "I") == ""
    assert "do not add up" in scalar("iteration", "0", "x + 2*k", "x == k**2", NOTHING, "I")


def test_a_step_may_start_at_0_and_a_derivative_is_taken_after_it():
    assert "may be 0" in scalar("iteration", "1", "x*k/k", "0 < x", ONE, "I")
    assert scalar("flow", "1", "1/t", "0 < x", ONE, ["inverse", "t"]) == ""
    assert "give ≥" in scalar("flow", "1", "0", "0 < x", ONE, NOTHING, claims=then("0 < t", "t"))


@KINDS
def test_the_invariant_must_hold_at_the_start(kind):
    along, same = ("I", "x") if kind == "iteration" else (NOTHING, "0")
    assert scalar(kind, "1", same, "0 < x", ONE, along) == ""
    assert "not proved" in scalar(kind, "-1", same, "0 < x", None, along)
    assert "missing" in scalar(kind, "-1", same, "0 < x", "I", along)
    assert "give =" in scalar(kind, "0", same, "0 < x", NOTHING, along)


@KINDS
def test_what_a_step_supposes_serves_neither_the_start_nor_the_claims(kind):
    step = assume(a="0 <= c")
    following, along = ("x + c", ["sum", "I", "a"]) if kind == "iteration" else ("c", "a")
    assert scalar(kind, "0", following, "0 <= x", NOTHING, along, step=step) == ""
    assert "missing" in scalar(kind, "c", following, "0 <= x", "a", along, step=step)
    assert "missing" in scalar(kind, "0", following, "0 <= x", NOTHING, along, step=step, claims=then("0 <= c", "a"))


@KINDS
def test_a_claim_is_about_any_state_and_not_the_first(kind):
    along = ["sum", "I", ONE] if kind == "iteration" else ONE
    following = "x + 1" if kind == "iteration" else "1"
    assert "do not add up" in scalar(kind, "0", following, "0 <= x", NOTHING, along, claims=then("x <= 0", NOTHING))


@KINDS
def test_an_invariant_shadows_no_fact_and_sees_no_name_of_the_step(kind):
    along, same = ("I", "x") if kind == "iteration" else (NOTHING, "0")
    assert "two facts" in scalar(kind, "1", same, "0 < x", ONE, along, given=assume(I="0 < c"))
    assert "missing" in scalar(kind, "1", same, "0 < y", ONE, along, step=[{"let": "y", "be": "x"}])


@KINDS
@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"clock": "x"}, "misnamed"),
        ({"clock": "c"}, "new name"),
        ({"next": {}}, "misnamed"),
        ({"start": {"x": "w_i"}}, "depends on i"),
        ({"next": {"x": "w_i"}}, "depends on i"),
        ({"next": {"x": "v"}}, "changes kind"),
        ({"step": [{"goal": "hidden", "states": "1 <= 0"}]}, "sets no goal"),
        ({"invariant": {"states": {"I": "0 <= w_i"}}}, "depends on i"),
        ({"claims": []}, "no goal"),
    ],
)
def test_a_misdeclared_run(kind, change, why):
    given, line = [{"numbers": "c w_i"}, {"vectors": "v"}], run(kind, {"x": "0"}, {"x": "x"}, {}, [], [], [])
    line["claims"] = then("0 <= x**2", ["square", "x"])
    assert fault(*given, line) == ""
    assert why in fault(*given, line | change)


def test_a_run_takes_no_earlier_goal_with_it_and_is_no_part_of_a_proof():
    *given, line = descent()
    assert "before any goal" in fault(*given, {"goal": "false", "states": "1 <= 0"}, line)
    assert "before any goal" in fault(*given, {"proof": [line]})


def test_a_flow_may_not_use_the_inequality_that_it_is_proving():
    assert "missing" in scalar("flow", "0", "x/t", "0 <= x", NOTHING, ["times", "1/t", "I"])  # −t is a solution


def test_a_derivative_that_is_not_negative_keeps_no_equation():
    assert "one inequality" in scalar("flow", "0", "1", "0 == x", NOTHING, ONE)


def test_a_flow_may_use_the_inequalities_before_it():
    def in_order(*names):
        states = {name: {"X": "0 <= x", "V": "0 <= v"}[name] for name in names}
        first, along = [prove(name, NOTHING) for name in names], {"X": [prove("X", "V")], "V": [prove("V", ONE)]}
        return fault(run("flow", {"x": "0", "v": "0"}, {"x": "v", "v": "1"}, states, first, along, then("0 <= x", "X")))

    assert in_order("V", "X") == ""
    assert "missing" in in_order("X", "V")


def test_an_exponent_is_a_constant():
    assert scalar("flow", "1", "c*x", "0 < x", ONE, NOTHING, exponents={"I": "c"}) == ""
    assert "do not add up" in scalar("flow", "1", "c*x", "0 < x", ONE, NOTHING)
    # From 0, ẋ = x/t has the solution −t.
    assert "missing" in scalar("flow", "0", "x/t", "0 <= x", NOTHING, NOTHING, exponents={"I": "1/t"})
    step = [{"let": "r", "be": "1/t"}]
    assert "missing" in scalar("flow", "0", "r*x", "0 <= x", NOTHING, NOTHING, exponents={"I": "r"}, step=step)


@pytest.mark.parametrize(
    ("quantity", "derivative"),
    [
        ("x*x*t", "x**2 + 2*x*t*c"),
        ("(x - t)**3", "3*(x - t)**2*(c - 1)"),
        ("-x/(1 + t)", "x/(1 + t)**2 - c/(1 + t)"),
        ("t*(u @ u)", "u @ u + 2*t*(u @ v)"),
        ("(u/(1 + t)) @ v", "v @ v/(1 + t) - u @ v/(1 + t)**2"),
        ("f(t*u) - f(0*u)", "df(t*u) @ (u + t*v)"),
        ("t*g(c)*norm(v)", "g(c)*norm(v)"),
    ],
)
def test_the_rules_of_differentiation(quantity, derivative):
    def with_slope(slope):
        states, along = {"I": f"0 <= {quantity}"}, {"I": [prove("I", "a")]}
        proof = states, [prove("I", NOTHING)], along, then(states["I"], "I")
        line = run("flow", {"x": "0", "u": "0*v"}, {"x": "c", "u": "v"}, *proof, step=assume(a=f"0 <= {slope}"))
        return fault({"numbers": "c"}, {"vectors": "v"}, *CONVEX[1:3], function("g"), line)

    assert with_slope(derivative) == ""
    assert "do not add up" in with_slope(f"{derivative} + c")


@pytest.mark.parametrize("quantity", ["g(x) - g(0)", "g(t) - g(0)", "-sqrt(x**2)", "-total(x*w_i)"])
def test_a_function_with_no_gradient_has_no_derivative(quantity):
    assert "missing" in scalar("flow", "0", "1", f"0 <= {quantity}", NOTHING, NOTHING, given=[function("g")])


def test_an_invariant_of_a_flow_has_no_pole():
    assert "may be 0" in scalar("flow", "-1", "1", "0 <= -1/x", ONE, ["square", "1/x"])
