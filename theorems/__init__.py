"""Holds the claims: a folder for each paper, and a module for each theorem."""
