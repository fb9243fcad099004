"""Finds a counterexample, shrinks it and confirms it."""
