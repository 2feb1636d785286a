"""A hint keeps the meaning of a number, and speaks in the model's currency."""

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import load_model, load_studies, parse_model

PRICED = "generator z { capacity = 20 MW; marginal_cost = 80 EUR/MWh }\n"
HEAD = "system s { frequency = 50 Hz; max_deviation = 1 Hz }\ndemand { power = [10, 12] MW }\n"


def hints(load, *arguments):
    with pytest.raises(InputError) as caught:
        load(*arguments)
    return [one.hint for one in caught.value.diagnostics]


def hint(line, rest=PRICED):
    return hints(parse_model, f"{HEAD}{line}\n{rest}")[0]


def generator(setting):
    return f"generator g {{ capacity = 20 MW; {setting} }}"


def test_inertia_in_gws_and_a_tier_at_a_frequency(cases):
    found = hints(load_model, cases / "files" / "bad_hints.ufls")
    assert "`4 GWs / (CAPACITY)`" in found[0]
    assert found[-1].endswith("a unit such as `EUR/MWh`")
    assert not any(text in one for one in found for text in ("4 s", "48.8", "GBP"))


@pytest.mark.parametrize(
    "setting, mended",
    [
        ("marginal_cost = 47", "47 EUR/MWh"),
        ("marginal_cost = 47 EUR", "47 EUR/MWh"),
        ("marginal_cost = 0.05 EUR/kW", "0.05 EUR/kWh"),
        ("ramp_up = 2 GW", "2 GW/h"),
        ("min_output = 5 megawatts", "MW"),
        ("min_output = 5 WM", "MW"),
        ("startup_cost = 5 euros", "EUR"),
    ],
)
def test_a_slip_is_mended_in_the_unit_that_was_written(setting, mended):
    assert hint(generator(setting)) == f"did you mean `{mended}`?"


@pytest.mark.parametrize(
    "setting",
    [
        *("min_output = 40 %", "min_up = 3 MW", "ramp_up = 2 %/min", "units = 3 MW"),
        "min_output = 5 kWh",
        *("startup_cost = 5 EUR/MW", "no_load_cost = 5 EUR/MWh", "marginal_cost = 9 t/MWh"),
        *(f"min_output = 5 {unit}" for unit in ("MVAr", "MVA", "TW", "Wh", "kV", "M", "MHz")),
        *(f"min_up = 5 {unit}" for unit in ("months", "weeks", "kHz", "Mt")),
    ],
)
def test_no_unit_of_another_meaning_is_offered(setting):
    assert "did you mean" not in hint(generator(setting))


@pytest.mark.parametrize(
    "line, expected",
    [
        ("contingency c { loss = 1 MW; rate = 4 per year }", "`/ yr`"),
        ("contingency c { loss = 1 MW; rate = 4 times per annum }", "`/ yr`"),
        (generator("marginal_cost = 4 EUR per MWh"), "`/ MWh`"),
        (generator("min_output = 5 kWh"), "divide it by a time, or write `kW` if"),
        ("storage b { energy = 1 GW; power = 1 GW }", "multiply it by a time, or write `GWh` if"),
        ("update demand { power = [5, 6] MWh }", "divide by the time"),
        ('update demand { power = csv("a.csv", unit = MWh) }', "divide by the time"),
        ('horizon { timezone = "GMT+25" }', '"UTC+01:00"'),
    ],
)
def test_hint_says_how_to_keep_the_meaning(line, expected):
    assert expected in hint(line)


@pytest.mark.parametrize(
    "setting", ["marginal_cost = 47", "cost_curve = [1, 2]", "startup_cost = 9 quid"]
)
def test_examples_are_in_the_currency_that_a_later_line_names(setting, tmp_path):
    assert "EUR" in hint(generator(setting))
    study = tmp_path / "study.ufls"
    study.write_text(f"{HEAD}{generator(setting)}\n{PRICED}study x {{ case a {{ }} }}")
    assert "EUR" in hints(load_studies, study)[0]


@pytest.mark.parametrize(
    "symbol, model, code", [("€", "GBP", "EUR"), ("$", "AUD", "AUD"), ("$", "EUR", "USD")]
)
def test_a_symbol_gets_its_own_code(symbol, model, code):
    assert code in hint(generator(f"startup_cost = {symbol}5"), PRICED.replace("EUR", model))


@pytest.mark.parametrize("cell", ['u["Min load"]', "u['Min load']"])
def test_a_column_in_square_brackets_is_told_to_use_a_dot(cell):
    loop = f'for u in table("units.csv") {{ {generator(f"min_output = {cell} MW")} }}'
    assert 'write a column of a row as `u."Min load"`' in hints(parse_model, HEAD + loop)
