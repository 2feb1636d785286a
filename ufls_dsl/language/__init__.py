"""The `.ufls` language: text to syntax tree to IR, with units checked."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["load_model", "load_studies", "parse_model", "parse_quantity"]

if TYPE_CHECKING:
    from ufls_dsl.language.loading import load_model, load_studies, parse_model, parse_quantity
else:

    def __getattr__(name: str) -> object:
        """The loader needs pandas, for which the parser alone should not wait."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("ufls_dsl.language.loading"), name)
