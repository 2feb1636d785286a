"""Whole models whose files state a zone or a unit."""

from datetime import UTC, datetime

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import load_model


@pytest.mark.parametrize(
    "name, start, demand",
    [
        ("utc_comment", (1, 10, 17), [1.7, 1.8]),
        ("unseen_times", (1, 10, 0), [150, 350]),
        ("zone_in_cell", (1, 9, 23), [100, 110]),
        ("dst_flag", (11, 3, 5), [100, 110, 120, 130]),
        ("alternate_blank", (1, 13, 0), [110, 110]),
        ("fixed_offset", (1, 9, 23), [100, 110]),
    ],
)
def test_stand_ins_for_operators_files(cases, name, start, demand):
    model = load_model(cases / "files" / f"{name}.ufls")
    assert model.horizon.start == datetime(2030, *start, tzinfo=UTC)
    assert model.demand_mw.at(0, model.horizon.steps).tolist() == pytest.approx(demand)


@pytest.fixture
def demand(load, tmp_path):
    """The first hour's demand, from a file of three rows under `head`."""

    def demand(head, formula, minutes=60, cell="2"):
        times = (divmod(at * minutes, 60) for at in range(3))
        rows = "".join(f"2030-01-13 {h:02d}:{m:02d},{cell}\n" for h, m in times)
        (tmp_path / "a.csv").write_text(f"{head}\n{rows}", "utf-8")
        formula = formula.replace("csv(", 'csv("a.csv", column = 2, ').replace(", )", ")")
        model = load(f"horizon {{ length = 1 h }}; update demand {{ power = {formula} }}")
        return model.demand_mw.at(0, 1)[0]

    return demand


@pytest.mark.parametrize(
    "head",
    [
        *(f"time,{name}" for name in ("load_kw", "LoadKW", "Load in kW", "kW", "Load (kW net)")),
        *(f"time,{name}" for name in ("需要（ｋＷ）", "Нагрузка (кВт)", "Load (kilowatts)")),
        "time,load\n,kw",
        "time,Load [kVA]",
        "# Units: time in UTC, load in kW, other in MW\ntime,load,other",
        '# {"units": {"load": "kW"}}\ntime,load',
        "# All values are in kW\ntime,load",
        "Unit,kW\ntime,load",
        "Hourly demand [kW]\ntime,load",
        "単位:kW\ntime,load",
    ],
    ids=ascii,
)
def test_unit_that_contradicts_the_file_is_refused(demand, head):
    cell = "2,5" if "other" in head else "2"
    assert demand(head, "csv(unit = kW)", cell=cell) == 0.002
    with pytest.raises(InputError, match="is in kW, but this has `unit = MW`"):
        demand(head, "csv(unit = MW)", cell=cell)


def test_column_of_units(demand):
    with pytest.raises(InputError, match="is in kW"):
        demand("time,value,unit", "csv(unit = MW)", cell="2,kW")


@pytest.mark.parametrize(
    "head",
    [
        "# A 500 kW turbine\ntime,load",
        "# Capacity (kW): 500\ntime,load",
        "# irradiance in kW/m2\ntime,load",
        "time,load_w",
        "time,kwinana",
    ],
)
def test_mention_that_is_no_statement(demand, head):
    assert demand(head, "csv(unit = MW)") == 2


@pytest.mark.parametrize(
    "name, wrong, right, value",
    [
        ("実績(万kW)", "csv(unit = MW)", "10 * csv(unit = MW)", 20),
        ("実績(万kW)", "csv(unit = kW)", "csv(unit = kW) * 10_000", 20),
        ("Load ('000 MW)", "csv(unit = MW)", "csv(unit = GW)", 2000),
        ("load_kw", "csv(unit = MW) * 2", "csv(unit = MW) / 1000", 0.002),
        ("Load (kW/h)", "csv(unit = MW)", "csv(unit = kW)", 0.002),
        ("load_kw", "csv() * 1 MW", "csv() * 1 kW", 0.002),
        ("load_mwh", "csv(unit = MW)", "csv(unit = MWh) / (30 min)", 4),
        ("load_mwh", "csv(unit = MW)", "2 * csv(unit = MW)", 4),
        ("Price [€/MWh]", "csv(unit = MW)", "csv() / 4 * 1 GW", 500),
    ],
)
def test_model_may_make_the_conversion_itself(demand, name, wrong, right, value):
    assert demand(f"time,{name}", right, minutes=30) == pytest.approx(value)
    with pytest.raises(InputError, match="but this has"):
        demand(f"time,{name}", wrong, minutes=30)


@pytest.mark.parametrize("name", ["Load (kW) (d)", "Load kW (h)"])
def test_a_second_bracket_does_not_hide_the_unit(demand, name):
    with pytest.raises(InputError, match="is in kW"):
        demand(f"time,{name}", "csv(unit = MW)")


@pytest.mark.parametrize(
    ("text", "line", "warning"),
    [
        *(
            (f"{name}\n4\n5\n", "update demand { power = csv(unit = MW) }", "but this has")
            for name in ("Load (MW/30min)", "Load (MWs)")
        ),
        (
            "price_eur\n4\n5\n",
            "update generator gas { marginal_cost = csv(unit = GBP/MWh) }",
            "EUR",
        ),
        ("pv (kWh/kWp)\n0.4\n0.5\n", "renewable pv { capacity = 10 MW; available = csv() }", None),
        ("load,price\n4,$5\n5,tbc\n", "update demand { power = csv(unit = MW) }", "money"),
        ("price,load\n$5,4\n$6,5\n", "update demand { power = csv(unit = MW) }", "money"),
        ("a,b,c\n3,1,€5\n4,1,€6\n", "update demand { power = csv(sum = all, unit = MW) }", "money"),
        (
            "Site,A\nhour,MW\n0,4\n1,5\n",
            'update demand { power = csv(column = "MW", unit = MW) }',
            None,
        ),
    ],
)
def test_series_that_the_first_release_read_rightly(load, tmp_path, text, line, warning):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    line = line.replace("csv(", 'csv("a.csv", ').replace(", )", ")")
    model = load(f"horizon {{ length = 2 h }}; {line}")
    (series,) = (one for one in model.named_series().values() if one.sources)
    assert series.at(0, 2) == pytest.approx([4, 5])
    assert [warning in one.message for one in model.warnings] == [True] * bool(warning)


def test_hourly_energy_in_a_name_is_also_a_power(demand):
    assert demand("time,load_mwh", "csv(unit = MW)") == 2


@pytest.mark.parametrize(
    "formula, cell", [("csv()", "50"), ("csv() / 100", "50"), ("csv() %", "50"), ("csv()", "0.5")]
)
def test_percentages_in_a_note_are_scaled_once(demand, formula, cell):
    assert demand("# load in %\ntime,load", f"({formula}) * 1 GW", cell=cell) == 500


def test_factor_that_may_include_the_hundredth_is_refused(demand):
    with pytest.raises(InputError, match="write `unit = %`"):
        demand("# load in %\ntime,load", "csv() * 10 MW", cell="50")


def test_sum_in_a_model(load, tmp_path):
    (tmp_path / "a.csv").write_text("a,b,c\n" + "1,20,300\n" * 24)
    for columns, total in (("all", 321), ('["a", c]', 301)):
        model = load(f'update demand {{ power = csv("a.csv", sum = {columns}, unit = MW) }}')
        assert model.demand_mw.at(0, 1)[0] == total


def test_fixed_offset_is_the_zone_of_dates_and_labels(load):
    horizon = load('horizon { start = 2030-07-01 00:00; timezone = "UTC-03:30" }').horizon
    assert horizon.start == datetime(2030, 7, 1, 3, 30, tzinfo=UTC)
    assert horizon.label(1) == "2030-07-01 01:00"
