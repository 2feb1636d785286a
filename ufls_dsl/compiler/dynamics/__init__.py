"""Security for a model with damping, services that follow frequency, or relay stages."""
