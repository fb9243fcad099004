"""Checks, by experiment, the theorems of five papers on continuous-time optimisation."""
