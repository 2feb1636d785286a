"""The swing equation and the geometry of the nadir condition."""
