"""What all the checks of one schedule share: tolerances, sums and the list of violations."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import most
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.verifier.lineage import Lineage
from ufls_dsl.verifier.node_data import read_setting
from ufls_dsl.verifier.wording import amount, place

POWER_TOLERANCE = 1e-6  # of the system's size
COUNT_TOLERANCE = 1e-5  # of one unit or tier
_ONE_STEP = Tree.chain(1)

Record: TypeAlias = Callable[[str, int, str, str], None]  # as `Audit.record`


def column(values: Iterable[float | None]) -> Floats:
    """One value for each asset. None becomes NaN, so that an absent limit is never exceeded."""
    return np.array(list(values), dtype=float)


class Audit:
    def __init__(
        self,
        model: Model,
        schedule: Schedule,
        carried_out: bool = False,
        power_tolerance: float = POWER_TOLERANCE,
    ) -> None:
        self.model, self.schedule, self.window = model, schedule, schedule.window
        self.carried_out = carried_out or self.window.carried_out
        self._values: dict[str, Floats] = {}
        self.violations: list[Violation] = []
        self.lineage = Lineage(self.window.tree)
        self.whole = self.window.tree.whole_units
        self.offers = model.offers
        self.tolerance_mw = power_tolerance * _size_mw(model, self.window.demand_mw)
        self._tolerances = {
            "MW": self.tolerance_mw,
            "MWh": self.tolerance_mw * max(model.horizon.step_h, 1.0),
            "MWs": self.tolerance_mw * model.system.frequency_hz,
            "units": COUNT_TOLERANCE,
            "": COUNT_TOLERANCE,
        }
        self.demand_mw = np.maximum(self.window.demand_mw, 0.0)  # that can be shed or lost
        shares = column(tier.demand_share for tier in model.tiers)
        sizes = column(tier.size_mw for tier in model.tiers) + self.demand_mw[:, None] * shares
        self.armed_mw = schedule.armed * sizes  # [node, tier]
        self.table = AssetTable(model, schedule, self.values)
        self.assets = self.table.assets

    def values(self, setting: str) -> Floats:
        """[node, part], of a setting that may change with time. NaN where it is absent."""
        if setting not in self._values:
            window, scenarios = self.window, () if self.carried_out else self.model.scenarios.named
            found = read_setting(self.model, setting, window.tree, window.first_step, scenarios)
            self._values[setting] = found
        return self._values[setting]

    def values_before(self, setting: str, unknown: Floats | None = None) -> Floats:
        """At each node's parent. Before the data begins it is `unknown`, or else the root's."""
        values = self.values(setting)
        (opening,) = read_setting(self.model, setting, _ONE_STEP, self.window.first_step - 1, ())
        opening = np.where(np.isnan(opening), values[0] if unknown is None else unknown, opening)
        return self.lineage.at_parent(values, opening)

    def steps_in(self, hours: Iterable[float]) -> Ints:
        return np.array([self.model.horizon.steps_in(h) for h in hours], dtype=np.int64)

    def response_of(
        self, kind: str, weights: Floats | float = 1.0, direction: str = "up"
    ) -> Floats:
        """[node, asset of the kind]: the response held, each service times its weight."""
        return self.table.response_mw(direction, weights)[:, self.assets.of_kind[kind]]

    def limit_headroom(self, check: str, kind: str) -> None:
        """Record any upward response that the assets of a kind have no room to give."""
        excess = self.response_of(kind) - np.maximum(self.table.by_kind[kind].headroom_mw, 0.0)
        names = self.assets.names_of(kind)
        self.limit(check, names, excess, "MW", "holds response {} above its headroom")

    def limit(
        self, check: str, subjects: Sequence[str], excess: Floats, unit: str, fault: str
    ) -> None:
        """Record each `excess` [node, subject] above the tolerance. `fault` has {} for its size."""
        broken = excess > self._tolerances[unit]
        if broken.any():
            excess = excess.reshape(len(excess), -1)
            for node, index in np.argwhere(broken.reshape(excess.shape)).tolist():
                self.record(
                    check, node, subjects[index], fault.format(amount(excess[node, index], unit))
                )

    def whole_numbers(self, subjects: Sequence[str], values: Floats, what: str) -> None:
        fraction = np.abs(values - np.rint(values)) * self.whole[:, None]
        self.limit("whole_units", subjects, fraction, "", f"has {what} {{}} off a whole number")

    def record(self, check: str, node: int, subject: str, fault: str) -> None:
        message = f"{subject} {place(self.model, self.window, node)} {fault}"
        self.violations.append(Violation(check, node, message))


def _size_mw(model: Model, demand_mw: Floats) -> float:
    """The installed capacity, kept near peak demand so that a vast spare unit loosens nothing."""
    peak = float(np.abs(demand_mw).max())
    capacity = sum(generator.units * generator.rating_mw for generator in model.generators)
    capacity += sum(most(store.power_mw) for store in model.storage)
    return min(max(capacity, peak), 3 * peak) or capacity or 1.0
