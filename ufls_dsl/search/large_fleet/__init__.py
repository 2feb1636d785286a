"""Fleets too large to search step by step."""
