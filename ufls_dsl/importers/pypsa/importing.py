"""The PyPSA import from start to end: read the network, convert it, and write the model."""

import csv
import re
import tempfile
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np

from ufls_dsl.argument_checks import checked_path, wrong_kind
from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.formatter import format_source
from ufls_dsl.importers.new_files import write_new
from ufls_dsl.importers.pypsa import generators, stores
from ufls_dsl.importers.pypsa.components import Components
from ufls_dsl.importers.pypsa.csv_folder import read_folder
from ufls_dsl.importers.pypsa.netcdf import read_netcdf
from ufls_dsl.importers.pypsa.plant import Plant, Setting
from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.set_points import drop_ignored_set_points
from ufls_dsl.importers.pypsa.sheets import Network
from ufls_dsl.importers.pypsa.snapshots import Steps, read_steps
from ufls_dsl.importers.pypsa.writing import Writer
from ufls_dsl.language import load_model, units
from ufls_dsl.language.mistakes import suggest
from ufls_dsl.language.source import Source, composed
from ufls_dsl.series.layout import TOTAL

_LONGEST_NAME = 150


def import_pypsa(
    source: str | PathLike[str],
    out: str | PathLike[str],
    inertia: Mapping[str, float] | None = None,
    currency: str = "EUR",
) -> tuple[Diagnostic, ...]:
    """Write a netCDF file or a folder of CSV files as the new model `out`, with tables beside it.

    `inertia` is in seconds, by carrier. Returns warnings that name all that was left out.
    """
    source, out = checked_path("source", source), checked_path("out", out)
    inertia = _checked_inertia(inertia)
    if not isinstance(currency, str) or currency not in units.CURRENCIES:
        raise wrong_kind(
            "currency", currency, "an ISO currency code", "give one such as EUR or GBP"
        )
    network, remarks = read_folder(source) if source.is_dir() else read_netcdf(source), Remarks()
    drop_ignored_set_points(network, remarks)
    components = Components(network, remarks)
    has_storage = components.has("storage_units") or components.has("stores")
    steps = read_steps(network, has_storage, remarks)
    plant, demand = _plant(network, components, steps, inertia), _demand(components, steps, remarks)
    if (demand < 0).any():
        remarks.add(
            "the loads add up to less than zero at times, which is a renewable", "negative_load"
        )
        surplus = Setting(np.maximum(-demand, 0), "MW")
        settings = {"available": surplus, "min_output": surplus}
        plant.append(Plant("renewable", "negative_load", "", -demand.min(), settings))
    _check_inertia(plant, inertia, remarks)
    _give_plain_names(plant, remarks)

    writer = Writer(out.stem, steps, currency)
    draft = writer.model(plain_name(network.name), np.maximum(demand, 0), plant, remarks)
    text = format_source(Source(str(out), draft))
    warnings = _try_loading(text, writer.tables, remarks)
    write_new({out: text} | {out.parent / name: table for name, table in writer.tables.items()})
    return (*remarks.as_warnings(), *warnings)


def _checked_inertia(inertia: object) -> dict[str, float]:
    hint = 'give seconds by carrier, as in `{"gas": 5}`'
    if not isinstance(inertia, Mapping | None):
        raise wrong_kind("inertia", inertia, "a mapping", hint)
    for carrier, seconds in (inertia or {}).items():
        if not isinstance(carrier, str) or not isinstance(seconds, Real) or not float(seconds) >= 0:
            raise wrong_kind(f"inertia[{carrier!r}]", seconds, "a time of zero or more", hint)
    return {carrier: float(seconds) for carrier, seconds in (inertia or {}).items()}


def _plant(
    network: Network, components: Components, steps: Steps, inertia: Mapping[str, float]
) -> list[Plant]:
    co2, carriers = {}, network.static.get("carriers")
    if carriers is not None and "co2_emissions" in carriers.columns:
        tonnes = np.nan_to_num(carriers.numbers("co2_emissions")).clip(min=0).tolist()
        co2 = dict(zip(carriers.labels, tonnes, strict=True))
    plant = [
        generators.generator(each, steps, inertia, co2)
        for each in components.each("generators", generators.DEFAULTS, steps.count)
    ]
    for kind, defaults, convert in (
        ("storage_units", stores.UNIT_DEFAULTS, stores.storage_unit),
        ("stores", stores.STORE_DEFAULTS, stores.store),
    ):
        plant += [convert(each, steps) for each in components.each(kind, defaults, steps.count)]
    return [each for each in plant if each is not None]


def _demand(components: Components, steps: Steps, remarks: Remarks) -> Floats:
    loads = list(components.each("loads", {"p_set": 0.0, "sign": -1.0}, steps.count))
    if len(loads) > 1:
        remarks.add("loads that are added up as the demand", *(load.name for load in loads))
    parts = (-load.number("sign") * load.values("p_set") for load in loads)
    return sum(parts, np.zeros(steps.count))


def _check_inertia(plant: list[Plant], inertia: Mapping[str, float], remarks: Remarks) -> None:
    carriers = dict.fromkeys(each.carrier for each in plant if each.kind != "storage")
    for carrier in inertia:
        if carrier not in carriers:
            hint = "give the generators a `carrier`"
            message = f"no generator has the carrier `{carrier}`, to take its inertia"
            raise InputError.of(message, suggest(carrier, carriers) if any(carriers) else hint)
    for each in plant:
        if each.kind == "generator" and each.carrier not in inertia:
            hint = "PyPSA has none; give it as in `--inertia gas=5s`, before adding a contingency"
            if each.carrier:
                remarks.add("carriers whose generators have no inertia", each.carrier, hint=hint)
            else:
                remarks.add("generators that have no carrier, and so no inertia", each.name)


def _give_plain_names(plant: list[Plant], remarks: Remarks) -> None:
    taken = {(each.kind, each.name) for each in plant if each.name == plain_name(each.name)}
    seen = set()
    for each in plant:
        name, copy = plain_name(each.name), 1
        if name != each.name or (each.kind, name) in seen:
            while (each.kind, name) in taken:
                name = f"{plain_name(each.name)}_{(copy := copy + 1)}"
            remarks.add("names that are changed", f"{each.name}` to `{name}")
        each.name, each.carrier = name, each.carrier and plain_name(each.carrier)
        taken.add((each.kind, name))
        seen.add((each.kind, name))


def plain_name(name: str) -> str:
    """The name, changed if need be so that it is not read as a formula, a comment or a total."""
    name = " ".join(composed(name)[:_LONGEST_NAME].split())
    name = "".join(letter if letter.isprintable() else "_" for letter in name)
    name = re.sub('["\ufffd]', "_", name)
    return name if re.match(r"\w", name) and not TOTAL.match(name) else f"_{name}"


def _try_loading(text: str, tables: Mapping[str, str], remarks: Remarks) -> tuple[Diagnostic, ...]:
    """Load the model from a scratch folder, so that no broken files are left behind."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.ufls")
        write_new({path: text} | {Path(folder, name): table for name, table in tables.items()})
        try:
            return tuple(_about(each, tables, remarks) for each in load_model(path).warnings)
        except InputError as error:
            raise InputError(_about(each, tables, remarks) for each in error.diagnostics) from None


def _about(diagnostic: Diagnostic, tables: Mapping[str, str], remarks: Remarks) -> Diagnostic:
    """Name the component in place of the line, since the user has not seen the model yet."""
    span, owner, advice = diagnostic.span, "the imported model", "check this in the network"
    if span is not None and (row := re.match(r"(.+?), row (\d+)", span.cells)):
        line = tables[row[1]].split("\n")[int(row[2]) - 1]
        name = next(csv.reader([line]))[0]
        owner = f"`{name}`"
        if changes := remarks.about(name):
            advice += f"; the import counts it among the {', and the '.join(changes)}"
    hint = advice if diagnostic.severity == "error" else diagnostic.hint
    message = f"in {owner}, {diagnostic.message}"
    return Diagnostic(message=message, hint=hint, severity=diagnostic.severity)
