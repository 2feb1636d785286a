"""A cell is held to the unit that its table states, however the formula gives it one."""

import pytest

import ufls_dsl
from ufls_dsl.diagnostics import InputError


@pytest.fixture
def gas(load, tmp_path):
    """The model in which `line` updates the generator from a column `u.2`, headed `heading`."""

    def gas(heading, line, cell="2", row_of_units=None):
        units = "" if row_of_units is None else f";{row_of_units};\n"
        (tmp_path / "a.csv").write_text(f"name;{heading};n\n{units}gas;{cell};1\n", "utf-8")
        return load(f'for u in table("a.csv") {{ update generator gas {{ {line} }} }}')

    return gas


def cost_of(model):
    return ufls_dsl.solve(model).schedule.total_cost


def figures(model):
    return model.generators[0].model_dump(exclude={"span"})


@pytest.mark.parametrize(
    ("name", "wrong", "right", "cost"),
    [
        ("header_unit", "MW/h", "MW/min", 2_000),
        ("header_percent", "u.Efficiency", "u.Efficiency %", 3_750),
    ],
)
def test_stand_ins_for_public_tables(cases, name, wrong, right, cost):
    path = cases / "files" / f"{name}.ufls"
    with pytest.raises(InputError, match=f"write `.*{right}`"):
        ufls_dsl.load(path)
    mended = ufls_dsl.loads(path.read_text().replace(wrong, right), path=path)
    assert cost_of(mended) == pytest.approx(cost) and not mended.warnings


@pytest.mark.parametrize(
    ("unit", "setting", "wrong", "right"),
    [
        ("MW/min", "ramp_up", "MW/h", "MW/min"),
        ("MW per minute", "ramp_up", "MW/h", "MW/h * 60"),
        ("kW/s", "ramp_up", "MW/s", "kW / (1 s)"),
        ("MW/15 min", "ramp_up", "MW/min", "MW / (15 min)"),
        ("%/min", "ramp_up", "%/h * 1 GW", "% * u.n GW / min"),
        ("minutes", "min_up", "h", "* 30 min"),
        ("days", "min_up", "h", "d"),
        ("kg/MWh", "emissions", "t/MWh", "kg/MWh"),
        ("gCO2/kWh", "emissions", "t/MWh", "kg/MWh"),
        ("lb/MWh", "emissions", "kg/MWh", "kg/MWh * 0.4536"),
        ("k£", "startup_cost", "GBP", "* 1000 GBP"),
        ("£'000", "startup_cost", "GBP", "GBP * 1000"),
        ("£m", "startup_cost", "GBP * 1000", "GBP * 1e6"),
        ("kGBP/start", "startup_cost", "GBP", "* 1000 GBP"),
        ("k£/h", "no_load_cost", "GBP/h", "* 1000 GBP/h"),
        ("p/kWh", "marginal_cost", "GBP/kWh", "GBP/kWh / 100"),
        ("p/kWh", "marginal_cost", "GBP/MWh", "* 10 GBP/MWh"),
        ("ct/kWh", "marginal_cost", "GBP/MWh", "* 0.01 GBP/kWh"),
        ("k£/MWh", "marginal_cost", "GBP/MWh", "GBP/kWh"),
        ("€/kWh", "marginal_cost", "GBP/MWh", "GBP/kWh * 0.85"),
        ("£/GJ", "marginal_cost", "GBP/MWh", "GBP/MWh * 3.6"),
        ("MWs", "inertia", "GWs", "MVAs"),
        ("GVA·s", "inertia", "MWs", "GWs"),
        ("kW", "min_output", "* 1 MW", "MW / 1000"),
        ("p.u.", "min_output", "% * 1 MW", "* 1 MW"),
    ],
)
@pytest.mark.parametrize("heading", ["x ({})", "x [{}]", "x {}", None])
def test_every_unit_is_a_check(gas, heading, unit, setting, wrong, right):
    place = {"heading": heading.format(unit)} if heading else {"heading": "x", "row_of_units": unit}
    assert not gas(line=f"{setting} = u.2 {right}", **place).warnings
    with pytest.raises(InputError, match="the table gives this column in"):
        gas(line=f"{setting} = u.2 {wrong}", **place)


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("ramp_mw_per_min", "ramp_up = u.2 MW/h"),
        ("ramp_up_mw_min", "ramp_up = u.2 MW/h"),
        ("Ramp Rate MW/Min", "ramp_up = (u.2 or 0) MW/h"),
        ("Ramp (MW/min) upwards", "ramp_up = u.2 MW/h"),
        ("RampMWperMin", "ramp_up = u.2 MW/h"),
        ("Ramp [MW·min⁻¹]", "ramp_up = u.2 MW/h"),
        ("Ramp (% of capacity per minute)", "ramp_up = u.2 %/h * 1 GW"),
        ("Start (k£, cold)", "startup_cost = u.2 GBP"),
        ("Cost (2020 £/kWh)", "marginal_cost = u.2 GBP/MWh"),
        ("start_keur", "startup_cost = u.2 GBP"),
        ("cost_gbp_kwh", "marginal_cost = u.2 GBP/MWh"),
        ("co2_kg_mwh", "emissions = u.2 t/MWh"),
        ("Cost (per kWh)", "marginal_cost = u.2 GBP/MWh"),
        *((name, "min_output = u.2 MW") for name in ("Least kW (min)", "Least (kWh)")),
        ("Ramp (MW/min)", "ramp_up = u.2 MW/h * 2"),
        ("Up (min)", "min_up = ceil(u.2) h"),
        ("Up (min)", "min_up = max(u.2, 1) h"),
        ("Least (kW)", "min_output = (u.2 - u.n) MW"),
        ("Least (kW)", "min_output = [u.2, u.2] MW"),
        ("Inertia (MWs)", "inertia = u.2 s"),
        ("H (s)", "inertia = u.2 MWs"),
        ("Loss (%)", "min_output = (3 - u.2) * 1 MW"),
        ("Least %", "min_output = u.2 * 100 MW"),
        ("efficiency_pct", "marginal_cost = 100 GBP/MWh / u.2"),
    ],
)
def test_other_headings_and_formulas_are_refused(gas, heading, line):
    with pytest.raises(InputError, match="the table gives this column in"):
        gas(heading, line)


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("Least (%)", "min_output = u.2 / 100 * 50 MW"),
        ("Least (%)", "min_output = u.n MW / 100 * u.2"),
        ("Least (%)", "min_output = (100 - u.2) % * 1 MW"),
        ("Least (%)", "min_output = u.2 / u.2 * 1 MW"),
        ("Efficiency (%)", "marginal_cost = 30 GBP/MWh * 100 / u.2"),
        ("Size (MW)", "min_output = u.2 * 0.3 MW"),
        ("Size (MW)", "startup_cost = u.2 * 25 GBP"),
        ("Ramp (MW)", "ramp_up = u.2 MW/h"),
        ("Cost (£)", "marginal_cost = u.2 GBP/MWh"),
        *((f"Cost {per}", "marginal_cost = u.2 GBP/MWh") for per in ("per MWh", "(/MWh)", "(MWh)")),
        *((name, "min_up = u.2 h") for name in ("Hour(s)", "Up (h) (min)", "Up hours (min)")),
        ("Start (£/MW)", "startup_cost = u.2 GBP * u.n"),
        ("Inertia (MJ/MW)", "inertia = u.2 s"),
        *((name, "inertia = u.2 s") for name in ("H", "h", "inertia_h", "Inertia (H)")),
        *((name, "min_output = u.2 MW") for name in ("p_min", "Output (min)", "mw_min")),
    ],
)
def test_sound_formulas_pass(gas, heading, line):
    model = gas(heading, line)
    assert not model.warnings and figures(model) == figures(gas("x", line))


@pytest.mark.parametrize(
    ("heading", "line", "cell"),
    [
        ("up_time_min", "min_up = u.2 h", "2"),
        ("Least (%)", "min_output = u.2 * 1 MW", "0.4"),
        ("Price (£/MW)", "marginal_cost = u.2 GBP/MWh", "2"),
        ("Price", "marginal_cost = u.2 GBP/MWh", "$2"),
        ("Price", "marginal_cost = u.2 GBP/MWh", "€61.25"),
        ("Cost (€/kWh)", "marginal_cost = u.2 GBP/MWh * 0.85", "2"),
        # The first release read all of these, and what it gave may well have been right.
        ("Cost (€/MWh)", "marginal_cost = u.2 GBP/MWh", "2"),
        ("start_usd", "startup_cost = u.2 GBP", "2"),
        ("P(t)", "min_output = u.2 MW", "2"),
        ("Cost(s)", "startup_cost = u.2 GBP", "2"),
        ("Type D", "min_up = u.2 h", "2"),
        *((name, "inertia = u.2 s", "2") for name in ("Inertia (h)", "gen_h", "H (pu)")),
        *((name, "inertia = u.2 MWs", "2") for name in ("Inertia (MW/s)", "Inertia (MVA)")),
        ("Ramp (MW/min)", "ramp_up = u.2 MW/h * 30", "2"),
        ("Fuel (£/GJ)", "marginal_cost = u.2 GBP/MWh * 7", "2"),
        ("Least (%)", "min_output = u.2 / 200 * 100 MW", "40"),
    ],
)
def test_a_doubt_is_a_warning(gas, heading, line, cell):
    model = gas(heading, line, cell)
    assert figures(model) == figures(gas("x", line, cell.lstrip("$€")))
    (warning,) = model.warnings
    assert warning.message.startswith(f"a.csv gives the column `{heading}` in")


def test_each_row_that_takes_a_wrong_branch_is_named(load, tmp_path):
    (tmp_path / "a.csv").write_text("name,a (MW),b (kW)\nx,1,\ny,2,\nz,,3\n")
    with pytest.raises(InputError, match=r"a.csv, row 4, column `b \(kW\)`"):
        load('for u in table("a.csv") { generator (u.name) { capacity = (u.a or u.b) MW } }')


def test_a_name_that_begins_like_a_currency_is_no_money(load, tmp_path):
    (tmp_path / "a.csv").write_text("name,size\nEUR1,4\nCAD2,5\nUSD3,6\n")
    loop = 'for u in table("a.csv") where u.name != "USD3"'
    model = load(loop + " { generator (u.name) { capacity = u.size MW } }")
    assert [(one.name, one.capacity_mw) for one in model.generators[1:]] == [
        ("EUR1", 4),
        ("CAD2", 5),
    ]


def test_conditions_and_let_names(load, tmp_path):
    (tmp_path / "a.csv").write_text("name,Ramp (MW/min),Share (%)\ngas,2,40\n")
    loop = (
        'for u in table("a.csv") where {} {{ let r = u.Ramp MW/h; update generator gas {{ {} }} }}'
    )
    assert not load(loop.format("u.Share > 35", "ramp_up = 60 * r")).warnings
    for condition, line in (("u.Share > 35 %", "ramp_up = 60 * r"), ("true", "ramp_up = r")):
        with pytest.raises(InputError, match="the table gives this column in"):
            load(loop.format(condition, line))


@pytest.mark.parametrize(
    ("cell", "price"),
    [
        *((cell, 61.25) for cell in ("£61.25", "£ 61.25", "61,25 £", "GBP 61.25", "61.25GBP")),
        *((cell, 61.25) for cell in ("£61.25/MWh", "61,25\u00a0£/MWh", "$61.25")),
        *((cell, -61.25) for cell in ("-£61.25", "£-61.25", "(£61.25)", "£ (61.25)", "-61,25 £")),
        ("£1,261.25", 1261.25),
        (" £ -  ", 0),
    ],
)
def test_money_in_a_cell(gas, cell, price):
    model = gas("x", "marginal_cost = u.2 GBP/MWh", cell)
    assert model.generators[0].marginal_cost_per_mwh == price


@pytest.mark.parametrize(
    ("cell", "problem"),
    [("£0.06/kWh", "in GBP/kWh"), ("£5k", "the text `£5k`")],
)
def test_other_money_is_refused(gas, cell, problem):
    with pytest.raises(InputError, match=problem):
        gas("x", "marginal_cost = u.2 GBP/MWh", cell)


@pytest.mark.parametrize(
    ("heading", "cell", "right", "wrong"),
    [
        ("price", "£61.25", "unit = GBP/MWh)", None),
        ("price", "€61.25/MWh", "unit = GBP/MWh) * 2 * 0.5", "unit = GBP/MWh)"),
        ("price (p/kWh)", "6.125", "unit = GBP/MWh) * 10", "unit = GBP/MWh)"),
        ("price\n,p/kWh", "6.125", "unit = GBP/kWh) / 100", "unit = GBP/kWh)"),
        ("price_kgbp_mwh", "0.06125", "unit = GBP/kWh)", "unit = GBP/MWh)"),
        ("price_s", "61.25", "unit = GBP/MWh)", None),
    ],
)
def test_a_series_of_prices(load, tmp_path, heading, cell, right, wrong):
    rows = "".join(f"2030-01-13 0{hour}:00,{cell}\n" for hour in range(3))
    (tmp_path / "a.csv").write_text(f"time,{heading}\n{rows}", "utf-8")
    text = 'horizon { length = 2 h }; update generator gas { marginal_cost = csv("a.csv", %s }'
    prices = load(text % right).generators[0].marginal_cost_per_mwh
    assert prices.at(0, 2) == pytest.approx([61.25, 61.25])
    if wrong:
        with pytest.raises(InputError, match="but this has `unit"):
            load(text % wrong)
