"""Functions, sets and problems with known constants and planted solutions, and users' problem files."""
