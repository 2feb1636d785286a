"""Which simulations the cases need. Models that must give the same run share one."""

from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

from ufls_dsl.ir import Case, Model, SecurityMargins
from ufls_dsl.ir.coverage import end_of_data
from ufls_dsl.ir.declarations import declarations
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.studies.digest import digest

Block = TypeVar("Block", bound=BaseModel)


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
            secured=tuple(self._key(_without_unused_settings(model)) for model in case.periods),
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
    changes: dict[str, Any] = {
        "system": _without_frequency_settings(model.system),
        "solve": _without_frequency_settings(model.solve),
        "contingencies": (),
        "ufls": None,
        "margins": SecurityMargins(),
    }
    if not model.rules_read("system.inertia", "generator.inertia", "service.response"):
        changes["services"] = ()
        for kind in PLANT_KINDS.values():
            blocks = getattr(model, kind.collection) if kind.has_power else ()
            changes[kind.collection] = tuple(
                _without_frequency_settings(block, provides=()) for block in blocks
            )
    return model.model_copy(update=changes)


def _without_frequency_settings(block: Block, **changes: Any) -> Block:
    declared = declarations(type(block)).items()
    defaults = {field: one.default for field, one in declared if one.setting.frequency_only}
    return block.model_copy(update=defaults | changes)


def steps_to_run(model: Model) -> int:
    """The steps of a run, its warm-up included."""
    period = model.simulation
    if period.steps is not None:
        return period.warm_up_steps + period.steps
    end = end_of_data(model, period.first_step)
    return period.warm_up_steps + (model.horizon.steps if end is None else end - period.first_step)


def _without_unused_settings(model: Model) -> Model:
    if not model.contingencies:
        return without_frequency_limits(model)
    if model.tiers:
        return model
    margins = model.margins.model_copy(update={"relief": 0.0, "relay_hz": 0.0})
    return model.model_copy(update={"ufls": None, "margins": margins})
