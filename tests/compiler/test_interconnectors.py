"""Interconnectors, condensers, response from curtailment, and the trips of other plant."""

from dataclasses import replace

import pytest

import ufls_dsl
from tests.compiler.test_changing_settings import model, rolled, solved
from ufls_dsl.language import parse_model
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.figures.documents import result_document

LINK = "interconnector link { import_limit = 40 MW; export_limit = 30 MW; %s }"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "flow", "trade"),
    [
        ("price = [20, 150, 99] EUR/MWh", [40, -30, 40], 800 - 4500 + 3960),
        ("price = [20, 150, 99] EUR/MWh; losses = 20 %", [40, -30, 0], 1000 - 3600),
        # Flowing both ways at once would be paid for burning energy.
        ("price = -400 EUR/MWh; losses = 50 %; initial_flow = 0 MW; ramp = 0 MW/h", [0, 0, 0], 0),
        ("price = 10 EUR/MWh; initial_flow = -20 MW; ramp = 25 MW/h", [5, 30, 40], 750),
    ],
)
def test_a_link_trades_at_its_price(settings, flow, trade):
    for schedule in (solved(LINK % settings, [100] * 3), rolled(LINK % settings, [100] * 3)):
        assert schedule.flow_mw[:, 0] == pytest.approx(flow, abs=1e-5)
        assert schedule.cost[:, schedule.cost_parts.index("trade")].sum() == pytest.approx(
            trade, abs=1e-3
        )


def test_a_limit_that_falls_overrides_the_ramp():
    plant = """interconnector link {
        import_limit = [0, 40, 0] MW; price = 1 EUR/MWh; initial_flow = 40 MW; ramp = 5 MW/h
    }"""
    assert rolled(plant, [100] * 3).flow_mw[:, 0] == pytest.approx([0, 5, 0], abs=1e-5)


def test_the_verifier_refuses_a_flow_both_ways():
    plant = LINK % "price = 100 EUR/MWh; initial_flow = 0 MW; ramp = 0 MW/h"
    idle = solved(plant, [100])
    both = replace(idle, import_mw=idle.import_mw + 5, export_mw=idle.export_mw + 5)
    (found,) = ufls_dsl.verify(model(plant, [100]), both).violations
    assert "imports and exports 5 MW at once" in found.message
    for field in ("import_mw", "export_mw"):
        unknown = replace(idle, **{field: idle.import_mw * float("nan")})
        assert [v.check for v in ufls_dsl.verify(model(plant, [100]), unknown).violations] == [
            "form"
        ]


# With 20 MW of response over 1 s, 1 Hz needs 25·L²/40 MWs, and the steady state needs L ≤ 20 MW.
SECURED = """
system s { frequency = 50 Hz; max_deviation = 1 Hz }
service fast { delivery = 1 s }
demand { power = 100 MW }
generator gas { capacity = 300 MW; marginal_cost = 100 EUR/MWh; must_run = true }
provider base { inertia = 62.5 MWs; provides fast up to 20 MW }
solve { gap = 0 % }
"""
SOURCES = {
    "interconnector": "interconnector source { import_limit = 50 MW; price = 0 EUR/MWh; %s }",
    "renewable": "renewable source { available = 50 MW; %s }",
    "storage": "storage source { energy = 1 GWh; power = 50 MW; charge_power = 0 MW; "
    "final_charge = 0 %%; %s }",
}


def secured(text, *overrides):
    result = ufls_dsl.solve(parse_model(SECURED + text, overrides))
    assert result.secure
    return result


@pytest.mark.parametrize("kind", SOURCES)
def test_a_trip_loses_the_flow_and_the_plants_own_response(kind):
    source = SOURCES[kind] % "provides fast up to 30 MW"
    faults = secured(source + "contingency trip { trips = source }").verification.faults
    assert faults.loss_mw[0, 0] == pytest.approx(10, rel=1e-3)
    assert faults.response_mw[0, 0, 0] == pytest.approx(20)


@pytest.mark.parametrize(("hourly", "online", "loss"), [(900, 1, 20), (1100, 0, 10)])
def test_a_condenser_runs_where_it_pays(hourly, online, loss):
    result = secured(
        SOURCES["interconnector"] % ""
        + f"generator spinner {{ capacity = 0 MW; inertia = 1 GWs; no_load_cost = {hourly} EUR/h }}"
        + "contingency trip { trips = source }"
    )
    assert result.schedule.online[0, 1] == online
    assert result.verification.faults.loss_mw[0, 0] == pytest.approx(loss, rel=1e-3)


@pytest.mark.parametrize("kind", SOURCES)
def test_response_takes_room_from_the_flow(kind):
    text = SOURCES[kind] % "provides fast up to 30 MW" + "contingency trip { loss = 35 MW }"
    result = secured(text, "provider.base.inertia=1 GWs")
    assert result.schedule.output_mw[0, 0] == pytest.approx(65)
    greedy = replace(result.schedule, response_mw=result.schedule.response_mw * 1.1)
    assert len(ufls_dsl.verify(result.model, greedy).violations) == 2  # and the provider's limit


TWO_WAYS = LINK % "price = [0, 500] EUR/MWh" + "contingency trip { trips = link }"


@pytest.mark.parametrize(
    "text",
    [
        TWO_WAYS,
        "contingency trip { loss = 1 MW }"
        "scenario a { probability = 100 %; contingency.trip.loss = -5 MW }",
        "storage s { energy = 1 MWh; power = 1 MW }; contingency trip { trips = [gas, s] }",
        SOURCES["interconnector"] % "" + "contingency trip { trips = source }"
        "scenario a { probability = 100 %; interconnector.source.export_limit = 5 MW }",
    ],
)
def test_a_trip_that_can_raise_frequency_is_refused(text):
    with pytest.raises(ufls_dsl.InputError, match="can raise the frequency"):
        parse_model(SECURED + text)


def test_a_rise_that_is_set_aside_is_never_hidden():
    result = secured(TWO_WAYS, "contingency.trip.secures=fall")
    assert result.schedule.flow_mw[:, 0] == pytest.approx([10, -30], rel=1e-3)
    verdict, document = solve_verdict(result), result_document(result)
    assert (verdict.tone, verdict.headline) == ("warning", "Secure, rises not checked")
    assert document["unchecked_rise_nodes"] == 1
    assert [n["contingencies"]["trip"]["unchecked_rise"] for n in document["nodes"]] == [
        False,
        True,
    ]
