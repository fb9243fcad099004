"""Follows a method's trajectory with error bounds, and linearises the method."""
