"""Poses a traced inequality as a semidefinite program, solves it, and rounds the solution. Nothing here is trusted."""
