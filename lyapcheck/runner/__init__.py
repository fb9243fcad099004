"""Runs claims: a job becomes tasks for workers, and their results a run folder."""
