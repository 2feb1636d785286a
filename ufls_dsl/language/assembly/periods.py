"""The periods of a study, each checked against the model's data."""

from collections.abc import Iterator
from functools import partial

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.ir.coverage import coverage_errors, end_of_data
from ufls_dsl.language import syntax
from ufls_dsl.language.assembly.model_warnings import warn_of_filling
from ufls_dsl.language.assembly.timeline import build_simulation
from ufls_dsl.language.mistakes import Log, already_reported
from ufls_dsl.language.settings import Context, Settings
from ufls_dsl.language.values import Items


def build_periods(model: Model, study: Settings, context: Context) -> tuple[Model, ...]:
    periods = context.log.attempt_each(partial(_period, model, study), _simulations(study, context))
    context.log.raise_errors()
    return tuple(periods)


def _simulations(study: Settings, context: Context) -> Iterator[Settings]:
    """The `simulation` block as it stands in each period."""
    entry = context.document.single("simulation", study.entry.place)
    starts = study.get("periods")
    if starts is None:
        yield Settings(entry, context)
        return
    node = study.entry.settings["periods"]
    listed = isinstance(study.values["periods"], Items)
    for index in range(len(starts)):
        period = entry.copy()
        period.settings["start"] = syntax.Pick(node.place, node, index) if listed else node
        yield Settings(period, context)


def _period(model: Model, study: Settings, settings: Settings) -> Model:
    simulation = build_simulation(settings, model.horizon)
    first, steps = simulation.first_step, simulation.steps
    if steps is None:
        end = end_of_data(model, first)
        if end is None or len(study.get("periods", ())) > 1:
            if study.entry.has_bad_line:
                raise already_reported()
            message = f"{study.entry.title} needs a `length`"
            raise study.entry.place.error(message, "add a line like `length = 30 d`")
        steps = max(end - first, 1)
    first, steps = first - simulation.warm_up_steps, steps + simulation.warm_up_steps
    if errors := coverage_errors(model, first, steps):
        span = settings.place("start" if "start" in settings else "length").span
        note = "; the warm-up comes before the period" if simulation.warm_up_steps else ""
        raise InputError(
            error.model_copy(
                update={"span": span, "related": (error.span,), "hint": error.hint + note}
            )
            for error in errors
        )
    filling = Log()
    warn_of_filling(model, first, steps, filling)
    warnings = (*settings.context.log.warnings, *filling.warnings)
    return model.model_copy(update={"simulation": simulation, "warnings": warnings})
