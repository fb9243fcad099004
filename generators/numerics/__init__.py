"""Holds exact numbers, the tolerance policy, and the errors that stop a computation."""
