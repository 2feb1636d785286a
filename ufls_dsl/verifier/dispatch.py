"""The output of generators: its range, headroom, ramps, and start-up and shut-down limits."""

import numpy as np

from ufls_dsl.verifier.audit import Audit, column


def check_dispatch(audit: Audit) -> None:
    generators, schedule, opening = audit.model.generators, audit.schedule, audit.window.opening
    names = [generator.name for generator in generators]
    online, output, reserve = schedule.online, schedule.output_mw, schedule.reserve_mw
    capacity = column(generator.capacity_mw for generator in generators)
    minimum = column(generator.min_output_mw for generator in generators)

    above_minimum = output - online * minimum
    spare = online * capacity - output - reserve
    response = audit.response_by_owner("generator", len(generators))
    audit.limit("min_output", names, -above_minimum, "MW", "is {} below its minimum output")
    audit.limit("reserve", names, -reserve, "MW", "holds reserve {} below zero")
    fault = "has output, reserve and response {} above its capacity online"
    audit.limit("headroom", names, response - spare, "MW", fault)

    step_h = audit.model.horizon.step_h
    ramp_up = step_h * column(generator.ramp_up_mw_per_h for generator in generators)
    ramp_down = step_h * column(generator.ramp_down_mw_per_h for generator in generators)
    first = np.minimum(column(generator.startup_limit_mw for generator in generators), capacity)
    last = np.minimum(column(generator.shutdown_limit_mw for generator in generators), capacity)
    if np.isnan([ramp_up, ramp_down, first, last]).all():
        return

    # An unknown opening output is NaN, which lifts the limits that look back from the root.
    started, stopped, at_parent = schedule.started, schedule.stopped, audit.lineage.at_parent
    rise = above_minimum - at_parent(above_minimum, opening.output_mw - opening.online * minimum)
    staying = online - started
    most_up = ramp_up * staying + np.minimum(ramp_up, np.fmin(first, capacity) - minimum) * started
    most_down = ramp_down * staying
    most_down += np.minimum(ramp_down, np.fmin(last, capacity) - minimum) * stopped
    audit.limit("ramp_up", names, rise + reserve - most_up, "MW", "rises {} more than its ramp")
    audit.limit("ramp_down", names, -rise - most_down, "MW", "falls {} more than its ramp")

    opening_spare = opening.online * capacity - opening.output_mw - opening.reserve_mw
    at_start = (capacity - first) * started - np.maximum(spare, 0.0)
    at_stop = (capacity - last) * stopped - np.maximum(at_parent(spare, opening_spare), 0.0)
    audit.limit("startup_limit", names, at_start, "MW", "starts {} above its `startup_limit`")
    audit.limit("shutdown_limit", names, at_stop, "MW", "stops from {} above its `shutdown_limit`")
