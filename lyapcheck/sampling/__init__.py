"""Judges a claim on each drawn instance, and then on all of them together."""
