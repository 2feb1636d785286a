"""Results: the plain data, the figures that follow from it, and the folders that keep it."""
