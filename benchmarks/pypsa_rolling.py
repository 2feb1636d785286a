"""Time per rolling window beside PyPSA, which has one scenario and no frequency limits."""

import logging
import time
import warnings

import pandas as pd
import pypsa

import ufls_dsl
from benchmarks.common import gb2030, timed_simulation, use_one_thread

WINDOWS, HORIZON, GAP = 48, 24, 1e-3
HIGHS = {"solver_name": "highs", "mip_rel_gap": GAP, "threads": 1, "output_flag": False}
# What PyPSA cannot express.
PLAIN = [
    "contingency.nuclear_trip=none",
    "renewable.wind.forecast=none",
    "scenarios=none",
    "generator.ccgt.startup_time=0 h",
    *(f"storage.{name}.final_charge=0 %" for name in ("pumped", "battery_1", "battery_2")),
]


def network(model, steps):
    n = pypsa.Network()
    n.set_snapshots(range(steps))
    n.add("Bus", "gb")
    demand = model.demand_mw.at(0, steps)
    n.add("Load", "demand", bus="gb", p_set=demand)
    lost_load_cost = model.system.lost_load_cost_per_mwh
    n.add("Generator", "lost_load", bus="gb", p_nom=demand.max(), marginal_cost=lost_load_cost)
    for plant in model.renewables:
        share = plant.available_mw.at(0, steps) / plant.capacity_mw
        n.add("Generator", plant.name, bus="gb", p_nom=plant.capacity_mw, p_max_pu=share)
    for g in model.generators:
        committed = {
            "committable": True,
            "p_nom_mod": g.capacity_mw,
            "stand_by_cost": g.no_load_cost_per_h,
            "start_up_cost": g.startup_costs[0].cost if g.startup_costs else 0.0,
            "min_up_time": round(g.min_up_h),
            "up_time_before": 0,
        }
        n.add(
            "Generator",
            g.name,
            bus="gb",
            p_nom=g.units * g.capacity_mw,
            p_min_pu=g.min_output_mw / g.capacity_mw,
            marginal_cost=g.marginal_cost_per_mwh,
            **({} if g.must_run else committed),
        )
    for store in model.storage:
        n.add(
            "StorageUnit",
            store.name,
            bus="gb",
            p_nom=store.power_mw,
            max_hours=store.energy_mwh / store.power_mw,
            efficiency_store=store.charge_efficiency,
            efficiency_dispatch=store.discharge_efficiency,
            state_of_charge_initial=store.initial_mwh,
        )
    return n


def pypsa_seconds_per_window(model):
    """Its last windows shrink, so only the full ones are timed."""
    n, starts = network(model, WINDOWS + HORIZON), []
    n.optimize.optimize_with_rolling_horizon(
        horizon=HORIZON,
        overlap=HORIZON - 1,
        extra_functionality=lambda *_: starts.append(time.perf_counter()),
        **HIGHS,
    )
    return (starts[WINDOWS] - starts[0]) / WINDOWS


def costs_of_one_window():
    """A winter day, from a cold start, so that commitment matters."""
    cold = ["horizon.start=2030-01-15", "generator.ccgt.initial_online=0"]
    model = gb2030(
        *PLAIN, *cold, "solve.solver=highs", "solve.integer_window=all", "solve.gap=0.01 %"
    )
    n = network(model, HORIZON)
    n.optimize(**HIGHS | {"mip_rel_gap": 1e-4})
    return ufls_dsl.solve(model).schedule.total_cost, n.objective


def measure():
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    use_one_thread()
    our_cost, their_cost = costs_of_one_window()
    model = gb2030(f"simulation.length={WINDOWS + 2} h")
    run, seconds, _ = timed_simulation(model)
    assert run.secure
    # The first two steps compile: once with a free opening count, and once for the whole run.
    ours, theirs = (seconds[-1] - seconds[1]) / WINDOWS, pypsa_seconds_per_window(model)
    figures = {
        "ms per window": (ours * 1e3, theirs * 1e3),
        "ms per window, start-up included": (seconds[-1] / len(seconds) * 1e3, theirs * 1e3),
        "cost of the shared window": (our_cost, their_cost),
    }
    rows = [(name, *pair, pair[1] / pair[0]) for name, pair in figures.items()]
    return pd.DataFrame(rows, columns=["figure", "ufls_dsl", "pypsa", "ratio"])
