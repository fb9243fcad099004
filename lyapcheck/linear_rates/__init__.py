"""Finds a method's Lyapunov function, and with it a linear rate. Throughout, L = 1."""
