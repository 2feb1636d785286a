"""Frequency-secured scheduling of low-inertia power systems."""
