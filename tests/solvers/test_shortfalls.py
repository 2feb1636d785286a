"""An infeasible window says which limit fails, when, where and by how much."""

from dataclasses import replace

import pytest

import ufls_dsl
from tests.solvers.conflicting_units import random_fleet
from ufls_dsl.language import parse_model
from ufls_dsl.scheduling.session import Session

MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s }
service slow { delivery = 4 s }
demand { power = [50, 50] MW }
generator base { capacity = 100 MW; must_run = true }
storage store { energy = 100 MWh; power = 10 MW }
provider mass { inertia = 500 MWs; provides slow up to 20 MW }
contingency cable { loss = 10 MW }
"""
CULPRITS = {"balance": "base", "surplus": "base", "reserve": "base", "final_charge": "store"}


@pytest.mark.slow
@pytest.mark.parametrize("route", ["scip direct", "highs direct", "highs auto"])
@pytest.mark.parametrize(
    ("overrides", "limit", "amount", "message"),
    [
        # 2·H·max_rocof/f0 ≥ L needs 1,000 MWs.
        (
            ["system.max_rocof=0.25 Hz/s"],
            "rocof",
            500,
            "RoCoF for cable at 00:00 needs 500 MWs",
        ),
        # 2·H·Δ/f0 ≥ T·L²/(2·R) needs 2,500 MWs.
        (["system.max_deviation=0.1 Hz"], "nadir", 2000, "the nadir for cable at 00:00 needs 2"),
        (["provider.mass.provides.slow=7 MW"], "steady_state", 3, "needs 3 MW more response"),
        (["demand.power=[50, 125] MW"], "balance", 15, "demand at 01:00 is 15 MW more than"),
        (["generator.base.min_output=65 MW"], "surplus", 5, "at 00:00 is 5 MW more than demand"),
        (
            ["storage.store.final_charge=95 %"],
            "final_charge",
            25,
            "at 01:00 25 MWh below",
        ),
        (["system.reserve=[70, 0] MW"], "reserve", 10, "reserve at 00:00 is 10 MW short"),
    ],
)
def test_the_failing_limit_is_named(route, overrides, limit, amount, message):
    solver, method = route.split()
    overrides = [*overrides, f"solve.solver={solver}", f"solve.method={method}"]
    result = ufls_dsl.solve(parse_model(MODEL, overrides))
    assert (result.status, result.schedule, result.secure) == ("infeasible", None, False)
    assert {shortfall.limit for shortfall in result.shortfalls} == {limit}
    assert result.shortfalls[0].amount == pytest.approx(amount, rel=0.005)
    assert message in result.shortfalls[0].message
    assert result.shortfalls[0].plant[0] == CULPRITS.get(limit, "mass")


def test_the_scenario_is_named():
    scenarios = "scenarios { quantiles = [0.5, 0.999]; net_demand_error = 25 MW }"
    (shortfall,) = ufls_dsl.solve(parse_model(MODEL + scenarios)).shortfalls
    assert (shortfall.step, shortfall.scenario) == (1, 1)
    assert "at 01:00 in the scenario of quantile 0.999" in shortfall.message


@pytest.mark.slow
@pytest.mark.parametrize("run", [ufls_dsl.solve, ufls_dsl.simulate])
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_retirement_that_outruns_the_ramp_is_named(cases, run, method):
    outcome = run(ufls_dsl.load(cases / "faults" / "retirement.ufls", [f"solve.method={method}"]))
    (short,) = outcome.shortfalls
    assert outcome.status == "infeasible"
    assert (short.limit, short.plant, short.step) == ("ramp_down", ("kiln",), 2)
    assert short.amount == pytest.approx(40)
    assert short.message == "kiln at 02:00 must fall 40 MW more than its ramp_down allows"
    assert not any("opening" in note for note in outcome.notes)


def kiln(settings, demand=100):
    return parse_model(f"""
        system s {{ frequency = 50 Hz }}
        demand {{ power = [100, {demand}, 100] MW }}
        generator spare {{ capacity = 100 MW }}
        generator kiln {{ {settings} }}
    """)


def test_a_minimum_that_outruns_the_ramp_is_named():
    settings = "capacity = 90 MW; min_output = [0, 0, 80] MW; ramp_up = 10 MW/h; must_run = true"
    (short,) = ufls_dsl.solve(kiln(f"{settings}; initial_output = 20 MW")).shortfalls
    assert (short.limit, short.subject) == ("ramp_up", "kiln")
    assert short.amount == pytest.approx(30, rel=1e-4)


def test_a_ramp_is_not_blamed_where_demand_could_give_way():
    settings = "capacity = 90 MW; ramp_up = 10 MW/h; must_run = true; initial_output = 20 MW"
    (short,) = ufls_dsl.solve(kiln(settings, demand=170)).shortfalls
    assert (short.limit, short.step, short.amount) == ("balance", 1, pytest.approx(30))
    assert short.cause == "other limits hold kiln to 40 MW of its 90 MW"


@pytest.mark.slow
def test_a_trip_and_a_rule_name_their_plant():
    tripping = MODEL.replace("loss = 10 MW", "trips = base")
    short = ufls_dsl.solve(parse_model(tripping)).shortfalls[0]
    assert short.plant == ("base", "mass")
    assert short.cause.startswith("after the trip of base, ") and "base (" not in short.cause
    rule = "rule heavy { require system.inertia >= 900 MWs }"
    short = ufls_dsl.solve(parse_model(MODEL + rule)).shortfalls[0]
    assert (short.limit, short.cause) == ("rule", "it counts mass")


@pytest.mark.slow
def test_every_infeasible_fleet_names_a_limit_a_plant_and_a_step():
    limits = set()
    for seed in range(40):
        try:
            model = parse_model(random_fleet(seed))
        except ufls_dsl.InputError:
            continue
        result = ufls_dsl.solve(model)
        assert bool(result.shortfalls) == (result.status == "infeasible"), seed
        for short in result.shortfalls:
            said = f"{short.message} {short.cause}"
            assert short.plant[0] in said.split(), seed
            assert model.horizon.label(short.step) in said
            limits.add(short.limit)
    assert limits >= {"ramp_up", "ramp_down", "balance", "surplus"}


def test_a_search_that_is_cut_short_lists_only_the_steps_that_it_examined(monkeypatch):
    solve = Session.solve

    def cut_short(session, window, program, limits):
        answer = solve(session, window, program, limits)
        if not session.compilation.core.form.elastic:
            return answer
        return replace(answer, status="feasible", native_status="Time limit reached")

    monkeypatch.setattr(Session, "solve", cut_short)
    result = ufls_dsl.solve(parse_model(MODEL, ["system.max_rocof=0.25 Hz/s"]))
    assert [shortfall.step for shortfall in result.shortfalls] == [0]
    assert any("only the first step examined" in note for note in result.notes)
