"""Rules, in solves, simulations, studies, prices and reports."""

import json

import pytest

import ufls_dsl
from tests.compiler.test_changing_settings import model, rolled, solved
from ufls_dsl.cli import main
from ufls_dsl.reports.verdicts import run_verdict, study_verdict
from ufls_dsl.results.figures.documents import run_document
from ufls_dsl.results.folder import open_folder
from ufls_dsl.studies import run_study

PLANT = """
service fast { delivery = 1 s }
renewable wind { available = 100 MW; provides fast up to 50 MW }
generator gas {
    units = 4; capacity = 50 MW; min_output = 10 MW; inertia = 4 s; marginal_cost = 50 EUR/MWh
}
interconnector link { import_limit = 20 MW; price = 60 EUR/MWh }
storage cell { energy = 10 MWh; power = 5 MW; charge_power = 0 MW; final_charge = 0 % }
"""
FREE = "storage.cell=none"


def rule(text):
    return PLANT + f"rule r {{ require {text} }}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("system.inertia >= 0.3 GWs", 2 * 1000),
        ("sum(generator.inertia) >= [100, 700] MWs", 500 + 2000),
        ("generator.gas.online + generator.peaker.online == 4", 2 * 1500),
        ("sum(renewable.output) <= [75, 60] % * system.demand", 1250 + 2000),
        ("[1, 2] * renewable.wind.curtailed >= 20 MW", 1000 + 500),
        ("service.fast.response >= 30 MW", 2 * 1500),
        ("generator.gas.reserve >= 50 MW", 2 * 1000),
        ("interconnector.link.flow / 2 >= 5 MW", 2 * 600),
        ("generator.gas.output * 0.5 t/MWh >= 10 t/h", 2 * 1000),
        ("generator.gas.online >= 3; penalty = [600, 400] EUR/h", 1500 + 1200),
        ("generator.gas.output >= 500 MW; penalty = 40 EUR/MWh", 2 * 20_000),
        ("renewable.wind.output == 70 MW; penalty = 20 EUR/MWh", 2 * 600),
    ],
)
def test_a_rule_holds_at_every_step(text, cost):
    plant = rule(text).replace("storage cell", "#")
    assert solved(plant, [100, 100]).total_cost == pytest.approx(cost)
    assert rolled(plant, [100, 100]).total_cost == pytest.approx(cost)


def test_a_rule_on_stored_energy_reaches_across_steps():
    schedule = solved(rule("storage.cell.energy >= [4, 2] MWh"), [110, 110])
    assert schedule.energy_mwh[0, 0] >= 4 - 1e-6
    assert schedule.discharge_mw.sum() == pytest.approx(3)


def test_flowing_both_ways_cannot_meet_a_rule():
    plant = rule("interconnector.link.export >= 10 MW")
    schedule = solved(
        plant,
        [100],
        FREE,
        "interconnector.link.export_limit=10 MW",
        "interconnector.link.price=0 EUR/MWh",
    )
    assert schedule.total_cost == pytest.approx(500)


def test_an_infeasible_report_names_the_rule():
    result = ufls_dsl.solve(model(rule("system.inertia >= [0.5, 2] GWs"), [100, 100]))
    assert [each.message for each in result.shortfalls] == [
        "the rule `r` at 01:00 is missed by 1.2 GWs"
    ]


@pytest.mark.parametrize(
    ("text", "kind", "price", "of_inertia"),
    [
        ("sum(renewable.output) <= 75 MW", "fixed", 50, 0),
        ("system.inertia >= 300 MWs", "relaxed", 2.5, 2.5),
        ("generator.gas.online >= 2", "relaxed", 500, 0),
        ("generator.gas.online >= 9; penalty = 70 EUR/h", "fixed", 70, 0),
    ],
)
def test_a_rule_has_a_price(text, kind, price, of_inertia):
    prices = ufls_dsl.solve(model(rule(text), [100], FREE), prices=kind).prices
    assert prices.rule_per_unit[0, 0] == pytest.approx(price)
    assert prices.inertia_per_mws[0] == pytest.approx(of_inertia)


SOFT = "generator.gas.online >= 3; penalty = [600, 400] EUR/h"


@pytest.mark.slow
def test_a_broken_soft_rule_is_shown_and_stored(tmp_path, capsys):
    run = ufls_dsl.simulate(model(rule(SOFT), [100, 100]), tmp_path / "run", prices="fixed")
    verdict = run_verdict(open_folder(tmp_path / "run"))
    assert (verdict.tone, verdict.headline) == ("warning", "Verified, soft rule broken")
    assert "r at 1 of 2 steps, by up to 3" in verdict.detail
    (totals,) = run_document(run)["rules"]
    assert (totals["broken_steps"], totals["penalty"]) == (1, pytest.approx(1200))
    assert ufls_dsl.tables(run).nodes["rules.r.broken"].tolist() == [False, True]
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["cost"][
        "penalties"
    ] == pytest.approx(1200)
    assert main(["report", str(tmp_path / "run")]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "run" / "report.html").read_text("utf-8")):
        assert all(words in text for words in ("Broken rules", "Least margin", "rule.r.penalty"))


@pytest.mark.slow
def test_a_study_switches_a_rule_off_and_keeps_the_inertia_that_it_reads(tmp_path):
    (tmp_path / "m.ufls").write_text(f"""
        system s {{ frequency = 50 Hz }}
        demand {{ power = [100, 100] MW }}
        {rule("system.inertia >= 300 MWs")}
        study worth {{
            case on {{ }}
            case off {{ rule.r = none }}
            case soft {{ rule.r.require = system.inertia >= 1 GWs; rule.r.penalty = 1 EUR/MWs/h }}
            baseline = on; length = 2 h
        }}
    """)
    studies = ufls_dsl.language.load_studies(tmp_path / "m.ufls")
    comparison = run_study(studies, tmp_path / "out", jobs=1)
    _, off, soft = comparison.cases
    assert off.saving.cost == pytest.approx(1000 * 8760)
    assert soft.figures.broken_rule_steps == {"r": 2}
    assert study_verdict(comparison).headline == "Complete, soft rule broken"


def test_the_new_words_are_still_names():
    text = "let require = 2; let sum = 3 MW; generator rule { units = require; capacity = sum }"
    generator = model(text, [1]).generators[1]
    assert (generator.name, generator.units, generator.capacity_mw) == ("rule", 2, 3)


def test_response_that_only_a_rule_asks_for_still_needs_room():
    plant = (
        rule("service.high.response >= 30 MW")
        + """
        service high { direction = down; delivery = 1 s }
        update generator gas { provides high up to 40 MW }
    """
    )
    assert solved(plant, [100], FREE).output_mw[0, 1] == pytest.approx(40)
