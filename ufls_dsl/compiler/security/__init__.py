"""The frequency limits of each contingency, and the load shedding that helps to meet them."""
