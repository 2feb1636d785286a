"""Which simulations the cases need. Models that must give the same run share one."""

from dataclasses import dataclass
from typing import Any

from ufls_dsl.ir import Case, Model, SecurityMargins
from ufls_dsl.ir.coverage import end_of_data
from ufls_dsl.studies.digest import digest

_OF_FREQUENCY = (
    "max_deviation_hz",
    "max_rocof_hz_per_s",
    "rocof_window_s",
    "max_rise_hz",
    "load_damping_per_hz",
    "settled_deviation_hz",
    "settle_time_s",
)


@dataclass(frozen=True)
class CaseRuns:
    """The keys of a case's runs, one for each period."""

    secured: tuple[str, ...]
    unconstrained: tuple[str, ...]  # without frequency limits


class Plan:
    def __init__(self) -> None:
        self.models: dict[str, Model] = {}

    def add(self, case: Case) -> CaseRuns:
        return CaseRuns(
            secured=tuple(self._key(_essentials(model)) for model in case.periods),
            unconstrained=tuple(self._key(without_frequency_limits(m)) for m in case.periods),
        )

    def _key(self, model: Model) -> str:
        key = digest(model)
        self.models.setdefault(key, model)
        return key


def without_frequency_limits(model: Model) -> Model:
    """Plain unit commitment, with every setting that only frequency uses at its default.

    Its rules stay, and so does any inertia or response that one of them speaks of.
    """
    limits = {
        name: field.default
        for name, field in type(model.system).model_fields.items()
        if name in _OF_FREQUENCY
    }
    solve = {
        name: type(model.solve).model_fields[name].default
        for name in ("convexification", "tolerance")
    }
    changes: dict[str, Any] = {
        "system": model.system.model_copy(update=limits),
        "solve": model.solve.model_copy(update=solve),
        "contingencies": (),
        "ufls": None,
        "margins": SecurityMargins(),
    }
    if not model.rules_read("system.inertia", "generator.inertia", "service.response"):
        bare: dict[str, Any] = {"provides": ()}
        light = bare | {"inertia_s": 0.0, "inertia_energy_mws": 0.0}
        changes |= {"services": (), "providers": ()}
        changes["generators"] = tuple(each.model_copy(update=light) for each in model.generators)
        for kind in ("storage", "renewables", "interconnectors"):
            changes[kind] = tuple(each.model_copy(update=bare) for each in getattr(model, kind))
    return model.model_copy(update=changes)


def steps_to_run(model: Model) -> int:
    """The steps of a run, its warm-up included."""
    period = model.simulation
    if period.steps is not None:
        return period.warm_up_steps + period.steps
    end = end_of_data(model, period.first_step)
    return period.warm_up_steps + (model.horizon.steps if end is None else end - period.first_step)


def _essentials(model: Model) -> Model:
    if not model.contingencies:
        return without_frequency_limits(model)
    if model.tiers:
        return model
    margins = model.margins.model_copy(update={"relief": 0.0, "relay_hz": 0.0})
    return model.model_copy(update={"ufls": None, "margins": margins})
