"""Each way to corrupt a schedule, and what the verifier says of it."""

import subprocess
import sys
from dataclasses import fields, replace

import numpy as np
import pytest

from ufls_dsl.language import parse_model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.scenarios.window import Window
from ufls_dsl.verifier import verify_decisions

BASE, GAS, PEAKER = range(3)
HIGH = "in the scenario of quantile 0.75"


def said(model, schedule, check):
    return [
        found.message
        for found in verify_decisions(model, schedule).violations
        if found.check == check
    ]


@pytest.mark.parametrize("tree", [Tree.branching(4, [0.3, 0.7], 2), Tree.chain(4), None])
def test_the_schedule_by_hand_passes(town, by_hand, tree):
    assert verify_decisions(town(), by_hand(tree=tree)).violations == ()


CORRUPTIONS = [
    ("balance", "renewable_mw", (4, 0), 57, f"supply at 02:00 {HIGH} is 3 MW below demand"),
    ("balance", "renewable_mw", (0, 0), 52, "supply at 00:00 is 2 MW above demand"),
    ("lost_load", "lost_load_mw", 0, -1, "is 1 MW below zero"),
    ("lost_load", "lost_load_mw", 0, 301, "is 1 MW above demand"),
    ("whole_units", "online", (2, GAS), 3.75, f"gas at 01:00 {HIGH} has units online 0.25 off"),
    ("whole_units", "ordered", (0, GAS), 0.9, "starts ordered 0.1 off"),
    ("whole_units", "armed", (0, 1), 0.5, "tier 2 at 00:00"),
    ("whole_units", "may_shed", (0, 0), 0.5, "base_trip at 00:00"),
    ("commitment", "online", (6, GAS), 2, "changes by 1 unit with no start or stop"),
    ("commitment", "online", (0, GAS), 7, "has 2 units more online than exist"),
    ("commitment", "online", (0, BASE), 1, "base at 00:00 must run"),
    ("commitment", "stopped", (0, GAS), -1, "has stops 1 unit below zero"),
    ("startup_time", "ordered", (0, GAS), 0, f"gas at 01:00 {HIGH} starts 1 unit not ordered"),
    ("startup_time", "ordered", (2, GAS), 1, f"gas at 02:00 {HIGH} fails to start 1 unit"),
    ("startup_time", "ordered", (6, GAS), 1, "orders 1 unit to arrive after the horizon"),
    ("min_up", "online", (4, GAS), 0, f"gas at 02:00 {HIGH} has 1 unit offline within"),
    ("min_down", "stopped", (4, GAS), 2, f"gas at 03:00 {HIGH} has 1 unit too many"),
    ("min_down", "ordered", (0, GAS), 3, "gas at 00:00 has 1 unit too many"),
    ("min_output", "output_mw", (0, GAS), 55, "gas at 00:00 is 5 MW below its minimum"),
    ("headroom", "reserve_mw", (0, GAS), 14, "reserve and response 4 MW above its capacity"),
    ("headroom", "output_mw", (0, PEAKER), 6, "peaker at 00:00"),
    ("response_limit", "response_mw", (0, 1), 61, "slow from gas at 00:00 is 1 MW above"),
    ("response_limit", "response_mw", (0, 4), 7, "fast from condenser at 00:00 is 2 MW above"),
    ("response_limit", "response_mw", (0, 3), -2, "fast from battery at 00:00 is 2 MW below"),
    ("storage_energy", "energy_mwh", (0, 0), 60, "battery at 00:00 holds energy that is 2 MWh"),
    ("storage_limits", "charge_mw", (0, 0), 41, "charges 1 MW above its power"),
    ("storage_limits", "discharge_mw", (0, 0), 42, "discharges 2 MW above its power"),
    ("storage_limits", "discharge_mw", (0, 0), -3, "discharges 3 MW below zero"),
    ("storage_limits", "energy_mwh", (0, 0), 104, "holds 4 MWh more than it can"),
    ("storage_limits", "energy_mwh", (0, 0), -5, "is 5 MWh below empty"),
    ("storage_headroom", "response_mw", (0, 3), 51, "holds response 1 MW above its headroom"),
    ("storage_headroom", "response_mw", (2, 3), 37, "holds response 2 MW above its headroom"),
    ("storage_mode", "discharge_mw", (0, 0), 4, "charges and discharges 4 MW at once"),
    ("sustain", "energy_mwh", (2, 0), 16, f"battery at 01:00 {HIGH} is 0.75 MWh short"),
    ("sustain", "energy_mwh", (2, 0), 18, f"battery at 02:00 {HIGH} is 1 MWh short"),
    ("final_charge", "energy_mwh", (6, 0), 37, f"battery at 03:00 {HIGH} ends 3 MWh below"),
    ("renewable_limits", "renewable_mw", (0, 0), 61, "wind at 00:00 gives 1 MW more"),
    ("renewable_limits", "renewable_mw", (0, 0), 3, "wind at 00:00 gives 2 MW less"),
    ("reserve", "reserve_mw", (0, GAS), 7, "reserve at 00:00 is 3 MW short"),
    ("reserve", "reserve_mw", (0, BASE), -1, "base at 00:00 holds reserve 1 MW below zero"),
    ("ramp_up", "output_mw", (4, PEAKER), 62, f"peaker at 02:00 {HIGH} rises 2 MW more"),
    ("ramp_up", "reserve_mw", (4, PEAKER), 36, "rises 1 MW more"),
    ("ramp_down", "output_mw", (2, PEAKER), 43, f"peaker at 02:00 {HIGH} falls 3 MW more"),
    ("startup_limit", "reserve_mw", (2, PEAKER), 6, f"peaker at 01:00 {HIGH} starts 1 MW above"),
    ("shutdown_limit", "reserve_mw", (4, PEAKER), 7, f"03:00 {HIGH} stops from 2 MW above"),
    ("ufls", "armed", (0, 0), 0, "tier 2 at 00:00 is armed without the tier before it"),
    ("ufls", "armed", (0, 0), 2, "tier 1 at 00:00 is armed 1 outside 0 to 1"),
    ("ufls", "may_shed", (0, 0), 0, "tier 1 at 00:00 is armed, but no contingency may reach"),
    ("ufls", "may_shed", (0, 0), 2, "base_trip at 00:00 has its `may_shed` flag 1 outside"),
    ("ufls", "may_shed", (0, 1), 1, "gas_trip at 00:00 may shed, but has no `rate`"),
    ("ufls", "lost_load_mw", 0, 270, "armed UFLS at 00:00 is 5 MW above the demand served"),
    ("cost", "cost", (2, 0), 10_550, f"generation cost at 01:00 {HIGH} is given as 10 GBP below"),
    ("cost", "cost", (2, 1), 500, "is given as 130 GBP above the 370 GBP"),
    ("cost", "cost", (0, 2), 0, "the services cost at 00:00"),
    ("cost", "cost", (4, 3), 0, "the lost_load cost at 02:00"),
    ("cost", "cost", (0, 4), 400, "the expected_ufls cost at 00:00"),
]


@pytest.mark.parametrize(("check", "field", "at", "value", "words"), CORRUPTIONS)
def test_a_corruption_is_named(town, by_hand, check, field, at, value, words):
    schedule = by_hand()
    getattr(schedule, field)[at] = value
    assert any(words in message for message in said(town(), schedule, check))


def test_a_wrong_total_cost(town, by_hand):
    schedule = replace(by_hand(), total_cost=by_hand().total_cost - 5)
    assert said(town(), schedule, "cost") == [
        "the total cost is given as 5 GBP below the 38,850 GBP that it comes to"
    ]


# This model has no interconnector, and no dynamics.
ELSEWHERE = ("window", "cost_parts", "import_mw", "export_mw", "tiers_paid")
NUMBERS = [f.name for f in fields(Schedule) if f.name not in ELSEWHERE and "binds" not in f.name]


@pytest.mark.parametrize("field", NUMBERS)
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_no_number_never_passes(town, by_hand, field, value):
    schedule = by_hand(tree=Tree.branching(4, [0.5, 0.5], 1))
    if field == "total_cost":
        schedule = replace(schedule, total_cost=value)
    else:
        getattr(schedule, field).flat[-1] = value
    (message,) = said(town(), schedule, "form")
    assert field in message


def test_a_schedule_of_another_model(town, by_hand):
    (message,) = said(town("ufls.policy=never"), by_hand(), "form")
    assert message == "`armed` has shape (7, 2), but this model needs (7, 0)"


def test_lost_load_needs_a_price(town, by_hand):
    model = town()
    system = model.system.model_copy(update={"lost_load_cost_per_mwh": None})
    assert len(said(model.model_copy(update={"system": system}), by_hand(), "lost_load")) == 2


def test_always_arms_and_charges_everywhere(town, by_hand):
    messages = said(town("ufls.policy=always"), by_hand(tree=Tree.chain(4)), "ufls")
    assert "tier 2 at 03:00 is not armed, under `policy = always`" in messages
    assert "base_trip at 01:00 is not charged, under `policy = always`" in messages


def test_relaxed_nodes_keep_only_the_linear_limits(town, by_hand):
    schedule = by_hand(tree=Tree.branching(4, [0.5, 0.5], 1))
    schedule.online[6, GAS], schedule.stopped[6, GAS] = 3.5, 0.5
    schedule.charge_mw[6], schedule.discharge_mw[6], schedule.energy_mwh[6] = 1, 1, 46.8
    schedule.response_mw[6, 3] = 0
    assert verify_decisions(town(), schedule).violations == ()
    schedule.output_mw[6, GAS] += 1
    assert [found.check for found in verify_decisions(town(), schedule).violations] == ["balance"]


def test_steps_carried_out_may_leave_starts_under_way_and_stores_low(town, by_hand):
    model = town("storage.battery.final_charge=90 %")
    for ends, checks in ((False, []), (True, ["startup_time", "final_charge"])):
        schedule = by_hand(tree=Tree.chain(4), ends_horizon=ends)
        schedule.ordered[3, GAS] = 1
        assert [found.check for found in verify_decisions(model, schedule).violations] == checks


@pytest.mark.parametrize(
    ("field", "at", "value", "check", "words"),
    [
        ("started", (0, GAS), 4, "min_up", "gas at 00:00 has 1 unit offline"),
        ("stopped", (0, GAS), 2, "min_down", "gas at 00:00 has 1 unit too many"),
        ("under_way", (0, GAS), 1, "startup_time", "gas at 00:00 fails to start 1 unit"),
        ("under_way", (1, GAS), 2, "min_down", "gas at 00:00 has 1 unit too many"),
        ("energy_mwh", 0, 45, "storage_energy", "battery at 00:00 holds energy that is 5 MWh"),
        ("online", GAS, 4, "commitment", "gas at 00:00 changes by 1 unit"),
        ("output_mw", PEAKER, 7, "ramp_down", "peaker at 00:00 falls 7 MW more"),
        ("energy_mwh", 0, np.nan, "form", "`energy_mwh` of the opening state"),
    ],
)
def test_the_opening_state_binds(town, by_hand, field, at, value, check, words):
    schedule = by_hand()
    getattr(schedule.window.opening, field)[at] = value
    assert any(words in message for message in said(town(), schedule, check))


def test_history_older_than_the_limit_does_not_bind(town, by_hand):
    schedule = by_hand()
    schedule.window.opening.started[1, GAS] = schedule.window.opening.stopped[1, GAS] = 5
    assert verify_decisions(town(), schedule).violations == ()


def test_a_free_opening_count_allows_no_start_or_stop_at_the_root(town, by_hand):
    schedule = by_hand()
    schedule.window.opening.online[:] = schedule.window.opening.output_mw[:] = np.nan
    assert verify_decisions(town(), schedule).violations == ()
    schedule.stopped[0, GAS] = 1
    assert "from a free opening count" in said(town(), schedule, "commitment")[0]


@pytest.mark.parametrize(("hours_off", "cold"), [(1, False), (2, True), (50, True)])
def test_a_start_costs_by_the_time_off(town, by_hand, hours_off, cold):
    model = town(f"generator.peaker.initial_down={hours_off} h")
    messages = said(model, by_hand(model, Tree.chain(4)), "cost")
    assert any("130 GBP below the 500 GBP" in message for message in messages) == cold


def test_half_hour_steps_scale_energy_ramps_times_and_costs(town, by_hand):
    model = town("horizon.step=30 min")
    messages = [
        found.message for found in verify_decisions(model, by_hand(model, Tree.chain(4))).violations
    ]
    for words in (
        "battery at 00:00 holds energy that is 4 MWh",
        "peaker at 00:30 rises 2.5 MW more",
        "gas at 00:30 starts 1 unit not ordered in time",
        "the expected_ufls cost at 00:00 is given as 400 GBP above the 400 GBP",
    ):
        assert any(message.startswith(words) for message in messages)


@pytest.mark.parametrize("size_mw", [0.05, 50, 50_000])
@pytest.mark.parametrize(("error", "passes"), [(5e-7, True), (5e-6, False)])
def test_the_tolerance_follows_the_size_of_the_system(size_mw, error, passes):
    model = parse_model(f"""
        system s {{ frequency = 50 Hz }}
        demand {{ power = {size_mw} MW }}
        generator vast {{ capacity = {1000 * size_mw} MW; must_run = true }}
    """)
    none, zero, one = np.zeros((1, 0)), np.zeros((1, 1)), np.ones((1, 1))
    demand = np.array([float(size_mw)])
    window = Window(Tree.chain(1), 0, initial_state(model), demand, zero[0], none, none)
    arrays = dict.fromkeys([*NUMBERS, "nadir_binds", "guard_binds"], none)
    arrays |= dict.fromkeys(["ordered", "started", "stopped", "reserve_mw"], zero)
    arrays |= {"online": one, "output_mw": one * size_mw * (1 + error), "lost_load_mw": zero[0]}
    arrays |= {"cost": np.zeros((1, 5)), "total_cost": 0.0}
    assert verify_decisions(model, Schedule(window=window, **arrays)).secure == passes


@pytest.mark.slow
def test_the_verifier_imports_neither_the_compiler_nor_a_solver():
    """The package's own __init__ is skipped, since it offers the whole API."""
    script = """if True:
        import importlib.util, pkgutil, sys
        sys.modules["ufls_dsl"] = importlib.util.module_from_spec(
            importlib.util.find_spec("ufls_dsl")
        )
        import ufls_dsl.verifier as package
        for module in pkgutil.iter_modules(package.__path__, "ufls_dsl.verifier."):
            importlib.import_module(module.name)
        print(*sys.modules)
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    loaded = done.stdout.split()
    assert "ufls_dsl.verifier.frequency" in loaded
    banned = ("ufls_dsl.compiler", "ufls_dsl.solvers", "ufls_dsl.simulation", "cvxpy")
    assert [name for name in loaded if name.startswith(banned)] == []
