"""Files in other formats to `.ufls` models."""
