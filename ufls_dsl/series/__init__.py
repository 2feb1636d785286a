"""Data files to checked, aligned time series."""
