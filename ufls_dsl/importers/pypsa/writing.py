"""The model's text and its tables: a loop for each kind of plant, and one file of series."""

import csv
import io
import re
import textwrap
from collections.abc import Iterable, Sequence

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import printable
from ufls_dsl.importers.model_text import LINE_WIDTH, block, number, power_series, quoted_name
from ufls_dsl.importers.pypsa.plant import Plant, Setting
from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.snapshots import Steps

_TABLES = {"generator": "generators", "renewable": "renewables", "storage": "storage"}


class Writer:
    """`tables` gains the text of each file that the model reads, by its name."""

    def __init__(self, stem: str, steps: Steps, currency: str) -> None:
        self.tables: dict[str, str] = {}
        self._stem, self._steps, self._currency = re.sub(r"[^\w.-]", "_", stem), steps, currency
        self._series: dict[str, Floats] = {}

    def model(self, name: str, demand: Floats, plant: Sequence[Plant], remarks: Remarks) -> str:
        frequency = "50 Hz # assumed; it matters only once there is a contingency"
        parts = [
            _heading(name, remarks),
            block(f"system {quoted_name(name)}", {"frequency": frequency}),
            self._horizon(),
            "solve { gap = 0.01 % } # as PyPSA has on HiGHS",
            block("demand", {"power": self._demand(demand)}),
        ]
        for kind in _TABLES:
            if own := [each for each in plant if each.kind == kind]:
                parts += self._loop(kind, own)
        parts += [self._ceiling(each) for each in plant if each.ceiling_mwh is not None]
        if self._series:
            self.tables[self._file("series")] = self._series_table()
        return "\n\n".join(parts) + "\n"

    def _horizon(self) -> str:
        steps = self._steps
        units = (("h", 3600), ("min", 60), ("s", 1))
        unit, seconds = next(each for each in units if steps.step_s % each[1] == 0)
        step = steps.step_s // seconds
        start = {}
        if steps.times is not None:
            start["start"] = f"{steps.times[0]:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
        length = f"{number(step * steps.count)} {unit}"
        return block("horizon", start | {"length": length, "step": f"{number(step)} {unit}"})

    def _demand(self, demand: Floats) -> str:
        if np.ptp(demand) == 0 or not demand.all():  # in a file, zeros are taken for placeholders
            return power_series(demand.tolist())
        return self._read(f'"{self._column("demand", Setting(demand, "MW"))}"', "MW")

    def _loop(self, kind: str, plant: Sequence[Plant]) -> list[str]:
        """A `for` over the plant's table. A setting that varies for only some gets an `update`."""
        lines: dict[str, str] = {}
        updates: dict[str, dict[str, str]] = {}
        columns = {
            "name": [each.name for each in plant],
            "carrier": [each.carrier for each in plant],
            "p_nom [MW]": [_cell(each.p_nom) for each in plant],
        }
        for name in dict.fromkeys(name for each in plant for name in each.settings):
            given = {each.name: each.settings[name] for each in plant if name in each.settings}
            unit = self._unit(next(iter(given.values())))
            varying = {
                owner: self._column(f"{kind} {owner} {name}", setting)
                for owner, setting in given.items()
                if setting.varies
            }
            if len(varying) == len(plant):
                ending = _heading_of(f" {name}", unit)
                lines[name] = self._read(f'"{kind} " + u.name + "{ending}"', unit)
                continue
            for owner, column in varying.items():
                updates.setdefault(owner, {})[name] = self._read(f'"{column}"', unit)
            constant = [given[each.name].constant if each.name in given else None for each in plant]
            if any(value is not None for value in constant):
                is_switch = unit == "switch"
                cells = [
                    _cell(value) if not (is_switch and value) else "true" for value in constant
                ]
                columns[name if is_switch else _heading_of(name, unit)] = cells
                lines[name] = f"u.{name} {'' if is_switch else unit}".strip()
        file = self._file(_TABLES[kind])
        self.tables[file] = _csv([list(columns), *zip(*columns.values(), strict=True)])
        body = textwrap.indent(block(f"{kind} (u.name)", lines), "    ")
        return [
            f'for u in table("{file}") {{\n{body}\n}}',
            *(block(f"update {kind} {quoted_name(name)}", each) for name, each in updates.items()),
        ]

    def _ceiling(self, store: Plant) -> str:
        """A rule, since a store's `energy` cannot change with time."""
        column = self._column(f"storage {store.name} ceiling", Setting(store.ceiling_mwh, "MWh"))
        ceiling = self._read(f'"{column}"', "MWh")
        condition = f"storage.{quoted_name(store.name)}.energy <= {ceiling}"
        return f"rule {quoted_name(f'{store.name}_ceiling')} {{ require {condition} }}"

    def _column(self, name: str, setting: Setting) -> str:
        heading = _heading_of(name, self._unit(setting))
        self._series[heading] = np.asarray(setting.value)
        return heading

    def _read(self, column: str, unit: str) -> str:
        options = f", unit = {unit}" if unit else ""
        options += ", time = false" if self._steps.times is None else ""
        return f'csv("{self._file("series")}", column = {column}{options})'

    def _series_table(self) -> str:
        steps = self._steps
        labels = ["step", *map(str, range(steps.count))]
        if steps.times is not None:
            labels = ["time", *steps.times.strftime("%Y-%m-%dT%H:%M:%SZ")]
        columns = ([name, *map(_cell, values.tolist())] for name, values in self._series.items())
        return _csv(zip(labels, *columns, strict=True))

    def _unit(self, setting: Setting) -> str:
        return setting.unit.replace("money", self._currency)

    def _file(self, holding: str) -> str:
        return f"{self._stem}_{holding}.csv"


def _heading(name: str, remarks: Remarks) -> str:
    lines = [
        f"The PyPSA network {name}.",
        "To change it without editing it, `include` it in another file and use `update` blocks.",
    ]
    if found := remarks.in_full():
        lines += ["", "Where it differs from the network:"]
    for remark in found:
        lines += textwrap.wrap(
            f"- {printable(remark)}", LINE_WIDTH - 2, subsequent_indent="  ", break_on_hyphens=False
        )
    return "\n".join(f"# {line}".strip() for line in lines)


def _heading_of(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _cell(value: float | None) -> str:
    return "" if value is None else f"{value + 0.0:.12g}"


def _csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
