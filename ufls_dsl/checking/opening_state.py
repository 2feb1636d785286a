"""Turns the state of a dispatch at one moment into a model's own `initial_*` settings.

Where the dispatch leaves a doubt, a unit is held online or offline for the longer time.
"""

from collections.abc import Callable
from typing import Any

from ufls_dsl.checking.history import History, Switchings
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.ir import Generator, Interconnector, Model, Series, Storage
from ufls_dsl.ir.assets import Plant, TimeByUnit
from ufls_dsl.ir.series import least, most

Settings = dict[str, object]  # by field

_OVERRIDES = ("--set", "overrides")
_NEGLIGIBLE = 1e-3  # of a unit, of its capacity, or of a store's energy
_NOTES = {
    "set": "the opening state of {} was set by hand, so the dispatch's is not used",
    "rounded": "the dispatch has fractions of units in its look-ahead, so those of {} are rounded",
    "must_run": "the dispatch leaves units of {} offline, but `must_run` opens with all online",
    "output": "the last output of {} is outside its limits, so the nearest limit is used",
    "min_up": "the dispatch does not show when {} started, so `min_up` counts from its beginning",
    "min_down": "the dispatch does not show when {} stopped, so `min_down` counts from its "
    "beginning",
    "starts": "the dispatch does not show whether a start of {} is under way, so none is assumed",
    "outage": "a start of {} that is under way would arrive during an outage, so it is dropped",
    "charge": "the last charge of {} is outside its range, so the nearest limit is used",
    "cyclic": "the charge of {} comes from the dispatch, so `cyclic` does not apply",
}


def with_opening(model: Model, history: History, first_step: int) -> tuple[Model, list[str]]:
    """Also return a note on each thing that is not exact. The run opens at `first_step`."""
    opening = _Opening(model, history, first_step)
    update = {
        "generators": opening.each(model.generators, opening.generator),
        "storage": opening.each(model.storage, opening.store),
        "interconnectors": opening.each(model.interconnectors, opening.link),
    }
    notes = [_NOTES[key].format(listing(names)) for key, names in opening.noted.items() if names]
    return model.model_copy(update=update), notes


class _Opening:
    def __init__(self, model: Model, history: History, first_step: int) -> None:
        self._horizon, self._history, self._first_step = model.horizon, history, first_step
        self.noted: dict[str, list[str]] = {key: [] for key in _NOTES}

    def each(
        self, blocks: tuple[Plant, ...], settings: Callable[[int, Any], Settings]
    ) -> tuple[Plant, ...]:
        def opened(at: int, block: Plant) -> Plant:
            spans = block.setting_spans.items()
            by_hand = any(n.startswith("initial_") and s.file in _OVERRIDES for n, s in spans)
            self._note("set", block, by_hand)
            return block if by_hand else block.model_copy(update=settings(at, block))

        return tuple(opened(at, block) for at, block in enumerate(blocks))

    def generator(self, at: int, generator: Generator) -> Settings:
        given = float(self._history.online[at])
        online, seen = min(round(given), generator.units), self._history.switchings(at)
        self._note("rounded", generator, abs(given - online) > _NEGLIGIBLE)
        output = None
        if online:
            each = float(self._history.output_mw[at]) / given
            output = min(max(each, least(generator.min_output_mw)), generator.rating_mw)
            self._note("output", generator, abs(output - each) > _NEGLIGIBLE * generator.rating_mw)
        if generator.always_online:
            self._note("must_run", generator, online < generator.units)
            return {"initial_output_mw": output if online == generator.units else None}
        starts = self._starts(generator, seen, online)
        resting = generator.units - online - len(starts)
        cools_h = max((cost.off_h for cost in generator.startup_costs), default=0.0)
        for name, times, units, needed_h in (
            ("min_up", seen.started, online, generator.min_up_h),
            ("min_down", seen.stopped, resting, generator.min_down_h),
        ):
            self._note(name, generator, len(times) < units and seen.seen_back_h < needed_h)
        return {
            "initial_online": online,
            "initial_output_mw": output,
            "initial_up_h": _times(seen.started, online, seen, generator.min_up_h),
            "initial_down_h": _times(
                seen.stopped, resting, seen, max(generator.min_down_h, cools_h)
            ),
            "initial_starts_h": starts,
        }

    def store(self, at: int, store: Storage) -> Settings:
        given = float(self._history.energy_mwh[at])
        held = min(max(given, 0.0), store.energy_mwh)
        self._note("charge", store, abs(held - given) > _NEGLIGIBLE * store.energy_mwh)
        self._note("cyclic", store, store.cyclic)
        final = store.final_mwh if "final_charge" in store.setting_spans else held
        return {"initial_mwh": held, "final_mwh": final, "cyclic": False}

    def link(self, at: int, _: Interconnector) -> Settings:
        return {"initial_flow_mw": float(self._history.flow_mw[at])}

    def _starts(self, generator: Generator, seen: Switchings, online: int) -> tuple[float, ...]:
        """Those that arrive too soon for the new schedule to order them itself."""
        steps_in, offline = self._horizon.steps_in, generator.units - online
        lead, starts = steps_in(generator.startup_time_h), list[float]()
        for hours in [time for time in seen.starting if steps_in(time) < lead][:offline]:
            available = generator.available_units
            if isinstance(available, Series):
                available = float(available.at(self._first_step + steps_in(hours), 1)[0])
            is_out = available is not None and most(available) <= len(starts)
            self._note("outage", generator, is_out)
            starts += [hours] * (not is_out)
        unseen = seen.seen_ahead_h < generator.startup_time_h - 1e-9
        self._note("starts", generator, unseen and len(starts) < offline)
        return tuple(starts)

    def _note(self, key: str, block: Plant, applies: bool) -> None:
        if applies and block.name not in self.noted[key]:
            self.noted[key].append(block.name)


def _times(ago: list[float], units: int, seen: Switchings, matters_h: float) -> TimeByUnit | None:
    """The units that have waited longest switch first, so those left are the latest to have."""
    times = ago[:units]
    if seen.seen_back_h < matters_h:
        times += [seen.seen_back_h] * (units - len(times))
    if len(times) == units and len(set(times)) == 1:
        return times[0]
    return tuple(times) or None
