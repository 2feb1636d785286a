"""The commands. Each imports what it needs only when it runs, so that `--help` is quick."""

import sys
from collections.abc import Sequence

from ufls_dsl.cli.arguments import compile_parser, ufls_parser
from ufls_dsl.cli.dispatch import dispatch

__all__ = ["compile_main", "main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ufls`, and return its exit code."""
    return dispatch(ufls_parser(), sys.argv[1:] if argv is None else argv)


def compile_main(argv: Sequence[str] | None = None) -> int:
    """Run `ufls-compile`, and return its exit code."""
    return dispatch(compile_parser(), sys.argv[1:] if argv is None else argv)
