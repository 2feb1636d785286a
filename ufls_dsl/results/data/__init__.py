"""Schedules, checks and outcomes as plain data."""
