"""Checks that span several blocks: what inertia, losses and margins need of the system's limits."""

from collections.abc import Iterator

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import least


def frequency_errors(model: Model) -> Iterator[Diagnostic]:
    yield from _rise_errors(model)
    yield from _synthetic_inertia_errors(model)
    yield from _relay_margin_errors(model)


def _synthetic_inertia_errors(model: Model) -> Iterator[Diagnostic]:
    for plant in (asset.block for asset in model.assets if asset.kind.synthetic_inertia_mws):
        if plant.inertia_s and model.system.max_rocof_hz_per_s is None:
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


def _rise_errors(model: Model) -> Iterator[Diagnostic]:
    """A contingency that can raise the frequency needs `max_rise`, or `secures = fall`."""
    for contingency in model.contingencies:
        if model.limits_for(contingency).max_rise_hz is not None:
            continue
        if least(contingency.loss_mw) < 0:
            yield Diagnostic(
                message="a negative `loss` raises the frequency, so the system needs `max_rise`",
                hint="add a line like `max_rise = 0.5 Hz`; a loss of supply is positive",
                span=contingency.span_of("loss"),
            )
        elif contingency.secures == "both" and model.may_raise(contingency):
            yield Diagnostic(
                message=f"`{contingency.name}` can raise the frequency, by tripping an export "
                "or a store that is charging, but the system has no `max_rise`",
                hint="add one, with a service of `direction = down`; or write `secures = fall` to "
                "secure it only while it supplies the system",
                span=contingency.span_of("trips"),
            )


def _relay_margin_errors(model: Model) -> Iterator[Diagnostic]:
    system, margins, nominal = model.system, model.margins, model.system.frequency_hz
    falls = [nominal - t.below_hz if t.below_hz else system.max_deviation_hz for t in model.tiers]
    if falls and falls[0] and margins.relay_hz >= falls[0] - 1e-9:
        yield Diagnostic(
            message=f"the `relay` margin must be less than the {falls[0]:g} Hz by which "
            "the frequency falls to the first tier",
            hint="give the distance to keep from a relay's setting, such as `30 mHz`",
            span=margins.span_of("relay"),
        )
