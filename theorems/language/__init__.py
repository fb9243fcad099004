"""Defines the language that claims are written in."""
