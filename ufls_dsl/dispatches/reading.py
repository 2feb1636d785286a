"""Reads a dispatch from any of the sources that docs/dispatches.md describes."""

import os
from pathlib import Path

import pandas as pd

from ufls_dsl.argument_checks import checked_path, wrong_kind
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.building import build_dispatch
from ufls_dsl.dispatches.networks import network_of, read_network
from ufls_dsl.dispatches.options import saying_where_options_go, split_options
from ufls_dsl.dispatches.outcomes import read_outcome
from ufls_dsl.dispatches.readings import Readings
from ufls_dsl.dispatches.tables import read_frame, read_table_file
from ufls_dsl.importers.pypsa.csv_folder import read_folder
from ufls_dsl.importers.pypsa.netcdf import read_netcdf
from ufls_dsl.ir import Model
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.folder.manifest import MANIFEST
from ufls_dsl.results.folder.storing import WORKBOOK, open_folder
from ufls_dsl.series import ReadOptions

_NETCDF = (".nc", ".nc4", ".netcdf")


def read_dispatch(model: Model, source: object) -> Dispatch:
    """`source` is a path, a pandas frame, a solved `pypsa.Network`, a `Result` or a `Run`."""
    if isinstance(source, Result | Run):
        return read_outcome(model, source, "the solve" if isinstance(source, Result) else "the run")
    if isinstance(source, pd.DataFrame | pd.Series):
        with saying_where_options_go(None):
            readings = read_frame(model, pd.DataFrame(source), "the frame")
            return build_dispatch(model, readings, readings.source)
    if hasattr(source, "export_to_csv_folder"):
        readings = read_network(model, network_of(source), "the network", ReadOptions())
        return build_dispatch(model, readings, readings.source)
    if not isinstance(source, str | os.PathLike):
        needed = "a path, a pandas frame, a solved PyPSA network, or a result"
        raise wrong_kind("dispatch", source, needed)
    given = checked_path("dispatch", source)
    path, options = split_options(given)
    if os.access(path / MANIFEST, os.F_OK):
        if options != ReadOptions():
            raise InputError.of(f"{path} is a result folder, which takes no options")
        return read_outcome(model, open_folder(path), str(given))
    if path.name == WORKBOOK and os.access(path.parent / MANIFEST, os.F_OK):
        hint = f"give its folder, {path.parent}"
        raise InputError.of(f"{path} is laid out to print, and cannot be read as a dispatch", hint)
    with saying_where_options_go(path.name):
        return build_dispatch(model, _read_path(model, path, options), str(given))


def _read_path(model: Model, path: Path, options: ReadOptions) -> Readings:
    if path.suffix.lower() in _NETCDF:
        return read_network(model, read_netcdf(path), path.name, options)
    if not os.path.isdir(path):  # noqa: PTH112 (it never raises)
        return read_table_file(model, path, options)
    network = read_folder(path)
    if not network.static:
        raise InputError.of(
            f"the folder {path} holds neither a result nor a PyPSA network",
            "give a table, the folder of one solve or simulation, or one that PyPSA exported",
        )
    return read_network(model, network, network.name, options)
