"""The run folder, the comparison of runs, and the PDF. Reads records, and never runs a method."""
