"""Trips that can raise the frequency."""

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.ir.series import least
from ufls_dsl.language.mistakes import Log


def refuse_rises(model: Model, log: Log) -> None:
    """The trip of an export or of a store's charging needs a limit, or must be set aside."""
    for contingency in model.contingencies:
        if model.limits_for(contingency).max_rise_hz is not None:
            continue
        is_negative = least(contingency.loss_mw) < 0  # which has a message of its own
        if contingency.secures == "both" and model.may_raise(contingency) and not is_negative:
            log.add(
                InputError.of(
                    f"`{contingency.name}` can raise the frequency, by tripping an export "
                    "or a store that is charging, but the system has no `max_rise`",
                    "add one, with a service of `direction = down`; or write `secures = fall` to "
                    "secure it only while it supplies the system",
                    contingency.span_of("trips"),
                )
            )
