"""Branch and bound on a single step."""
