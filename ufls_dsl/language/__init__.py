"""The `.ufls` language: text to syntax tree to IR, with units checked."""

from ufls_dsl.language.loading import load_model, load_studies, parse_model, parse_quantity

__all__ = ["load_model", "load_studies", "parse_model", "parse_quantity"]
