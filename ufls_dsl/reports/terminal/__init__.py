"""The renderer for the terminal, which lays reports out for 80 columns."""
