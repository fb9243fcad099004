"""Defines nonconvex programs around a Kuhn–Tucker point, and their families."""
