"""Writes a PyPSA network as a `.ufls` model with its tables. docs/import.md has the mapping."""

from ufls_dsl.importers.pypsa.importing import import_pypsa

__all__ = ["import_pypsa"]
