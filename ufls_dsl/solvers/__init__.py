"""The back ends, and the standard form that they all take."""
