"""Demand, reserve and renewables: the series of a model, with impossible values taken out."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Horizon, Provision, Renewable, Series
from ufls_dsl.ir.coverage import series_errors
from ufls_dsl.ir.declarations import POWER
from ufls_dsl.language.assembly.data import DataFiles, changed, leaves, runs, with_faults
from ufls_dsl.language.readers import fits
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.values import FileColumn, Formula

ROUNDING = 1e-9
UNIT_HINT = "check the numbers and their unit"
_HIDDEN_ZEROS_H = 24.0


@dataclass(frozen=True)
class Profiles:
    files: DataFiles
    horizon: Horizon

    def demand(self, settings: Settings) -> Series:
        return self.covering(settings, "power", self._demand(settings))

    def reserve(self, settings: Settings) -> Series | None:
        if "reserve" not in settings:
            return None
        return self.covering(settings, "reserve", self._power(settings, "reserve"))

    def renewable(self, settings: Settings, provides: tuple[Provision, ...]) -> Renewable:
        with settings.context.log.attempt():
            if "forecast" in settings and not settings.get("capacity"):
                message = "a `forecast` needs the renewable's `capacity`, above zero"
                raise settings.error("forecast", message, "add a line like `capacity = 35 GW`")
        available = self.covering(settings, "available", self._output(settings, "available"))
        least = None
        if "min_output" in settings:
            least = self._below(self._output(settings, "min_output"), available)
            least = self.covering(settings, "min_output", least)
        series = {"available_mw": available, "min_output_mw": least}
        return Renewable(provides=provides, **settings.fields() | series)

    def for_scenario(self, settings: Settings, name: str, prefix: str) -> Series:
        """One series of a block, as a scenario has it. `prefix` begins its path in messages."""
        if settings.entry.kind == "demand":
            series = self._demand(settings)
        else:
            read = self._output if settings.entry.kind == "renewable" else self._power
            series = read(settings, name)
        return self.covering(settings, name, series, prefix)

    def _demand(self, settings: Settings) -> Series:
        series = self._power(settings, "power")
        if series.sources:
            series = with_faults(
                series,
                self._zero_stretches(settings["power"], series),
                lambda step, _: f"demand is zero for a stretch from {self._when(series, step)}",
                "such rows are often placeholders; choose a `start` and `length` that avoid them",
            )
        return series

    def _power(self, settings: Settings, name: str, unit: str = "MW") -> Series:
        series = self.files.compute(settings[name], unit, self.horizon)
        negative, vast = f"`{name}` is negative", f"`{name}` is above {POWER.high:g} MW"
        series = self.refuse(series, series.values < 0, negative, "it must be zero or more")
        return self.refuse(series, series.values > POWER.high, vast, UNIT_HINT)

    def _output(self, settings: Settings, name: str) -> Series:
        """A renewable's power, which may be given as a share of its capacity."""
        capacity = settings.get("capacity")
        is_share = fits(settings[name].unit, "%")
        if is_share and capacity is None:
            raise settings.error(
                name,
                f"`{name}` is a share, so the renewable needs a `capacity`",
                "add `capacity`; or, if these numbers are powers, give their unit",
            )
        series = self._power(settings, name, "" if is_share else "MW")
        if capacity is None:
            return series
        full = 1.0 if is_share else capacity

        def too_high(step: int, value: float) -> str:
            amount = f"{value * 100:.6g} % of" if is_share else f"{value:,.6g} MW, more than"
            return f"`{name}` is {amount} `capacity`{self._at(series, step)}"

        hint = "a capacity factor cannot pass 100 %; check `capacity`, and the unit of the data"
        series = with_faults(series, series.values > full * (1 + ROUNDING), too_high, hint)
        return changed(
            series, values=np.minimum(series.values, full) * (capacity if is_share else 1)
        )

    def _below(self, least: Series, available: Series) -> Series:
        if least.first is None and available.first is not None:
            values = np.full(len(available.values), least.values[0])
            if (values > available.values).any():
                least = changed(least, values=values, first=available.first)
        most = available.at(least.first or 0, len(least.values))
        fault = "`min_output` is more than `available`"
        return self.refuse(least, least.values > most * (1 + ROUNDING), fault, "lower `min_output`")

    def _zero_stretches(self, formula: Formula, series: Series) -> Bools:
        """Where demand is zero for two steps, or the largest column in it is zero for a day.

        The second finds placeholder rows that scaling or adding to the column would hide.
        """
        columns = [
            self.files.series(leaf, self.horizon).at(series.first or 0, len(series.values))
            for leaf in leaves(formula.term)
            if isinstance(leaf, FileColumn)
        ]
        largest = max(columns, key=lambda values: float(np.nansum(np.abs(values))))
        bad = np.zeros(len(series.values), bool)
        day = self.horizon.steps_in(_HIDDEN_ZEROS_H)
        for values, shortest in ((series.values, min(2, day)), (largest, day)):
            for start, end in runs(values == 0):
                bad[start:end] |= end - start >= shortest
        return bad

    def covering(self, settings: Settings, name: str, series: Series, prefix: str = "") -> Series:
        """The series, after logging any step of the horizon at which it has no value."""
        path, horizon = f"{prefix}{settings.entry.path}.{name}", self.horizon
        settings.context.log.extend(series_errors(path, series, horizon, 0, horizon.steps))
        return series

    def refuse(self, series: Series, bad: Bools, fault: str, hint: str) -> Series:
        """Take away the values where `bad`. The message is `fault`, followed by the time."""
        return with_faults(series, bad, lambda step, _: fault + self._at(series, step), hint)

    def _at(self, series: Series, step: int) -> str:
        return "" if series.first is None else f" at {self._when(series, step)}"

    def step_name(self, step: int) -> str:
        return self.horizon.label(step) if self.horizon.start else f"step {step + 1:,}"

    def _when(self, series: Series, step: int) -> str:
        when = self.step_name(step)
        files = [f"column `{one.column}` of {Path(one.path).name}" for one in series.sources[:3]]
        return f"{when} ({', '.join(files)})" if files else when
