"""Reads what `Network.export_to_netcdf` writes."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pypsa.sheets import (
    EXPORT_HINT,
    IGNORED_TABLES,
    LISTS,
    PLANT,
    Network,
    Sheet,
    refuse_scenarios,
)

_SIGNATURES = (b"CDF", b"\x89HDF")


def read_netcdf(path: Path) -> Network:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except FileNotFoundError:
        raise InputError.of(f"cannot find {path}", EXPORT_HINT) from None
    except OSError as error:
        raise InputError.of(f"cannot read {path}: {error.strerror}") from None
    if not start.startswith(_SIGNATURES):
        raise InputError.of(f"{path} is not a netCDF file", EXPORT_HINT)
    try:
        import netCDF4
    except ImportError:
        hint = 'install it with `pip install "ufls-dsl[netcdf]"`, or export to a CSV folder'
        raise InputError.of("reading a netCDF file needs the package netCDF4", hint) from None
    try:
        with netCDF4.Dataset(path.resolve()) as dataset:
            dataset.set_auto_mask(False)
            release = str(getattr(dataset, "network_pypsa_version", ""))
            return _network(path, dataset.variables, release)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere inside the library
        raise InputError.of(f"{path} cannot be read as a PyPSA network", EXPORT_HINT) from error


def _network(path: Path, variables: dict[str, Any], release: str) -> Network:
    refuse_scenarios(path.name, len(variables.get("scenario", ())))
    network, left = Network(path.stem, release=release), dict(variables)

    def sheet(title: str, index: str, columns: dict[str, NDArray[Any]]) -> Sheet:
        labels = [str(label) for label in _values(variables[index])]
        return Sheet(f"`{title}` in {path.name}", labels, columns, np.arange(len(labels)) + 1)

    for kind in LISTS:
        index = kind if kind in variables else f"{kind}_i"
        if left.pop(index, None) is None:
            continue
        own = {name: left[name] for name in left if name.startswith(f"{kind}_")}
        static = {name: each for name, each in own.items() if each.dimensions[:1] == (index,)}
        columns = {name.removeprefix(f"{kind}_"): _values(left.pop(name)) for name in static}
        network.static[kind] = sheet(kind, index, columns)
        for name, each in own.items():
            if name.startswith(f"{kind}_t_") and f"{name}_i" in own:
                names, values = _values(left.pop(f"{name}_i")), left.pop(name)
                if kind in PLANT:
                    by_name = values[:].T if each.dimensions[0] == "snapshots" else values[:]
                    columns = dict(zip(map(str, names), by_name, strict=True))
                    attribute = name.removeprefix(f"{kind}_t_")
                    network.series[kind, attribute] = sheet(name, "snapshots", columns)
    network.unread = [
        name
        for name, each in left.items()
        if not name.startswith(IGNORED_TABLES) and each.dimensions != (name,) and each.size
    ]
    return network


def _values(variable: Any) -> NDArray[Any]:
    """Text and times come as objects."""
    values = np.asarray(variable[:])
    if values.size and " since " in getattr(variable, "units", ""):
        import netCDF4

        times = netCDF4.num2date(values, variable.units, only_use_cftime_datetimes=False)
        return np.array([time.isoformat(" ") for time in np.asarray(times).flat], dtype=object)
    return values.astype(str).astype(object) if values.dtype.kind in "OSU" else values
