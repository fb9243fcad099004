"""Each class of problems has a file: its words, interpolation conditions, random members and interpolants."""
