"""Rolling-horizon operation."""

from ufls_dsl.simulation.rolling import simulate

__all__ = ["simulate"]
