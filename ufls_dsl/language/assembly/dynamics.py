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
        if least(contingency.loss_mw) < 0 and model.limits_for(contingency).max_rise_hz is None:
            yield Diagnostic(
                message="a negative `loss` raises the frequency, so the system needs `max_rise`",
                hint="add a line like `max_rise = 0.5 Hz`; a loss of supply is positive",
                span=contingency.span_of("loss"),
            )
    margins, nominal = model.margins, system.frequency_hz
    falls = [nominal - t.below_hz if t.below_hz else system.max_deviation_hz for t in model.tiers]
    if falls and falls[0] and margins.relay_hz >= falls[0] - 1e-9:
        yield Diagnostic(
            message=f"the `relay` margin must be less than the {falls[0]:g} Hz by which "
            "the frequency falls to the first tier",
            hint="give the distance to keep from a relay's setting, such as `30 mHz`",
            span=margins.span_of("relay"),
        )
