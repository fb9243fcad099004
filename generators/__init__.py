"""Generates functions, sets and problems whose constants are known and whose solutions are planted."""
