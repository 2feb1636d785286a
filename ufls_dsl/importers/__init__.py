"""Converts files in other formats to `.ufls` models."""
