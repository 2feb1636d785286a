"""Rolling operation."""
