"""The output of generators: its range, headroom, ramps, and start-up and shut-down limits."""

import numpy as np

from ufls_dsl.verifier.outages import Outages
from ufls_dsl.verifier.audit import Audit, column


def check_dispatch(audit: Audit) -> None:
    generators, schedule, opening = audit.model.generators, audit.schedule, audit.window.opening
    names = [generator.name for generator in generators]
    online, output, reserve = schedule.online, schedule.output_mw, schedule.reserve_mw
    capacity, minimum = audit.values("generator.capacity"), audit.values("generator.min_output")

    above_minimum = output - online * minimum
    spare = online * capacity - output - reserve
    response = audit.response_by_owner("generator", len(generators))
    audit.limit("min_output", names, -above_minimum, "MW", "is {} below its minimum output")
    audit.limit("reserve", names, -reserve, "MW", "holds reserve {} below zero")
    fault = "has output, reserve and response {} above its capacity online"
    audit.limit("headroom", names, response - spare, "MW", fault)

    step_h = audit.model.horizon.step_h
    ramp_up = step_h * audit.values("generator.ramp_up")
    ramp_down = step_h * audit.values("generator.ramp_down")
    first = np.minimum(audit.values("generator.startup_limit"), capacity)
    if np.isnan([ramp_up, ramp_down, first, audit.values("generator.shutdown_limit")]).all():
        return
    had = audit.values_before("generator.capacity", column(g.rating_mw for g in generators))
    old_minimum = audit.values_before("generator.min_output")
    last = np.minimum(audit.values_before("generator.shutdown_limit"), had)

    # An unknown opening output is NaN, which lifts the limits that look back from the root.
    started, staying, at_parent = schedule.started, online - schedule.started, audit.lineage.at_parent
    withdrawn = np.minimum(schedule.stopped, Outages(audit).gone)  # from whatever output
    stopped = schedule.stopped - withdrawn
    before = at_parent(above_minimum, opening.output_mw - opening.online * old_minimum[0])
    rise = above_minimum - before + staying * (minimum - old_minimum)
    most_up = ramp_up * staying + np.minimum(ramp_up, np.fmin(first, capacity) - minimum) * started
    most_down = ramp_down * staying + (had - old_minimum) * withdrawn
    most_down += np.minimum(ramp_down, np.fmin(last, had) - old_minimum) * stopped
    audit.limit("ramp_up", names, rise + reserve - most_up, "MW", "rises {} more than its ramp")
    audit.limit("ramp_down", names, -rise - most_down, "MW", "falls {} more than its ramp")

    opening_spare = opening.online * had[0] - opening.output_mw - opening.reserve_mw
    at_start = (capacity - first) * started - np.maximum(spare, 0.0)
    at_stop = (had - last) * stopped - np.maximum(at_parent(spare, opening_spare), 0.0)
    audit.limit("startup_limit", names, at_start, "MW", "starts {} above its `startup_limit`")
    audit.limit("shutdown_limit", names, at_stop, "MW", "stops from {} above its `shutdown_limit`")
