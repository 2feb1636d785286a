"""Reports for the terminal, laid out for 80 columns."""
