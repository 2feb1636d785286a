"""Series from files, the horizon that they imply, and their coverage."""

from datetime import UTC, datetime

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir.coverage import coverage_errors, end_of_data


def test_default_lengths(load, write_series):
    assert load().horizon.steps == 3
    assert load("", "demand.power=1 GW").horizon.steps == 1
    text = f"update demand {{ power = {write_series('a.csv', [5] * 30)} }}"
    assert load(text).horizon.steps == 24
    assert load(text, "horizon.step=30 min").horizon.steps == 48


def test_lists_may_be_longer_than_the_horizon(load):
    model = load("", "horizon.length=2 h")
    assert (model.horizon.steps, end_of_data(model, 0)) == (2, 3)


def test_files_are_aligned_by_time_and_start_where_all_have_data(load, write_series):
    early, late = write_series("a.csv", [1, 2, 3, 4, 5]), write_series("b.csv", [10, 20, 30, 40], 2)
    model = load(
        f"horizon {{ length = 3 h }}; update demand {{ power = 2 * {early} + {late} + 1 GW }}"
    )
    assert model.horizon.start == datetime(2030, 1, 1, 2, tzinfo=UTC)
    assert model.demand_mw.at(0, 3).tolist() == [1016, 1028, 1040]
    assert len(model.demand_mw.sources) == 2
    assert end_of_data(model, 0) == 3


def test_a_list_lines_up_with_a_file_from_the_horizon_start(load, write_series):
    data = write_series("a.csv", [1, 2, 3, 4])
    model = load(
        f"horizon {{ start = 2030-01-01 01:00 }}; update demand {{ power = {data} * [10, 100] }}"
    )
    assert model.horizon.steps == 2
    assert model.demand_mw.at(0, 2).tolist() == [20, 300]


def test_a_ratio_of_columns_is_a_capacity_factor(load, write_series):
    output, size = write_series("a.csv", [1, 2, 3]), write_series("b.csv", [4, 4, 4])
    model = load(f"renewable wind {{ capacity = 1 GW; available = {output} / {size} }}")
    assert model.renewables[0].available_mw.at(0, 3).tolist() == [250, 500, 750]


def test_a_fault_is_an_error_only_for_the_steps_that_use_it(load, write_series):
    data = write_series("a.csv", [5, 0, 5, 0, 0, 5])
    model = load(f"horizon {{ length = 3 h }}; update demand {{ power = {data} }}")
    assert coverage_errors(model, 0, 3) == coverage_errors(model, 5, 1) == []
    (error,) = coverage_errors(model, 2, 3)
    assert "zero for a stretch from 2030-01-01 03:00" in error.message
    assert [end_of_data(model, step) for step in (-1, 0, 4, 5, 9)] == [-1, 3, 4, 6, 9]


def test_scaling_does_not_hide_placeholder_rows(load, write_series):
    national = write_series("a.csv", [20] * 24 + [0] * 24)
    solar = write_series("b.csv", [0, 0, 1, 1] * 12)
    model = load(f"update demand {{ power = 1.2 * {national} + {solar} + 5 MW }}")
    assert end_of_data(model, 0) == 24


def test_constant_data_has_no_end(load):
    model = load("", "demand.power=1 GW")
    assert end_of_data(model, 0) is None
    assert coverage_errors(model, -5, 10**6) == []


def test_many_faults_are_cut_short(errors):
    messages = errors(f"update demand {{ power = {[1, -1] * 8} MW }}")
    assert len(messages) == 5
    assert messages[-1].endswith("(and 3 more faults in `demand.power`)")


def test_a_stored_model_still_knows_where_values_are_missing(load):
    model = load("update demand { power = [1, -1] MW }; horizon { length = 1 h }")
    stored = type(model).model_validate_json(model.model_dump_json())
    assert [error.message for error in coverage_errors(stored, 0, 2)] == [
        "`demand.power` has no value at 01:00"
    ]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ('"absent.csv", column = "value"', "absent.csv"),
        ('"a.csv", column = "valeu"', "valeu"),
        ('"a.csv", column = "value"', "value"),
    ],
    ids=["missing file", "missing column", "blank cell"],
)
def test_a_fault_in_a_file_points_at_the_call_that_reads_it(load, write_series, call, named):
    write_series("a.csv", [1, "", 3])
    with pytest.raises(InputError) as caught:
        load(f"horizon {{ length = 3 h }}\nupdate demand {{ power = csv({call}, unit = MW) }}")
    (error,) = caught.value.diagnostics
    assert named in error.message
    assert error.hint
    assert (error.span.line, error.span.column) == (6, 25)


@pytest.mark.parametrize("unit", ["", ", unit = %"])
def test_a_column_of_percentages_is_scaled_once(load, tmp_path, unit):
    (tmp_path / "a.csv").write_text("wind [%]\n0.5\n1\n50\n")
    model = load(
        f'renewable wind {{ capacity = 1 GW; available = csv("a.csv", column = 1{unit}) }}'
    )
    assert model.renewables[0].available_mw.at(0, 3).tolist() == [5, 10, 500]
