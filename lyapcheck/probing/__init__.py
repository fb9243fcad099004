"""Checks a claim whose code is a black box: it is run on plain arrays, and observed through its oracles."""
