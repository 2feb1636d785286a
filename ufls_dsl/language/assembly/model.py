"""Puts the blocks of a document together as a model."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ufls_dsl.ir import Model, SecurityMargins, Series
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.model import TRIPPABLE
from ufls_dsl.language import syntax
from ufls_dsl.language.assembly.contingencies import build_contingencies
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.assembly.events import build_event
from ufls_dsl.language.assembly.frequency_checks import frequency_errors
from ufls_dsl.language.assembly.model_warnings import warn_about
from ufls_dsl.language.assembly.named_scenarios import build_named_scenarios, read_changes
from ufls_dsl.language.assembly.planning import build_scenarios, build_solve, check_size
from ufls_dsl.language.assembly.plant import BUILDERS, build_plant
from ufls_dsl.language.assembly.profiles import Profiles
from ufls_dsl.language.assembly.rules import build_rule
from ufls_dsl.language.assembly.security import build_system, build_ufls
from ufls_dsl.language.assembly.series_settings import SeriesResolver, formulas_of
from ufls_dsl.language.assembly.services import build_service, with_downward_halves
from ufls_dsl.language.assembly.timeline import build_horizon, build_simulation
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.settings import Context, Settings


def build_model(context: Context, files: DataFiles) -> Model:
    """Raises InputError with every mistake in the log. Warnings are left in the log."""
    log, document = context.log, context.document
    # In the order written, so that the first currency in the file is the model's.
    blocks = [Settings(e, context) for e in document.entries.values() if e.kind != "study"]
    names = (syntax.Name(let.name.place, name) for name, let in document.lets.items())
    log.attempt_each(context.evaluator.evaluate, names)
    parts: dict[str, Any] = {}

    def of_kind(kind: str) -> list[Settings]:
        found = [block for block in blocks if block.entry.kind == kind]
        return found or ([context.absent(kind)] if KINDS[kind].single else [])

    def one(field: str, kind: str, build: Callable[[Settings], object]) -> None:
        with log.attempt():
            parts[field] = build(of_kind(kind)[0])

    def each(field: str, kind: str, build: Callable[[Settings], object]) -> None:
        parts[field] = log.attempt_each(build, of_kind(kind))

    events = of_kind("event")
    stepped = [block for block in blocks if block not in events]  # a trace has its own times
    changes = read_changes(of_kind("scenario"))
    owners = [change.owner for own in changes.values() for change in own]
    formulas = [formula for block in stepped + owners for formula in formulas_of(block)]
    one("horizon", "horizon", lambda settings: build_horizon(settings, formulas, files))
    resolver = SeriesResolver(Profiles(files, parts["horizon"]) if "horizon" in parts else None)
    for block in stepped:
        resolver.resolve_block(block)

    plant = {kind: {block.entry.name: block for block in of_kind(kind)} for kind in TRIPPABLE}
    one("system", "system", build_system)
    each("services", "service", lambda block: build_service(block, of_kind("system")[0]))
    for name, kind in PLANT_KINDS.items():
        each(kind.collection, name, partial(BUILDERS.get(name, build_plant), resolver=resolver))
    each("rules", "rule", partial(build_rule, resolver=resolver))
    parts["contingencies"] = build_contingencies(of_kind("contingency"), plant, *of_kind("system"))
    if any(not entry.is_empty_ufls for entry in document.of_kind("ufls")):
        one("ufls", "ufls", lambda block: build_ufls(block, of_kind("system")[0], resolver))
    one("margins", "margins", lambda block: SecurityMargins(**block.fields()))
    one("scenarios", "scenarios", build_scenarios)
    one("solve", "solve", build_solve)

    if only_events := bool(events) and not document.of_kind("demand"):
        parts["only_events"] = True
        one("demand_mw", "event", lambda first: Series.constant(first.get("demand", 0.0)))
    else:
        (demand,) = of_kind("demand")
    if (profiles := resolver.profiles) is not None:
        if not only_events:
            one("demand_mw", "demand", lambda _: profiles.demand(demand))
        one("reserve_mw", "system", profiles.reserve)
        if changes and "scenarios" in parts:
            with log.attempt():
                (spread,) = of_kind("scenarios")
                named = build_named_scenarios(of_kind("scenario"), changes, spread, profiles)
                parts["scenarios"] = parts["scenarios"].model_copy(update={"named": named})
        if profiles.horizon.start or not files.errors:  # an unread file may hold the calendar
            one("simulation", "simulation", lambda block: build_simulation(block, profiles.horizon))

    log.raise_errors()
    currency = context.evaluator.currency
    model = Model(currency=currency.text if currency else None, sources=document.sources, **parts)
    model = with_downward_halves(model)
    check_size(model)
    log.extend(frequency_errors(model))
    built = log.attempt_each(partial(build_event, model=model, files=files), events)
    model = model.model_copy(update={"events": tuple(built)})
    log.raise_errors()
    warn_about(model, log)
    return model
