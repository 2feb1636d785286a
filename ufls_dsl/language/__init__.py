"""Text to syntax tree to IR."""
