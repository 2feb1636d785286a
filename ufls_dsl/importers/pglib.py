"""Writes a pglib-uc case as a `.ufls` model. docs/import.md maps each field to its setting."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from ufls_dsl.argument_checks import checked_path
from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pglib_case import Case, Renewable, Thermal, read_case
from ufls_dsl.language import parse_model

LINE_WIDTH = 100
Settings = dict[str, str]


def import_pglib(source: Path | str, out: Path | str) -> None:
    """Write the case in the file `source` as a model in the new file `out`."""
    source, out = checked_path("source", source), checked_path("out", out)
    text = _model(read_case(source), re.sub(r"[^\w.-]", "_", source.stem)[:100])
    parse_model(text, path=out)  # never leave a file behind that does not load
    _write_new(out, text)


def _write_new(out: Path, text: str) -> None:
    try:
        if out.exists() or out.is_symlink():
            raise InputError.of(f"{out} already exists", "choose another name, or delete it first")
        out.parent.mkdir(parents=True, exist_ok=True)
        file = out.open("x", encoding="utf-8")
        try:
            with file:
                file.write(text)
        except BaseException:
            out.unlink()
            raise
    except OSError as error:
        raise InputError.of(f"cannot write {out}: {error.strerror}") from None


def _model(case: Case, name: str) -> str:
    system = {"frequency": "60 Hz    # assumed; it matters only once there is a contingency"}
    if any(case.reserves):
        system["reserve"] = _series(case.reserves)
    blocks = [
        f"# The pglib-uc case {name}.\n"
        "# To change it without editing it, `include` it in another file and use `update` blocks.",
        _block(f"system {_name(name)}", system),
        f"horizon {{ length = {case.time_periods} h; step = 1 h }}",
        "solve { solver = highs }",
        _block("demand", {"power": _series(case.demand)}),
    ]
    for key, unit in case.thermal_generators.items():
        blocks.append(_block(f"generator {_name(key)}", _generator(unit)))
    for key, renewable in case.renewable_generators.items():
        blocks.append(_block(f"renewable {_name(key)}", _renewable(renewable)))
    return "\n\n".join(blocks) + "\n"


def _generator(unit: Thermal) -> Settings:
    settings = {
        "capacity": f"{_number(unit.power_output_maximum)} MW",
        "min_output": f"{_number(unit.power_output_minimum)} MW",
        **_costs(unit),
        "min_up": f"{_number(unit.time_up_minimum)} h",
        "min_down": f"{_number(unit.time_down_minimum)} h",
        "ramp_up": f"{_number(unit.ramp_up_limit)} MW/h",
        "ramp_down": f"{_number(unit.ramp_down_limit)} MW/h",
        "startup_limit": f"{_number(unit.ramp_startup_limit)} MW",
        "shutdown_limit": f"{_number(unit.ramp_shutdown_limit)} MW",
    }
    if unit.must_run:
        settings["must_run"] = "true"
    settings["initial_online"] = str(int(unit.unit_on_t0))
    if unit.unit_on_t0:
        settings["initial_output"] = f"{_number(unit.power_output_t0)} MW"
        settings["initial_up"] = f"{_number(unit.time_up_t0)} h"
    else:
        settings["initial_down"] = f"{_number(unit.time_down_t0)} h"
    return settings


def _costs(unit: Thermal) -> Settings:
    points = unit.convex_points()
    if len(points) == 1:
        settings = {"no_load_cost": f"{_number(points[0].cost)} USD/h"}
    else:
        curve = [f"[{_number(point.mw)} MW, {_number(point.cost)} USD/h]" for point in points]
        settings = {"cost_curve": _rows(curve)}
    if len(unit.startup) == 1:
        settings["startup_cost"] = f"{_number(unit.startup[0].cost)} USD"
    elif unit.startup:
        starts = [f"[{_number(start.lag)} h, {_number(start.cost)} USD]" for start in unit.startup]
        settings["startup_cost"] = _rows(starts)
    return settings


def _renewable(unit: Renewable) -> Settings:
    settings = {"available": _series(unit.power_output_maximum)}
    if any(unit.power_output_minimum):
        settings["min_output"] = _series(unit.power_output_minimum)
    return settings


def _block(heading: str, settings: Settings) -> str:
    width = max(map(len, settings))
    lines = "\n".join(f"{name:<{width}} = {value}" for name, value in settings.items())
    return f"{heading} {{\n{textwrap.indent(lines, '    ')}\n}}"


def _series(values: Sequence[float]) -> str:
    if len(set(values)) == 1:
        return f"{_number(values[0])} MW"
    return _rows(textwrap.wrap(", ".join(map(_number, values)), LINE_WIDTH - 10)) + " MW"


def _rows(rows: Sequence[str]) -> str:
    """A list on one line if it is short, and otherwise with a line for each row."""
    rows = [row.removesuffix(",") for row in rows]
    if len(line := ", ".join(rows)) < LINE_WIDTH - 28:
        return f"[{line}]"
    return "[\n" + "".join(f"    {row},\n" for row in rows) + "]"


def _number(value: float) -> str:
    """Fifteen digits drop only the noise of binary fractions, as in 284.62199999999996."""
    return f"{value:_.15g}" if abs(value) >= 10_000 else f"{value:.15g}"


def _name(name: str) -> str:
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        return name
    return f"'{name}'" if '"' in name else f'"{name}"'
