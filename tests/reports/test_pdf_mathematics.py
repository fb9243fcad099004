import json
import random

import pytest
import typst

from reports.pdf.mathematics import calculated, formula, typeset

SLASH = r'class("normal", \/)'


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("r₀²", "attach(r, br: 0, tr: 2)"),
        ("p*ᵢ", r"attach(p, br: i, tr: \u{2217})"),
        ("βᵢ″", "attach(β, br: i, tr: primes(#2))"),
        ("ẍ v̇ ū", "dot.double(x) dot(v) macron(u)"),
        ("dV", "d V"),
        ("λ_min", 'attach(λ, br: op("min"))'),
        ("10^(−9)", r"attach(10, tr: \u{2212} 9)"),
        ("√2 L", "sqrt(2) L"),
        ("√(β³)", "sqrt(attach(β, tr: 3))"),
        ("α L/4", f"α L {SLASH} 4"),
        ("L/2 r", "frac(L, 2) r"),
        ("L/2 Σ p", "frac(L, 2) sum p"),
        ("P/(2 α) r", "frac(P, 2 α) r"),
        ("f(t)/2 r", r"frac(f lr(\u{28} t \u{29}), 2) r"),
        ("|a |b||²", r"attach(lr(\u{7c} a lr(\u{7c} b \u{7c}) \u{7c}), tr: 2)"),
        ("≠", r"\u{2260}"),
    ],
)
def test_translation(text, source):
    assert formula(text).split() == source.split()


def test_only_paired_dollars_are_mathematics():
    assert typeset("if $x$ costs $5") == ["if ", {"math": "x", "may_break": False}, " costs $5"]


def test_a_line_of_a_calculation_has_its_words_and_its_matrices():
    first, comma, words, last = calculated("A = ((0, 1), (2, 3)), the Jacobian at x*")
    assert "mat(0, 1; 2, 3)" in first["math"]
    assert (comma, words, last["math"]) == (", ", "the Jacobian at ", formula("x*"))
    assert calculated("(A2.5) is false") == ["(A2.5) is false"]
    assert calculated("my_step = 1") == ["my_step = 1"]


def test_any_text_compiles_and_none_runs():
    pieces = [*"#$\\\"'`()[]{}⟨⟩|‖/^_*,;:.&@<>=-√Σ½²₀ᵀ′ \n1xẋ\u0307\u0338中", "//", "/*", "panic()", "#panic()", "tr"]
    draw = random.Random(0)
    texts = ["".join(draw.choices(pieces, k=draw.randint(1, 10))) for _ in range(1500)]
    texts += [piece * 300 for piece in ("(", "√", "x^(", "|x ", "x\u0307\u0307", "1/2 ")] + ["x" + "\u0307" * 300]
    program = b'#for source in json(bytes(sys.inputs.all)) { par(eval("$" + source + "$")) }'
    lines = [piece["math"] for text in texts for piece in calculated(text) if isinstance(piece, dict)]
    inputs = {"all": json.dumps([*map(formula, texts), *lines])}
    assert typst.compile(program, ignore_system_fonts=True, sys_inputs=inputs).startswith(b"%PDF")
