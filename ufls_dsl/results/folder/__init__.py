"""The format of result folders."""

from ufls_dsl.results.folder.opening import open_folder

__all__ = ["open_folder"]
