import json

import pytest

import ufls_dsl
from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pglib import import_pglib

UNIT = "215_CT_5"


def small_case():
    peaker = {
        "must_run": 0,
        "power_output_minimum": 10,
        "power_output_maximum": 50,
        "ramp_up_limit": 25,
        "ramp_down_limit": 30,
        "ramp_startup_limit": 15,
        "ramp_shutdown_limit": 20,
        "time_up_minimum": 2,
        "time_down_minimum": 1,
        "power_output_t0": 0,
        "unit_on_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 2,
        "startup": [{"lag": 1, "cost": 100}, {"lag": 3, "cost": 12_000}],
        "piecewise_production": [
            {"mw": 10, "cost": 500},
            {"mw": 30, "cost": 1100},
            {"mw": 50, "cost": 2100},
        ],
    }
    base = peaker | {
        "must_run": 1,
        "power_output_minimum": 60,
        "power_output_maximum": 60,
        "ramp_startup_limit": 60,
        "ramp_shutdown_limit": 60,
        "power_output_t0": 60,
        "unit_on_t0": 1,
        "time_up_t0": 9,
        "startup": [{"lag": 1, "cost": 7}],
        "piecewise_production": [{"mw": 60, "cost": 600}],
    }
    return {
        "time_periods": 3,
        "demand": [75, 80, 100],
        "reserves": [0, 0, 5],
        "thermal_generators": {UNIT: peaker, "base": base},
        "renewable_generators": {
            "wind": {"power_output_minimum": [1, 0, 0], "power_output_maximum": [20, 5, 5]}
        },
    }


@pytest.fixture
def convert(tmp_path):
    def convert(case):
        source, out = tmp_path / "small case.json", tmp_path / "new" / "case.ufls"
        source.write_bytes(case if isinstance(case, bytes) else json.dumps(case).encode())
        import_pglib(source, out)
        return out

    return convert


def test_model_is_readable(convert, snapshot):
    assert convert(small_case()).read_text() == snapshot


def test_small_case_has_the_optimum_worked_by_hand(convert):
    # The peaker is needed from hour 2, but starts in hour 1, while a start is still hot.
    result = ufls_dsl.solve(ufls_dsl.load(convert(small_case())))
    assert result.secure
    assert result.schedule.output_mw[:, 0] == pytest.approx([10, 15, 35])
    assert result.schedule.total_cost == pytest.approx(3 * 600 + 100 + 500 + 650 + 1350)


@pytest.mark.parametrize(
    "name", ["a b", "Łagisza", 'the "big" one', "x } # [y]", "a\\b", "update", "MW", "wind"]
)
def test_names_survive(convert, name):
    case = small_case()
    case["thermal_generators"][name] = case["thermal_generators"].pop(UNIT)
    assert ufls_dsl.load(convert(case)).generators[1].name == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_file_saved_on_windows(convert, encoding):
    content = json.dumps(small_case(), indent=1).replace("\n", "\r\n").encode(encoding)
    assert ufls_dsl.load(convert(content)).demand_mw.values.tolist() == [75, 80, 100]


def test_point_that_rounding_lifted_is_dropped(convert):
    case = small_case()
    case["thermal_generators"][UNIT]["piecewise_production"][1]["cost"] = 1300.01
    curve = ufls_dsl.load(convert(case)).generators[0].cost_curve
    assert [point.output_mw for point in curve] == [10, 50]


def curve(*points):
    return {"piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points]}


@pytest.mark.parametrize(
    "change, expected",
    [
        ({"ramp_up_limit": None}, "`ramp_up_limit` must be a finite number, not `null`"),
        ({"ramp_up_limit": True}, "`ramp_up_limit` must be a finite number"),
        ({"ramp_up_limit": float("nan")}, "`ramp_up_limit` must be a finite number"),
        ({"ramp_up_limit": 1e300}, "`ramp_up_limit` must be at most"),
        ({"time_up_minimum": -1}, "`time_up_minimum` must be at least 0"),
        ({"unit_on_t0": 2}, "`unit_on_t0` must be 0 or 1"),
        ({"power_output_minimum": 70}, "`power_output_minimum` is 70, above"),
        ({"ramp_startup_limit": 5}, "`ramp_startup_limit` is below"),
        ({"unit_on_t0": 1}, "`power_output_t0` must be from 10 to 50"),
        ({"must_run": 1}, "`unit_on_t0` is 0"),
        ({"startup": [{"lag": 1}]}, "`startup`, item 1, `cost` is missing"),
        ({"startup": [{"lag": 1, "cost": 9}, {"lag": 2, "cost": 1}]}, "`startup` must have"),
        ({"startup": [{"lag": 2, "cost": 1}, {"lag": 3, "cost": 2}]}, "`startup` has no cost"),
        (curve(), "`piecewise_production` must be a list with"),
        (curve((10, 1), (40, 2)), "`piecewise_production` must end at"),
        (curve((10, 1), (10, 2), (50, 3)), "`piecewise_production` must have rising"),
        (curve((10, 0), (30, 90), (50, 100)), "`piecewise_production` is not convex at 30"),
    ],
)
def test_broken_generator_is_named_with_its_field(convert, tmp_path, change, expected):
    case = small_case()
    case["thermal_generators"][UNIT] |= change
    with pytest.raises(InputError) as caught:
        convert(case)
    assert f"thermal generator `{UNIT}`, {expected}" in caught.value.diagnostics[0].message
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    "old, new, expected",
    [
        ("[75, 80, 100]", "[75, 80]", "`demand` has 2 values, but `time_periods` is 3"),
        ("[1, 0, 0]", "[1, 9, 0]", "generator `wind`, `power_output_minimum` is above"),
        ("[20, 5, 5]", "[20]", "generator `wind`, `power_output_maximum` has 1 values"),
        ('"reserves"', '"reserve"', "`reserves` is missing"),
        ('"base"', f'"{UNIT}"', f"`{UNIT}` is given twice"),
        ('"base"', '"a\\nb"', "needs a name on one line"),
        ("3,", "3,,", "line 1, column 20: this is not valid JSON"),
    ],
)
def test_broken_file(convert, old, new, expected):
    with pytest.raises(InputError) as caught:
        convert(json.dumps(small_case()).replace(old, new, 1).encode())
    assert expected in caught.value.diagnostics[0].message


@pytest.mark.parametrize("content", [b"[1]", b'{"buses": {}}', b"[" * 100_000], ids=len)
def test_other_json_is_not_a_case(convert, content):
    with pytest.raises(InputError, match="not a pglib-uc case"):
        convert(content)


def test_existing_file_is_kept(convert):
    out = convert(small_case())
    out.write_text("my edits")
    with pytest.raises(InputError, match="already exists"):
        convert(small_case())
    assert out.read_text() == "my edits"
