"""The tracer runs a claim's own code on symbols, and writes down the statement that the kernel is to check.

`values.py`, `tape.py`, `parts.py`, `tracer.py` and `models.py` are trusted to write down what the code says. For a
user's claim, `guard.py` checks that against runs on plain arrays.
"""
