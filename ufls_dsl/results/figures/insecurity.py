"""Where a checked dispatch fails: by stretch of time, and by trip."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.ir import HOURS_PER_YEAR
from ufls_dsl.results.data.check import Breach, Check
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.fault_figures import load_of_tiers_mw, overshed_mw, tiers_tripped
from ufls_dsl.results.figures.node_figures import trips_per_h
from ufls_dsl.results.figures.period import Period


@dataclass(frozen=True)
class Failures:
    """The totals of some faults that fail."""

    first_step: int
    last_step: int
    steps: int  # at which one fails
    contingency: int  # that fails with the largest loss
    others: int  # further contingencies that fail
    limits: tuple[str, ...]
    largest_loss_mw: float  # negative for a rise
    lowest_nadir_hz: float  # 0 if a fall is never arrested
    most_shed_mw: float


@dataclass(frozen=True, eq=False)
class Insecurity:
    """Each array is by [node, contingency]. Figures are as stated, without the margins."""

    check: Check

    @cached_property
    def period(self) -> Period:
        return Period.of_check(self.check)

    @cached_property
    def simulated(self) -> Bools:
        return self.period.simulated

    @cached_property
    def tiers(self) -> Floats:
        return np.nan_to_num(tiers_tripped(self.period))

    @cached_property
    def shed_mw(self) -> Floats:
        return load_of_tiers_mw(self.period, self.tiers)

    @property
    def oversheds(self) -> Bools:
        """The relays shed more than was lost, and no `max_rise` limits what follows."""
        unlimited = np.isnan(self.check.model.limit_by_contingency("max_rise_hz"))
        return (overshed_mw(self.period) > 0) & unlimited

    @cached_property
    def positions(self) -> dict[str, int]:
        return {each.name: at for at, each in enumerate(self.check.model.contingencies)}

    @cached_property
    def broken(self) -> dict[str, Bools]:
        """By limit. The verifier calls the limit on a rise "nadir" too; here it is "zenith"."""
        broken, loss = dict[str, Bools](), self.check.verification.faults.loss_mw
        for breach in self.check.breaches:
            at = breach.node, self.positions[breach.contingency]
            limit = "zenith" if breach.limit == "nadir" and loss[at] < 0 else breach.limit
            if limit not in broken:
                broken[limit] = np.zeros(loss.shape, dtype=bool)
            broken[limit][at] = True
        return dict(sorted(broken.items()))

    @cached_property
    def fails(self) -> Bools:
        return np.asarray(np.any([np.zeros_like(self.simulated), *self.broken.values()], axis=0))

    @property
    def collapses(self) -> Bools:
        """Neither the response nor the relays ever arrest the fall."""
        return self.fails & (self.check.verification.faults.nadir_hz <= 0)

    @property
    def margin_steps(self) -> int:
        """The insecure steps that would be secure without the model's margins."""
        as_stated = ~self.check.verification.faults.secure | self.broken.get("rise", False)
        return self.count_steps(self.fails) - self.count_steps(self.fails & as_stated)

    @property
    def worst(self) -> list[Breach]:
        """Of the fault with the lowest nadir. Of equals, the one that most lacks response."""
        faults, (nodes, cases) = self.check.verification.faults, np.nonzero(self.fails)
        down = np.array([each.direction == "down" for each in self.check.model.services], bool)
        loss, response = faults.loss_mw[self.fails], faults.response_mw[self.fails]
        spare = (response * ((loss < 0)[:, None] == down)).sum(axis=1) - abs(loss)
        first = np.lexsort((spare, faults.nadir_hz[self.fails].round(3)))[0]
        at = nodes[first], self.check.model.contingencies[cases[first]].name
        return [each for each in self.check.breaches if (each.node, each.contingency) == at]

    @property
    def imbalance_mw(self) -> Floats:
        """By node: supply less demand."""
        schedule = self.check.schedule
        supply = AssetTable(self.check.model, schedule).power_mw.sum(axis=1)
        return np.asarray(supply + schedule.lost_load_mw - schedule.window.demand_mw)

    @property
    def _step(self) -> Ints:
        return self.check.schedule.window.tree.step

    def count_steps(self, where: Bools) -> int:
        return len(np.unique(self._step[where.any(axis=1)]))

    def per_year(self, where: Bools) -> float:
        """How often these faults would happen in a year like the dispatch, if they have a rate."""
        tree = self.check.schedule.window.tree
        per_h = (trips_per_h(self.check.model, self.check.schedule) * where).sum(axis=1)
        weights = tree.probability * tree.whole_units
        return HOURS_PER_YEAR * float(np.average(per_h, weights=weights))

    def by_trip(self) -> list[Failures]:
        """The trips that fail at most steps come first."""
        nodes, cases = np.nonzero(self.fails)
        trips = [self._totals(nodes[cases == at], cases[cases == at]) for at in np.unique(cases)]
        return sorted(trips, key=lambda trip: (-trip.steps, -abs(trip.largest_loss_mw)))

    def by_time(self, most: int) -> tuple[str, list[Failures]]:
        """The finest folding of the insecure steps that needs at most so many rows, and its name.

        "like" steps follow one another, and have the same largest failing trip and the same limits.
        """
        nodes, cases = np.nonzero(self.fails)
        order = np.argsort(self._step[nodes], kind="stable")
        nodes, cases = nodes[order], cases[order]
        steps, starts = np.unique(self._step[nodes], return_index=True)
        foldings = {name: _run_starts(keys) for name, keys in self._foldings(steps).items()}
        name = next((name for name, rows in foldings.items() if len(rows) <= most), "year")
        cuts = starts[foldings[name][1:]]
        rows = zip(np.split(nodes, cuts), np.split(cases, cuts), strict=True)
        return name, [self._totals(*row) for row in rows]

    def _foldings(self, steps: Ints) -> dict[str, Iterable[Hashable]]:
        horizon, first = self.check.model.horizon, self.check.schedule.window.first_step
        loss = np.where(self.fails, abs(self.check.verification.faults.loss_mw), -1.0)
        # With scenarios, a step is described by the node that has its largest failing loss.
        by_loss = np.lexsort((loss.max(axis=1), self._step))
        nodes = by_loss[np.searchsorted(self._step[by_loss], steps, side="right") - 1]
        limits = [each[nodes].any(axis=1).tolist() for each in self.broken.values()]
        unbroken = (steps - np.arange(len(steps))).tolist()
        foldings: dict[str, Iterable[Hashable]] = {
            "like": zip(unbroken, loss[nodes].argmax(axis=1).tolist(), *limits, strict=True),
            "unbroken": unbroken,
        }
        if times := [time for step in steps.tolist() if (time := horizon.time_of(first + step))]:
            forms = {"day": "%Y %j", "week": "%G %V", "month": "%Y %m", "year": "%Y"}
            return foldings | {name: [f"{t:{form}}" for t in times] for name, form in forms.items()}
        hours = {"day": 24, "week": 168, "month": HOURS_PER_YEAR / 12, "year": HOURS_PER_YEAR}
        elapsed_h = (first + steps + 0.5) * horizon.step_h
        return foldings | {name: (elapsed_h // size).tolist() for name, size in hours.items()}

    def _totals(self, nodes: Ints, cases: Ints) -> Failures:
        faults, at, steps = self.check.verification.faults, (nodes, cases), self._step[nodes]
        largest = int(abs(faults.loss_mw[at]).argmax())
        return Failures(
            first_step=int(steps.min()),
            last_step=int(steps.max()),
            steps=len(np.unique(steps)),
            contingency=int(cases[largest]),
            others=len(np.unique(cases)) - 1,
            limits=tuple(limit for limit, broken in self.broken.items() if broken[at].any()),
            largest_loss_mw=float(faults.loss_mw[at][largest]),
            lowest_nadir_hz=float(faults.nadir_hz[at].min()),
            most_shed_mw=float(self.shed_mw[at].max()),
        )


def _run_starts(keys: Iterable[Hashable]) -> list[int]:
    return [next(run)[0] for _, run in groupby(enumerate(keys), key=lambda pair: pair[1])]
