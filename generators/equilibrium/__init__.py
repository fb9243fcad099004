"""Defines equilibrium problems and games, and their families."""
