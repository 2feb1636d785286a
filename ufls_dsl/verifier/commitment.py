"""Counts of units: continuity, start-up times, and minimum up and down times."""

import numpy as np

from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.outages import Outages


def check_commitment(audit: Audit) -> None:
    names = [generator.name for generator in audit.model.generators]
    outages = Outages(audit)
    _check_counts(audit, names, outages)
    _check_times(audit, names, outages)


def _check_counts(audit: Audit, names: list[str], outages: Outages) -> None:
    schedule, generators, opening = audit.schedule, audit.model.generators, audit.window.opening
    online, started, stopped = schedule.online, schedule.started, schedule.stopped
    for what, count in (
        ("units online", online),
        ("starts ordered", schedule.ordered),
        ("starts", started),
        ("stops", stopped),
    ):
        audit.whole_numbers(names, count, what)
        audit.limit("commitment", names, -count, "units", f"has {what} {{}} below zero")
    units = column(generator.units for generator in generators)
    must_run = column(generator.must_run is True for generator in generators)
    audit.limit("commitment", names, online - units, "units", "has {} more online than exist")
    out = (online - outages.available) * outages.planned
    audit.limit("outage", names, out, "units", "has {} more online than are available")
    restarted = must_run * outages.planned * (stopped - outages.gone)
    audit.limit("outage", names, restarted, "units", "must run, but stops {}")
    offline = audit.values("generator.must_run") * (outages.available - online)
    audit.limit("commitment", names, offline, "units", "must run, but has {} offline")
    jump = np.abs(online - audit.lineage.at_parent(online, opening.online) - started + stopped)
    audit.limit("commitment", names, jump, "units", "changes by {} with no start or stop")
    moves = np.isnan(opening.online) * (started[:1] + stopped[:1])
    audit.limit("commitment", names, moves, "units", "starts or stops {} from a free opening count")


def _check_times(audit: Audit, names: list[str], outages: Outages) -> None:
    schedule, generators, lineage = audit.schedule, audit.model.generators, audit.lineage
    opening, tree = audit.window.opening, audit.window.tree
    lead = audit.steps_in(generator.startup_time_h for generator in generators)

    inherited = np.zeros((tree.steps + len(opening.under_way), len(generators)))
    inherited[: len(opening.under_way)] = opening.under_way
    due = lineage.earlier(schedule.ordered, lead) + inherited[tree.step]
    early = schedule.started - due
    audit.limit("startup_time", names, early, "units", "starts {} not ordered in time")
    audit.limit("startup_time", names, -early, "units", "fails to start {} ordered earlier")
    if audit.window.ends_horizon:
        late = schedule.ordered * (tree.step[:, None] + lead >= tree.steps)
        audit.limit("startup_time", names, late, "units", "orders {} to arrive after the horizon")

    up = np.maximum(audit.steps_in(generator.min_up_h for generator in generators), 1)
    cut_short = lineage.recent_sum(schedule.started, opening.started, up) - schedule.online
    cut_short = np.where(outages.planned, outages.cut_short(up), cut_short)
    audit.limit("min_up", names, cut_short, "units", "has {} offline within `min_up` of a start")

    down = np.maximum(audit.steps_in(generator.min_down_h for generator in generators), lead == 0)
    resting = lineage.recent_sum(schedule.stopped, opening.stopped, down)
    under_way = lineage.recent_sum(schedule.ordered, opening.under_way[:0], lead)
    under_way += (inherited.sum(axis=0) - inherited.cumsum(axis=0))[tree.step]
    units = column(generator.units for generator in generators)
    excess = np.minimum(schedule.online, units) + under_way + resting - units
    excess = np.maximum(excess, outages.back_too_soon(lead + down))
    fault = "has {} too many online, starting or within `min_down` of a stop"
    audit.limit("min_down", names, excess, "units", fault)
