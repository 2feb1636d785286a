from datetime import UTC, datetime

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import parse_quantity, units


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1.8GW", "MW", 1800),
        ("1.1 GW", "MW", 1100),
        ("30_000 kW", "MW", 30),
        ("1e3 W", "MW", 0.001),
        (".5 GW", "MW", 500),
        ("150GWs", "MWs", 150_000),
        ("2 GVAs", "MWs", 2000),
        ("500 MW * 4 s", "MWs", 2000),
        ("4 GW s", "MWs", 4000),
        ("100 MWh / 2 h", "MW", 50),
        ("1 / 2 h", "/h", 0.5),
        ("10 MW - 4 MW - 1 MW", "MW", 5),
        ("12 MW / 3 / 2", "MW", 2),
        ("1 GW + 2 * 100 MW", "MW", 1200),
        ("(1 + 2) GW", "MW", 3000),
        ("2 * -3 MW", "MW", -6),
        ("50 % * 1 GW", "MW", 500),
        ("(1 - 25 %) * 1 GW", "MW", 750),
        ("1 yr", "h", 8760),
        ("200 ms", "s", 0.2),
        ("5 MW/min", "MW/h", 300),
        ("368 g/kWh", "t/MWh", 0.368),
        ("125 mHz/s", "Hz/s", 0.125),
        ("0.5 %", "%", 0.5),
    ],
)
def test_quantities_convert_without_rounding_noise(text, unit, expected):
    assert parse_quantity(text, unit, "--option") == expected


@pytest.mark.parametrize("text", ["1.8", "1.8 GWh", "", "1.8 GW;", "[1] GW", "none", "1,8GW"])
def test_a_bad_option_value_is_refused_by_the_option_name(text):
    with pytest.raises(InputError, match="--loss"):
        parse_quantity(text, "MW", "--loss")


def test_every_unit_agrees_with_pint():
    registry = pytest.importorskip("pint").UnitRegistry()
    spelling = {"MWs": "MW*s", "GWs": "GW*s", "MVAs": "MV*A*s", "GVAs": "GV*A*s", "yr": "365*day"}
    for name, unit in units.UNITS.items():
        base = registry.Quantity(1.0)
        for symbol, power in zip(("MW", "hour", "Hz", "t"), unit.dimension, strict=False):
            base *= registry(symbol) ** power
        ratio = (registry(f"1 * {spelling.get(name, name)}") / base).to("dimensionless")
        assert float(unit.scale) == pytest.approx(ratio.magnitude, rel=1e-12), name


def test_let_names_may_be_used_before_they_are_bound(load):
    model = load("""
        update generator gas { capacity = large }
        let large = 2 * small
        let small = 400 MW
    """)
    assert model.generators[0].capacity_mw == 800


def test_let_holds_lists_and_text(load):
    model = load("""
        let shape = [1, 1.5, 2]
        let unit = "gas"
        update demand { power = shape * 100 MW + [0, 0, 1] GW }
        contingency trip { trips = unit }
    """)
    assert model.demand_mw.values.tolist() == [100, 150, 1200]
    assert model.contingencies[0].trips == ("gas",)


def test_a_list_may_mix_units_of_one_kind(load):
    assert load("update demand { power = [1 GW, 900 MW] }").demand_mw.values.tolist() == [1000, 900]


@pytest.mark.parametrize("name", ["t", "MW", "USD", "at", "demand", "size"])
def test_a_generator_may_share_its_name_with_a_unit_a_keyword_or_a_let(load, name):
    model = load(f"""
        let size = [1, 2] GW
        generator {name} {{ capacity = 1 MW }}
        contingency trip {{ trips = {name} }}
    """)
    assert model.contingencies[0].trips == (name,)
    assert model.currency == "GBP"


@pytest.mark.parametrize(
    ("written", "zone", "hour"),
    [
        ("2030-07-06", "UTC", 0),
        ("2030-07-06 9:00", "UTC", 9),
        ("2030-07-06T18:00", "Europe/London", 17),
        ("2030-07-06 18:00:00Z", "Europe/London", 18),
        ("2030-07-06 18:00+02:00", "Europe/London", 16),
    ],
)
def test_dates_are_read_in_the_horizon_zone(load, written, zone, hour):
    horizon = load(f'horizon {{ start = {written}; timezone = "{zone}" }}').horizon
    assert horizon.start == datetime(2030, 7, 6, hour, tzinfo=UTC)
