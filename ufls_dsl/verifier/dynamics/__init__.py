"""Frequency in a model with dynamics. Importing any of it loads numba, so others do so late."""
