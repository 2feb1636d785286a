"""Lays out the text of a model in one style. It needs the parser, and nothing that is slower."""

from ufls_dsl.formatter.files import format_file
from ufls_dsl.formatter.layout import format_source

__all__ = ["format_file", "format_source"]
