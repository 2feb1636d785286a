"""A window taken apart into its whole-unit steps."""
