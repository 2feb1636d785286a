"""Our own `schedule.csv`, or the frame `nodes`, as a wide table."""

import re
from dataclasses import replace

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.table_times import ELAPSED
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.series.table import Table

_ALWAYS = ("time", "scenario", "whole_units", "demand_mw")
_READ = re.compile(
    rf"({'|'.join(kind.collection for kind in PLANT_KINDS.values())})\..+"
    r"\.(online|output_mw|flow_mw|energy_mwh|inertia_mws|response_mw\..+)"
)
_SINCE_START = re.compile(r"(?:(\d+) days? )?(\d+):(\d\d)(?::(\d\d))?")


def is_own(table: Table) -> bool:
    return set(_ALWAYS) <= set(table.names)


def plant_part(table: Table) -> tuple[Table, list[str]]:
    """The steps with whole units, and with every column blank but the times and the plant's."""
    time, scenario, whole_units, _ = map(table.names.index, _ALWAYS)
    notes = [f"only the plant's columns of {table.file} are read; its folder also gives the tiers"]
    is_relaxed = np.array([text.lower() == "false" for text in table.field(whole_units).texts])
    if is_relaxed.any() and not is_relaxed.all():
        table = replace(table, body=table.body[~is_relaxed])
        notes.append(f"the look-ahead in {table.file} has fractions of units, and is left out")
    if len(set(table.field(scenario).texts) - {""}) > 1:
        message = f"{table.file} has several scenarios, so it repeats its times"
        raise InputError.of(message, "give the result's folder, or keep the rows of one scenario")

    body, names, kinds = table.body.copy(), list(table.names), list(table.kinds)
    for at, name in enumerate(table.names):
        if at != time and not _READ.fullmatch(name):
            body[at], names[at], kinds[at] = "", "", "blank"
    found = [_SINCE_START.fullmatch(text) for text in table.field(time).texts]
    if all(found):  # the model had no calendar
        parts = np.array([each.groups("0") for each in found if each], dtype=int)
        body[time] = list(map(str, parts @ [86_400, 3600, 60, 1]))
        names[time], kinds[time] = ELAPSED, "number"
    return replace(table, body=body, names=names, kinds=kinds), notes
