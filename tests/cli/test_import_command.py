import json

import pytest

GENERATOR = {
    "must_run": 0,
    "power_output_minimum": 10,
    "power_output_maximum": 100,
    "ramp_up_limit": 100,
    "ramp_down_limit": 100,
    "ramp_startup_limit": 100,
    "ramp_shutdown_limit": 100,
    "time_up_minimum": 1,
    "time_down_minimum": 1,
    "power_output_t0": 50,
    "unit_on_t0": 1,
    "time_up_t0": 5,
    "time_down_t0": 0,
    "startup": [{"lag": 1, "cost": 500}],
    "piecewise_production": [{"mw": 10, "cost": 300}, {"mw": 100, "cost": 2100}],
}


@pytest.fixture
def imported(ufls, tmp_path):
    def run(generator):
        case = {"time_periods": 2, "demand": [40, 60], "reserves": [0, 0]}
        case |= {"thermal_generators": {"215_CT_5": generator}, "renewable_generators": {}}
        (tmp_path / "case.json").write_text(json.dumps(case))
        return ufls("import", "pglib", tmp_path / "case.json", "--out", tmp_path / "case.ufls")

    return run


def test_an_imported_case_solves(ufls, imported, tmp_path):
    assert imported(GENERATOR).code == 0
    solved = ufls("compile", tmp_path / "case.ufls", "--json").json
    assert solved["cost"]["total"] == pytest.approx(2 * 300 + 20 * (30 + 50))
    assert list(solved["nodes"][0]["generators"]) == ["215_CT_5"]


def test_a_model_is_not_overwritten(imported, tmp_path):
    (tmp_path / "case.ufls").write_text("# mine")
    assert imported(GENERATOR).code == 2
    assert (tmp_path / "case.ufls").read_text() == "# mine"


def test_a_broken_file_names_the_generator_and_the_field(imported):
    done = imported(GENERATOR | {"ramp_up_limit": "fast"})
    assert (done.code, done.out) == (2, "")
    assert "215_CT_5" in done.err
    assert "ramp_up_limit" in done.err
