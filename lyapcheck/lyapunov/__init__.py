"""Finds proofs for every step, time and parameter, by way of potentials. Nothing here is trusted.

`reader.py` turns a tape's formulas into rational functions, and `scaling.py` lets it set L to 1. `inequalities.py`
proves one inequality on the whole domain, and `failures.py` looks for a state at which it is false. `sequences.py`
proves what a run keeps without a potential. `potentials.py` has the three goals, `templates.py` searches for a
potential, and `theorems.py` puts them together.
"""
