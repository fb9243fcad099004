"""These are the names of the two curves in a figure of one of the papers' inequalities along a trajectory.

An inequality whose label is itself a formula, such as "r² ≤ r₀² q(α)ⁿ", needs no entry.
"""

_FALL_OF_R2 = "r₀² − r²"
_SETTLES = {"x stays at one point": ("the distance from the last point", "the threshold of convergence")}

CURVES: dict[str, dict[str, tuple[str, str]]] = {
    "projection": {
        "(2.10)": ("∫|ẋ|² dt/α", "f(x⁰) − f(x)"),
        "(2.15)": ("(1 − αL/4) ∫|ẋ|² dt", _FALL_OF_R2),
        "(2.18) with its ½": ("∫|ẋ|² dt", "the fall of r²/2 + αD"),
        "(2.32)": ("r²", "r₀² exp(−2s(α)t)"),
        "(3.12)": ("∫((β² − μ(1 + αN))|ẋ|² + μ²|ẍ|²) dt", "Φ(0) − Φ(t)"),
        "(3.27)": ("μ(r²)′ + (β − μ²)r²", "V₀ exp(−μt)"),
        "the bound on r²": ("r²", "K exp(−μt) + (r₀² − K) exp(−(β/μ − μ)t)"),
        **_SETTLES,
    },
    "prediction": {
        "(5.9) integrated": ("∫|v̇|² dt", _FALL_OF_R2),
        "(6.2)": ("r²", "r₀² exp(−2s(α)t)"),
        "r ≤ ρ from T on": ("r", "ρ"),
        "r ≤ αγ from T on": ("r", "αγ"),
    },
    "interior": {"(A1.16)": ("∫|ẋ|² dt", _FALL_OF_R2), **_SETTLES},
    "barrier": {"no slower than the rate": ("|x − x*| in the eigenbasis of Q", "its exponential bound")},
    "fourth-order": _SETTLES,
}
"""Each paper has its own, by the inequality's label."""
