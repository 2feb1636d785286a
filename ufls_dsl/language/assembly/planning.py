"""The `scenarios` and `solve` blocks, and the limits on a problem's size."""

from itertools import pairwise

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model, Scenarios, SolveSettings
from ufls_dsl.ir.model import TRIPPABLE
from ufls_dsl.language import limits
from ufls_dsl.language.readers import items_of
from ufls_dsl.language.settings import Settings

SUM_TOLERANCE = 1e-4  # admits probabilities copied from a table to five places


def build_scenarios(settings: Settings) -> Scenarios:
    quantiles = settings.get("quantiles", (0.5,))
    if "quantiles" in settings:
        with settings.context.log.attempt():
            _check_quantiles(settings)
    scaled = {}
    if "probabilities" in settings:
        given = settings["probabilities"]
        if len(given) != len(quantiles):
            raise settings.error(
                "probabilities",
                f"there are {len(given)} probabilities for {len(quantiles)} quantiles",
                "give one for each quantile, or leave them out to have them computed",
                "quantiles",
            )
        if abs(sum(given) - 1) > SUM_TOLERANCE:
            message = f"the probabilities sum to {sum(given):.6g}, not to 1"
            hint = "mend them, or leave them out to have them computed"
            raise settings.error("probabilities", message, hint)
        if abs(sum(given) - 1) > 1e-12:
            scaled["probabilities"] = tuple(each / sum(given) for each in given)
    return Scenarios(**settings.fields() | scaled)


def _check_quantiles(settings: Settings) -> None:
    quantiles, items = settings["quantiles"], items_of(settings.values["quantiles"])
    for item, quantile in zip(items, quantiles, strict=True):
        if not 1e-9 <= quantile <= 1 - 1e-9:
            hint = "use values such as 0.005 and 0.995 for the extremes"
            raise item.place.error("a quantile must lie strictly between 0 and 1", hint)
    for item, (before, quantile) in zip(items[1:], pairwise(quantiles), strict=True):
        if quantile <= before:
            message = f"the quantiles must rise, but {quantile:g} follows {before:g}"
            raise item.place.error(message, "sort them, and remove repeats")


def build_solve(settings: Settings) -> SolveSettings:
    fields = settings.fields()
    if settings.get("integer_window") == "all":
        fields["integer_window_h"] = None
    return SolveSettings(**fields)


def check_size(model: Model) -> None:
    horizon = model.horizon
    merge = "merge those that are alike"
    largest = f"{merge}, or list only the largest units in `each [...]`"
    for parts, limit, kind, hint in (
        (model.services, limits.SERVICES, "services", merge),
        (model.contingencies, limits.CONTINGENCIES, "contingencies", largest),
    ):
        if len(parts) > limit:
            message = f"a model may have {limit} {kind} at most"
            raise InputError.of(message, hint, parts[limit].span)
    for generator in model.generators:
        times = [generator.startup_time_h, generator.min_up_h, generator.min_down_h]
        longest = max(times + [start.off_h for start in generator.startup_costs])
        if horizon.steps_in(longest) > limits.MEMORY_STEPS:
            message = f"a time of `{generator.name}` is over {limits.MEMORY_STEPS:,} steps long"
            hint = "shorten it; to keep units online for good, use `must_run`"
            raise InputError.of(message, hint, generator.span)

    nodes = 1 + (horizon.steps - 1) * model.scenarios.count
    plant = [blocks for kind, blocks in model.owners.items() if kind in TRIPPABLE]
    groups = (*plant, model.offers, model.tiers, model.rules, model.contingencies)
    width = max(sum(map(len, groups)), 1)
    if nodes * width > limits.PROBLEM_SIZE:
        raise InputError.of(
            f"the problem has {nodes:,} nodes of {width:,} parts each, "
            f"and the limit is {limits.PROBLEM_SIZE:,} in all",
            "use a shorter horizon or fewer scenarios; `ufls simulate` runs long periods",
            horizon.span_of("length") or model.scenarios.span_of("quantiles") or model.system.span,
        )
