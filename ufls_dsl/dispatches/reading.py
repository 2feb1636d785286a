"""Reads a dispatch from any of the sources that docs/dispatches.md describes."""

import os

import pandas as pd

from ufls_dsl.argument_checks import checked_path, wrong_kind
from ufls_dsl.dispatches.building import build_dispatch
from ufls_dsl.dispatches.options import saying_where_options_go, split_options
from ufls_dsl.dispatches.tables import read_frame, read_table_file
from ufls_dsl.ir import Model
from ufls_dsl.results.data.dispatch import Dispatch


def read_dispatch(model: Model, source: object) -> Dispatch:
    """`source` is a path or a pandas frame."""
    if isinstance(source, pd.DataFrame):
        return build_dispatch(model, read_frame(model, source, "the frame"), "the frame")
    if not isinstance(source, str | os.PathLike):
        raise wrong_kind("dispatch", source, "a path or a pandas frame")
    given = checked_path("dispatch", source)
    path, options = split_options(given)
    with saying_where_options_go(path.name):
        readings = read_table_file(model, path, options)
    return build_dispatch(model, readings, str(given))
