"""Writes a pglib-uc case as a `.ufls` model. docs/import.md maps each field to its setting."""

import re
from pathlib import Path

from ufls_dsl.argument_checks import checked_path
from ufls_dsl.importers.model_text import (
    Settings,
    block,
    bracketed,
    number,
    power_series,
    quoted_name,
)
from ufls_dsl.importers.new_files import write_new
from ufls_dsl.importers.pglib_case import Case, Renewable, Thermal, read_case
from ufls_dsl.language import parse_model


def import_pglib(source: Path | str, out: Path | str) -> None:
    """Write the case in the file `source` as a model in the new file `out`."""
    source, out = checked_path("source", source), checked_path("out", out)
    text = _model(read_case(source), re.sub(r"[^\w.-]", "_", source.stem)[:100])
    parse_model(text, path=out)  # never leave a file behind that does not load
    write_new({out: text})


def _model(case: Case, name: str) -> str:
    system = {"frequency": "60 Hz    # assumed; it matters only once there is a contingency"}
    if any(case.reserves):
        system["reserve"] = power_series(case.reserves)
    blocks = [
        f"# The pglib-uc case {name}.\n"
        "# To change it without editing it, `include` it in another file and use `update` blocks.",
        block(f"system {quoted_name(name)}", system),
        f"horizon {{ length = {case.time_periods} h; step = 1 h }}",
        "solve { solver = highs }",
        block("demand", {"power": power_series(case.demand)}),
    ]
    for key, unit in case.thermal_generators.items():
        blocks.append(block(f"generator {quoted_name(key)}", _generator(unit)))
    for key, renewable in case.renewable_generators.items():
        blocks.append(block(f"renewable {quoted_name(key)}", _renewable(renewable)))
    return "\n\n".join(blocks) + "\n"


def _generator(unit: Thermal) -> Settings:
    settings = {
        "capacity": f"{number(unit.power_output_maximum)} MW",
        "min_output": f"{number(unit.power_output_minimum)} MW",
        **_costs(unit),
        "min_up": f"{number(unit.time_up_minimum)} h",
        "min_down": f"{number(unit.time_down_minimum)} h",
        "ramp_up": f"{number(unit.ramp_up_limit)} MW/h",
        "ramp_down": f"{number(unit.ramp_down_limit)} MW/h",
        "startup_limit": f"{number(unit.ramp_startup_limit)} MW",
        "shutdown_limit": f"{number(unit.ramp_shutdown_limit)} MW",
    }
    if unit.must_run:
        settings["must_run"] = "true"
    settings["initial_online"] = str(int(unit.unit_on_t0))
    if unit.unit_on_t0:
        settings["initial_output"] = f"{number(unit.power_output_t0)} MW"
        settings["initial_up"] = f"{number(unit.time_up_t0)} h"
    else:
        settings["initial_down"] = f"{number(unit.time_down_t0)} h"
    return settings


def _costs(unit: Thermal) -> Settings:
    points = unit.convex_points()
    if len(points) == 1:
        settings = {"no_load_cost": f"{number(points[0].cost)} USD/h"}
    else:
        curve = [f"[{number(point.mw)} MW, {number(point.cost)} USD/h]" for point in points]
        settings = {"cost_curve": bracketed(curve)}
    if len(unit.startup) == 1:
        settings["startup_cost"] = f"{number(unit.startup[0].cost)} USD"
    elif unit.startup:
        starts = [f"[{number(start.lag)} h, {number(start.cost)} USD]" for start in unit.startup]
        settings["startup_cost"] = bracketed(starts)
    return settings


def _renewable(unit: Renewable) -> Settings:
    settings = {"available": power_series(unit.power_output_maximum)}
    if any(unit.power_output_minimum):
        settings["min_output"] = power_series(unit.power_output_minimum)
    return settings
