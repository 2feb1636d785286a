"""Back ends, limits and honest statuses."""
