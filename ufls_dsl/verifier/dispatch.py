"""The output of generators: its range, headroom, ramps, and start-up and shut-down limits."""

import numpy as np

from ufls_dsl.verifier.audit import Audit, column
from ufls_dsl.verifier.outages import Outages


def check_dispatch(audit: Audit) -> None:
    generators, schedule, opening = audit.model.generators, audit.schedule, audit.window.opening
    names = [generator.name for generator in generators]
    online, reserve, plant = schedule.online, schedule.reserve_mw, audit.table.by_kind["generator"]
    capacity, minimum = audit.values("generator.capacity"), audit.values("generator.min_output")

    above_minimum, spare = plant.footroom_mw, plant.headroom_mw
    response = audit.response_of("generator")
    audit.limit("min_output", names, -above_minimum, "MW", "is {} below its minimum output")
    audit.limit("reserve", names, -reserve, "MW", "holds reserve {} below zero")
    fault = "has output, reserve and response {} above its capacity online"
    audit.limit("headroom", names, response - spare, "MW", fault)

    step_h = audit.model.horizon.step_h
    ramp_up = step_h * audit.values("generator.ramp_up")
    ramp_down = step_h * audit.values("generator.ramp_down")
    first = np.minimum(audit.values("generator.startup_limit"), capacity)
    least_first = audit.values("generator.startup_min")
    least_last = audit.values_before("generator.shutdown_min")
    others = [least_first, least_last, audit.values("generator.shutdown_limit")]
    if np.isnan([ramp_up, ramp_down, first, *others]).all():
        return
    had = audit.values_before("generator.capacity", column(g.rating_mw for g in generators))
    old_minimum = audit.values_before("generator.min_output")
    last = np.minimum(audit.values_before("generator.shutdown_limit"), had)

    # An unknown opening output is NaN, which lifts the limits that look back from the root.
    started, at_parent = schedule.started, audit.lineage.at_parent
    staying = online - started
    withdrawn = np.minimum(schedule.stopped, Outages(audit).gone)  # from whatever output
    stopped = schedule.stopped - withdrawn
    before = at_parent(above_minimum, opening.output_mw - opening.online * old_minimum[0])
    rise = above_minimum - before + staying * (minimum - old_minimum)
    start_ramp = np.where(np.isnan(least_first), ramp_up, np.inf)
    stop_ramp = np.where(np.isnan(least_last), ramp_down, np.inf)
    most_up = (
        ramp_up * staying + np.minimum(start_ramp, np.fmin(first, capacity) - minimum) * started
    )
    most_down = ramp_down * staying + (had - old_minimum) * withdrawn
    most_down += np.minimum(stop_ramp, np.fmin(last, had) - old_minimum) * stopped
    audit.limit("ramp_up", names, rise + reserve - most_up, "MW", "rises {} more than its ramp")
    audit.limit("ramp_down", names, -rise - most_down, "MW", "falls {} more than its ramp")
    short = (least_first - minimum) * started - above_minimum
    audit.limit(
        "startup_min", names, short * (started > 0), "MW", "starts {} below its `startup_min`"
    )
    short = ((least_last - old_minimum) * stopped - before) * (stopped > 0)
    audit.limit("shutdown_min", names, short, "MW", "stops from {} below its `shutdown_min`")

    opening_spare = opening.online * had[0] - opening.output_mw - opening.reserve_mw
    at_start = (capacity - first) * started - np.maximum(spare, 0.0)
    at_stop = (had - last) * stopped - np.maximum(at_parent(spare, opening_spare), 0.0)
    audit.limit("startup_limit", names, at_start, "MW", "starts {} above its `startup_limit`")
    audit.limit("shutdown_limit", names, at_stop, "MW", "stops from {} above its `shutdown_limit`")
