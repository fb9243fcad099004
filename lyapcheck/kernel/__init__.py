"""The kernel decides every proof. It uses the standard library alone, and no floating-point number.

Read it in this order:

- `algebra.py` has rational functions with fractions as coefficients, and vectors in any dimension.
- `expressions.py` reads the formulas of a proof's file.
- `box.py` finds the sign of a polynomial on a box.
- `scope.py` holds what is known at one place in a proof.
- `rules.py` derives facts from axioms, hypotheses, squares and signs.
- `runs.py` has iterations and flows: induction, the derivative, and the premises of the classical lemmas.
- `lines.py` checks a statement and its proof, line by line.
- `words.py` prints the statement.

Copy this folder anywhere, and run `python -S -m kernel PROOF.json` beside it.
"""
