"""The language server. All that it knows comes from the loader, the schema and the reference."""
