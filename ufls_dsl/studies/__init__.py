"""Comparisons of cases."""
