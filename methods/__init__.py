"""Holds the papers' methods, the integrator that runs them, and the solvers of their subproblems."""
