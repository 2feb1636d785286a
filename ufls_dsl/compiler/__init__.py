"""IR and window to cvxpy, one file for each family of constraints."""
