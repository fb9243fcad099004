"""Judges a claim: on one instance, and then on all of them."""
