"""The tracer runs a claim's own code on symbols, and writes down the statement that the kernel is to check.

It is trusted to write down what the code says. `tracer.py` and `parts.py` trace a user's claim for given parameters,
and `general.py`, `functions.py` and `run_tape.py` for all of them; `models.py` traces a paper's claim. `guard.py` and
`general_guard.py` check a user's trace against runs on plain arrays.
"""
