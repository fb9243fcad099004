"""Writes a witness out for a reader: its problem in formulas, its calculation, a picture and a script."""
