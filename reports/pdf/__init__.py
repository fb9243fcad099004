"""Makes the PDF report."""
