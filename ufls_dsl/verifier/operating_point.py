"""An operating point as a user states it: a loss, and what is left to answer it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Contingency, Model, SecurityMargins, System


class Point(NamedTuple):
    loss_mw: float
    response_mw: dict[str, float]  # of every service
    shed_mw: float | None
    inertia_mws: float | None
    demand_mw: float | None
    capacity_mw: Mapping[str, float]

    def worsened(self, margins: SecurityMargins) -> "Point":
        """In its loss, response and inertia."""
        return self._replace(
            loss_mw=self.loss_mw * (1 + margins.loss),
            response_mw={k: mw * (1 - margins.response) for k, mw in self.response_mw.items()},
            inertia_mws=self.inertia_mws and self.inertia_mws * (1 - margins.inertia),
        )


def contingency_named(model: Model, name: str | None) -> Contingency:
    """With no name, a credible loss that has the system's limits."""
    if name is None:
        return Contingency(name="")
    for contingency in model.contingencies:
        if contingency.name == name:
            return contingency
    known = ", ".join(each.name for each in model.contingencies)
    hint = f"its contingencies are {known}" if known else "it has none"
    raise InputError.of(f"the model has no contingency `{name}`", hint)


def refuse_bad_point(model: Model, system: System, point: Point) -> None:
    loss_mw, response_mw, shed_mw, inertia_mws, demand_mw, capacity_mw = point
    rises = loss_mw < 0 and system.max_rise_hz is not None
    if not rises and system.max_deviation_hz is None:
        raise InputError.of(
            "the system has no `max_deviation`, so there is no limit to assess against",
            "add one, such as `max_deviation = 0.8 Hz`",
            system.span,
        )
    known = [service.name for service in model.services]
    for name in (*response_mw, *capacity_mw):
        if name not in known:
            hint = f"its services are {', '.join(known)}" if known else "it has no services"
            raise InputError.of(f"the model has no service `{name}`", hint)
    values = {f"the response `{name}`": value for name, value in response_mw.items()}
    values |= {f"the capacity of `{name}`": value for name, value in capacity_mw.items()}
    values["the loss"] = -loss_mw if rises else loss_mw
    optional = {"the load shed": shed_mw, "the inertia": inertia_mws, "the demand": demand_mw}
    values |= {what: value or 0.0 for what, value in optional.items()}
    for what, value in values.items():
        if not 0 <= value < math.inf:
            is_rise = what == "the loss" and -math.inf < value < 0
            hint = "for a loss of demand, give the system a `max_rise`" if is_rise else ""
            raise InputError.of(f"{what} must be zero or more, and finite, but is {value:g}", hint)
    for service in model.services:
        if service.name in capacity_mw and not service.droop:
            message = f"the service `{service.name}` has no `droop`, so it needs no capacity"
            raise InputError.of(message, "leave it out")
