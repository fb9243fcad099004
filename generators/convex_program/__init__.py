"""Defines convex programs with inequalities, their families and their sets of solutions."""
