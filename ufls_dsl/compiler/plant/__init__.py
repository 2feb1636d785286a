"""What the plant can do and what it costs, with no regard to frequency."""
