"""The `service` blocks: what each asks of its providers, and how their output follows."""

from itertools import combinations, pairwise
from typing import Any

from ufls_dsl.ir import Model, Service
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.language.readers import items_of
from ufls_dsl.language.settings import Settings

_RIVALS = (("delivery", "lag"), *combinations(("curve", "trigger", "droop"), 2))
_NEEDS = {"lead": ("lag", "8 s"), "deadband": ("droop", "5 %")}


def build_service(settings: Settings, system: Settings) -> Service:
    for first, second in _RIVALS:
        settings.refuse_both(first, second, at=second)
    settings.need_either("delivery", "lag", "10 s")
    for name, (needed, example) in _NEEDS.items():
        hint = f"add a line like `{needed} = {example}`, or remove `{name}`"
        settings.need_with(name, needed, hint)
    fields = settings.fields()
    if fields.get("direction") == "both":
        fields |= {"direction": "up", "other_way": (other := f"{settings.entry.name}:down")}
        if ("service", other) in settings.context.document.entries:
            message = f"the downward half of this service is named `{other}`, and so is another"
            raise settings.error("direction", message, "rename one of the two services")
    service = Service(**fields)
    if service.lead_s > service.lag_s:
        hint = "a longer lead would give more than the amount held"
        raise settings.error("lead", "`lead` must be at most `lag`", hint, "lag")
    _check_curve(service, settings)
    last = service.curve[-1].deviation_hz if service.curve else 0.0
    deviations = {"curve": last, "trigger": service.trigger_hz, "deadband": service.deadband_hz}
    for name, deviation in deviations.items():
        if deviation and deviation >= system["frequency"] / 2:
            raise settings.error(
                name,
                f"`{name}` must stay below half of `frequency`",
                "give the distance from the nominal frequency, such as `0.4 Hz`",
            )
    return service


def with_downward_halves(model: Model) -> Model:
    """Give each service of `direction = both` its second half, on the same `provides` lines."""
    halves = {each.name: each.other_way for each in model.services if each.other_way}
    if not halves:
        return model

    def both_ways(owner: Any) -> Any:
        lines = [line for line in owner.provides if line.service in halves]
        more = [line.model_copy(update={"service": halves[line.service]}) for line in lines]
        return owner.model_copy(update={"provides": (*owner.provides, *more)})

    services = []
    for service in model.services:
        half = {"name": service.other_way, "direction": "down", "other_way": service.name}
        services += [service, service.model_copy(update=half)] if service.other_way else [service]
    owners = {
        PLANT_KINDS[kind].collection: tuple(map(both_ways, blocks))
        for kind, blocks in model.owners.items()
    }
    return model.model_copy(update={"services": tuple(services), **owners})


def _check_curve(service: Service, settings: Settings) -> None:
    for at, (before, point) in enumerate(pairwise(service.curve), 1):
        if point.deviation_hz <= before.deviation_hz or point.share < before.share:
            raise items_of(settings.values["curve"])[at].place.error(
                "along a `curve` the deviations must rise, and the shares must not fall",
                "write it like `[[15 mHz, 0 %], [0.2 Hz, 5 %], [0.5 Hz, 100 %]]`",
            )
