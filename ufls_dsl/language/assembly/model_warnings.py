"""Warnings: what is valid in a model, but may not be what its author expects."""

from pathlib import Path

from ufls_dsl.ir import Contingency, Generator, Model
from ufls_dsl.ir.series import least, most
from ufls_dsl.language.assembly.timeline import duration, whole_steps
from ufls_dsl.language.mistakes import Log

# cvxpy can call these, but `solvers/dialects.py` does not have their names for the limits.
SOLVERS_WITHOUT_LIMITS = ("cbc", "cuopt", "ecos_bb", "glpk_mi", "knitro")


def warn_about(model: Model, log: Log) -> None:
    for generator in model.generators:
        _generator_times(generator, model, log)
    for block in (model.solve, model.simulation):
        if isinstance(window := block.integer_window_h, float):
            span = block.span_of("integer_window")
            whole_steps(window, "`integer_window`", model.horizon, span, log)
    _services(model, log)
    _uncertainty(model, log)
    _idle_tiers(model, log)
    if (solver := model.solve.solver) in SOLVERS_WITHOUT_LIMITS:
        log.warn(
            f"`{solver}` cannot be told the `gap` or a `time_limit`, and stops by its own rules",
            "use `scip` or `highs` to have them kept",
            model.solve.span_of("solver"),
        )


def warn_of_filling(model: Model, first_step: int, steps: int, log: Log) -> None:
    for series in model.named_series().values():
        for source in series.sources:
            filled = sum(first_step <= step < first_step + steps for step in source.filled_steps)
            if filled:
                log.warn(
                    f"`fill` supplied values for {filled:,} of the {steps:,} steps "
                    f"in column `{source.column}` of {Path(source.path).name}",
                    "results at those steps rest on filled data",
                    series.span,
                )


def _generator_times(generator: Generator, model: Model, log: Log) -> None:
    horizon = model.horizon
    times = [
        ("startup_time", generator.startup_time_h),
        ("min_up", generator.min_up_h),
        ("min_down", generator.min_down_h),
        *(("startup_cost", start.off_h) for start in generator.startup_costs[1:]),
    ]
    for name, hours in times:
        what = f"`{name}` of `{generator.name}`"
        what = f"a time in {what}" if name == "startup_cost" else what
        whole_steps(hours, what, horizon, generator.span_of(name), log)
    if horizon.steps_in(generator.startup_time_h) >= horizon.steps and generator.committed:
        log.warn(
            f"`{generator.name}` can never start: a start takes "
            f"{duration(generator.startup_time_h)}, and the horizon is "
            f"{duration(horizon.steps * horizon.step_h)} long",
            "only units online at the opening can run; lengthen the horizon to allow starts",
            generator.span_of("startup_time"),
        )


def _services(model: Model, log: Log) -> None:
    if not (model.contingencies or model.generators):  # limits alone, for `ufls frequency`
        return
    offered = [0.0] * len(model.services)
    for offer in model.offers:
        units = model.generators[offer.owner].units if offer.kind == "generator" else 1
        offered[offer.service] += units * most(offer.limit_mw)
    for service, amount in zip(model.services, offered, strict=True):
        if service.other_way and service.direction == "down":
            continue
        if amount == 0 and not any(service.name in event.response_mw for event in model.events):
            log.warn(
                f"nothing provides the service `{service.name}`",
                f"add `provides {service.name} up to ...` to a generator, a store or a provider",
                service.span,
            )
    generators = {generator.name: generator for generator in model.generators}
    upward, downward = (
        sum(mw for s, mw in zip(model.services, offered, strict=True) if s.direction == direction)
        for direction in ("up", "down")
    )
    for contingency in model.contingencies:
        if model.limits_for(contingency).settle_time_s:  # response need not cover the loss
            continue
        if (surplus := -least(contingency.loss_mw)) > downward * (1 + 1e-9):
            log.warn(
                f"`{contingency.name}` needs {surplus:,.6g} MW of downward response, "
                f"but only {downward:,.6g} MW is on offer",
                "no schedule is secure; add `provides` lines for a service with `direction = down`",
                contingency.span,
            )
        loss = _least_loss(contingency, generators)
        if not contingency.credible and contingency.rate_per_h is not None:
            if any(tier.demand_share for tier in model.tiers):
                continue
            loss -= model.relief() * sum(tier.size_mw for tier in model.tiers)
        if loss > upward * (1 + 1e-9):
            mend = "add `provides` lines"
            lighter = contingency.model_copy(update={"loses": "output"})
            if _least_loss(lighter, generators) < _least_loss(contingency, generators):
                mend = f"set `loses = output` if its units run lightly loaded, or {mend}"
            log.warn(
                f"`{contingency.name}` needs {loss:,.6g} MW of response, "
                f"but only {upward:,.6g} MW is on offer",
                f"no schedule that can suffer this loss is secure; {mend}",
                contingency.span,
            )


def _least_loss(contingency: Contingency, generators: dict[str, Generator]) -> float:
    """The smallest that the loss can be at its worst time, given that its units are online."""
    tripped = [generators[name] for name in contingency.trips if name in generators]
    by_output = contingency.loses == "output"
    return most(contingency.loss_mw) + sum(
        least(
            unit.min_output_mw
            if by_output or not unit.committed or unit.units == 1
            else unit.capacity_mw
        )
        for unit in tripped
    )


def _uncertainty(model: Model, log: Log) -> None:
    scenarios = model.scenarios
    if scenarios.named:
        if scenarios.count > 1 and not any(scenario.changes for scenario in scenarios.named):
            log.warn(
                "every scenario is the same, since none has a series of its own",
                "add a line like `renewable.wind.available = ...` to each",
                scenarios.named[0].span,
            )
        return
    causes = [("forecast", each.span_of("forecast")) for each in model.renewables if each.forecast]
    if scenarios.net_demand_error_mw:
        causes.append(("net_demand_error", scenarios.span_of("net_demand_error")))
    if "quantiles" not in scenarios.setting_spans:
        for name, span in causes:
            log.warn(
                f"with no `quantiles`, only the median of `{name}` is planned for",
                "add a block like `scenarios { quantiles = [0.1, 0.5, 0.9] }`",
                span,
            )
    elif len(scenarios.quantiles) > 1 and not causes:
        log.warn(
            "every scenario is the same, since nothing is uncertain",
            "add `net_demand_error`, or a `forecast` on a renewable",
            scenarios.span_of("quantiles"),
        )


def _idle_tiers(model: Model, log: Log) -> None:
    rates = {contingency.rate_per_h is not None for contingency in model.contingencies}
    if model.tiers and rates == {False}:
        log.warn(
            "no contingency has a `rate`, so no loss may reach the relays",
            "add a line like `rate = 1.8 / yr` to each loss for which load may be shed",
            model.tiers[0].span,
        )
