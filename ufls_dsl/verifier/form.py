"""Whether a schedule can be checked at all: NaN passes every comparison, so it is refused first."""

import math

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import CARRIED, PLANT_KINDS
from ufls_dsl.results.data.schedule import Schedule, cost_parts
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.verifier.wording import place


def check_form(model: Model, schedule: Schedule) -> tuple[Violation, ...]:
    window, assets = schedule.window, model.assets
    names = {kind: assets.names_of(kind) for kind in PLANT_KINDS}
    layout: list[tuple[object, str, list[str] | None]] = [
        *((schedule, " ".join(kind.arrays), names[kind.name]) for kind in PLANT_KINDS.values()),
        (schedule, "response_mw", [offer.owner_name for offer in model.offers]),
        (schedule, "lost_load_mw", None),
        (schedule, "armed", [f"tier {index + 1}" for index in range(len(model.tiers))]),
        (schedule, "may_shed", [contingency.name for contingency in model.contingencies]),
        (schedule, "synthetic_inertia_mws", [assets.names[at] for at in assets.synthetic]),
        (schedule, "cost", list(cost_parts(model))),
        (window, "demand_mw reserve_mw", None),
        (window, "available_mw min_renewable_mw", names["renewable"]),
        (window.tree, "probability whole_units", None),
    ]
    if model.has_dynamics:  # otherwise `may_shed` and `armed` say it all
        layout.append((schedule, "tiers_paid", [each.name for each in model.contingencies]))
    found = []
    for holder, fields, subjects in layout:
        shape = (window.tree.size,) if subjects is None else (window.tree.size, len(subjects))
        for field in fields.split():
            values = getattr(holder, field)
            if values.shape != shape:
                message = f"`{field}` has shape {values.shape}, but this model needs {shape}"
                found.append(Violation("form", None, message))
            elif not np.isfinite(values).all():
                for at in np.argwhere(~np.isfinite(values)):
                    subject = f"`{field}`" + (f" of {subjects[at[1]]}" if subjects else "")
                    message = f"{subject} {place(model, window, at[0])} is {values[tuple(at)]}"
                    found.append(Violation("form", int(at[0]), message))
    kind_of = {each.name: kind.name for kind, each in CARRIED}
    may_be_nan = ["online", "output_mw", *(each.name for _, each in CARRIED if each.may_be_unknown)]
    for field, values in vars(window.opening).items():
        subject = f"`{field}` of the opening state"
        if values.shape[-1] != len(names[kind_of.get(field, "generator")]):
            found.append(Violation("form", 0, f"{subject} does not fit this model"))
        elif field not in may_be_nan and not np.isfinite(values).all():
            found.append(Violation("form", 0, f"{subject} is not a number"))
    if schedule.cost_parts != cost_parts(model):
        found.append(Violation("form", None, "`cost_parts` are not those of this model"))
    if not math.isfinite(schedule.total_cost):
        found.append(Violation("form", None, f"`total_cost` is {schedule.total_cost}"))
    return tuple(found)
