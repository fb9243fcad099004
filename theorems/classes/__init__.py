"""Classes of problems, a file for each: its words, interpolation conditions, random members, and member through points."""
