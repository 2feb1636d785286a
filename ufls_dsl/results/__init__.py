"""Schedules, checks and costs as plain data."""
