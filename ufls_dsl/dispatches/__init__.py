"""Read a dispatch from a table, a PyPSA network or a result folder."""
