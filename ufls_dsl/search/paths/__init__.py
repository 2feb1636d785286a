"""A lower bound from dynamic programming over the units online and the charge of a store."""
