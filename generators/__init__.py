"""Generates random functions, operators, sets and problems whose constants and solutions are known by construction."""
