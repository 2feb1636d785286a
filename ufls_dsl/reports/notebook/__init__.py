"""What a Python session shows: short text, summaries for Jupyter, and charts as figures."""
