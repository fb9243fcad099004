"""Writes and reads the run folder, compares runs, and makes the PDF. It never runs a method."""
