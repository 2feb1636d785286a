"""What the settings of frequency dynamics need of other blocks."""

from collections.abc import Iterator

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir import Model, Renewable, Storage
from ufls_dsl.ir.series import least


def dynamics_errors(model: Model) -> Iterator[Diagnostic]:
    system = model.system
    plants: list[Storage | Renewable] = [*model.storage, *model.renewables]
    for plant in plants:
        if plant.inertia_s and system.max_rocof_hz_per_s is None:
            yield Diagnostic(
                message="synthetic `inertia` needs the system's `max_rocof`",
                hint="add a line like `max_rocof = 1 Hz/s`; it sets the power that is held back",
                span=plant.span_of("inertia"),
            )
    for plant in model.renewables:
        if plant.inertia_s and plant.capacity_mw is None:
            yield Diagnostic(
                message="synthetic `inertia` needs the renewable's `capacity`",
                hint="add a line like `capacity = 35 GW`",
                span=plant.span_of("inertia"),
            )
    for contingency in model.contingencies:
        if least(contingency.loss_mw) < 0 and system.max_rise_hz is None:
            yield Diagnostic(
                message="a negative `loss` raises the frequency, so the system needs `max_rise`",
                hint="add a line like `max_rise = 0.5 Hz`; a loss of supply is positive",
                span=contingency.span_of("loss"),
            )
