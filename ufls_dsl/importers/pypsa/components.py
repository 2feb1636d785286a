"""The components of a network one by one, with PyPSA's defaults for unset attributes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.sheets import BRANCHES, EXPORT_HINT, Network, Sheet, refuse_twice
from ufls_dsl.language.mistakes import suggest

_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
# Results, and what only a power flow, clustering or an investment uses.
_IGNORED_ATTRIBUTES = frozenset(
    """
    bus carrier active control type q_set weight build_year lifetime capital_cost overnight_cost
    discount_rate fom_cost p_nom_min p_nom_max p_nom_set e_nom_min e_nom_max e_nom_set e_nom_mod
    p q e status start_up shut_down p_dispatch p_store state_of_charge spill maintenance
    maintenance_start maintenance_duration maintenance_pu maintenance_events
    capital_cost_piecewise_opt marginal_cost_piecewise_opt state_of_charge_initial_per_period
    cyclic_state_of_charge_per_period e_initial_per_period e_cyclic_per_period
    """.split()  # noqa: SIM905
)


@dataclass(frozen=True, eq=False)
class Component:
    network: Network
    kind: str
    at: int
    steps: int
    defaults: Mapping[str, float]
    remarks: Remarks

    @property
    def name(self) -> str:
        return self.network.static[self.kind].labels[self.at]

    def text(self, attribute: str) -> str:
        column = self.network.static[self.kind].columns.get(attribute)
        return "" if column is None else str(column[self.at])

    def number(self, attribute: str) -> float:
        sheet = self.network.static[self.kind]
        given = float(sheet.numbers(attribute)[self.at]) if attribute in sheet.columns else np.nan
        return self.defaults[attribute] if np.isnan(given) else given

    def values(self, attribute: str) -> Floats:
        """The value at each step. It is NaN only if the attribute may be unset."""
        sheet = self.network.series.get((self.kind, attribute))
        if sheet is None or self.name not in sheet.columns:
            return np.broadcast_to(self.number(attribute), self.steps)
        values = sheet.numbers(self.name)
        is_bad = np.isinf(values) | (np.isnan(values) & ~np.isnan(self.defaults[attribute]))
        if is_bad.any():
            sheet.cells(self.name).refuse(is_bad, "is not a number", "give it a finite value")
        return values

    def constant(self, attribute: str) -> float:
        """One value, for a setting that cannot change with time. A series gives its mean."""
        values = self.values(attribute)
        if np.ptp(values) > 0:
            self.remark(f"whose `{attribute}` changes with time, and is taken at its mean")
        return float(values.mean() if np.ptp(values) > 0 else values[0])

    def size(self, attribute: str) -> float:
        """`p_nom` or `e_nom`. An extendable component takes its optimised size, if it has one."""
        if not self.number(f"{attribute}_extendable"):
            return self.number(attribute)
        chosen = f"{attribute}_opt" in self.network.static[self.kind].columns
        used = f"{attribute}_opt" if chosen else attribute
        self.remark(f"that are extendable, and are fixed at `{used}` with no capital cost")
        return self.number(used)

    def remark_if_set(self, *attributes: str) -> None:
        for attribute in attributes:
            unset = np.broadcast_to(self.defaults[attribute], self.steps)
            if not np.array_equal(self.values(attribute), unset, equal_nan=True):
                self.remark(f"whose `{attribute}` is left out")

    def remark(self, what: str, hint: str = "") -> None:
        self.remarks.add(f"{self.kind.replace('_', ' ')} {what}", self.name, hint=hint)


class Components:
    """The active components on the buses that carry electricity."""

    def __init__(self, network: Network, remarks: Remarks) -> None:
        if "buses" not in network.static:
            message = f"{network.name} has no buses, so it is not a PyPSA network"
            raise InputError.of(message, EXPORT_HINT)
        self._network, self._remarks = network, remarks
        self._buses = buses = network.static["buses"]
        carriers = buses.columns.get("carrier", [""] * len(buses.labels))
        pairs = zip(buses.labels, carriers, strict=True)
        electric = [name for name, carrier in pairs if str(carrier).lower() in _ELECTRIC]
        self._electric = dict.fromkeys(electric or buses.labels)
        self._remark_on_the_rest()

    def has(self, kind: str) -> bool:
        sheet = self._network.static.get(kind)
        return sheet is not None and any(bus in self._electric for bus in self._buses_of(sheet))

    def each(self, kind: str, defaults: Mapping[str, float], steps: int) -> Iterator[Component]:
        """`defaults` has every attribute that the caller imports or warns of."""
        network, title = self._network, kind.replace("_", " ")
        sheet = network.static.get(kind) or Sheet(kind, [], {}, np.zeros(0, dtype=int))
        refuse_twice(sheet.title, "rows", sheet.labels)
        series = {name: each for (of, name), each in network.series.items() if of == kind}
        known = defaults.keys() | _IGNORED_ATTRIBUTES
        for name in (*sheet.columns, *series):
            if name not in known and not name.startswith("mu_"):
                self._remarks.add(f"attributes of {title} that are not read", name)
        for each in series.values():
            for name in sorted(each.columns.keys() - set(sheet.labels)):
                message = f"{each.title} has a column `{name}`, which is not one of the {title}"
                raise InputError.of(message, suggest(name, sheet.labels) if sheet.labels else "")
        for at, bus in enumerate(self._buses_of(sheet)):
            one = Component(network, kind, at, steps, {"active": 1, **defaults}, self._remarks)
            if not one.number("active"):
                one.remark("that are not active, and are left out")
            elif bus not in self._electric:
                one.remark("that are not on a bus of electricity, and are left out")
            else:
                yield one

    def _buses_of(self, sheet: Sheet) -> list[str]:
        if not sheet.labels:
            return []
        if "bus" not in sheet.columns:
            raise InputError.of(f"{sheet.title} has no column `bus`", "check its first row")
        cells = sheet.cells("bus")
        unknown = ~np.isin(cells.texts.astype(str), self._buses.labels)
        cells.refuse(unknown, "is not one of the buses", "correct the cell, or remove the row")
        return list(cells.texts)

    def _remark_on_the_rest(self) -> None:
        network, add = self._network, self._remarks.add
        if len(self._electric) > 1:
            add("buses that are merged into one", *self._electric)
        if others := [name for name in self._buses.labels if name not in self._electric]:
            add("buses that do not carry electricity, and are left out", *others)
        for kind in (*BRANCHES, "global_constraints", "shunt_impedances"):
            if kind in network.static and network.static[kind].labels:
                what = "with their limits, losses and costs" if kind in BRANCHES else ""
                message = f"{kind.replace('_', ' ')} that are left out {what}".strip()
                add(message, *network.static[kind].labels)
        if network.unread:
            add("parts of the network that are not read", *network.unread)
