"""From rows to the model's steps: averaging, holding, faults and filling."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import ReadOptions, SeriesReader, cells

MIDNIGHT = datetime(2030, 1, 1, tzinfo=UTC)


def table(minutes, values):
    times = (MIDNIGHT + timedelta(minutes=minute) for minute in minutes)
    return "time,x\n" + "".join(f"{t:%F %R},{x}\n" for t, x in zip(times, values, strict=True))


def test_finer_data_is_averaged_and_partial_steps_are_left_out(read):
    series = read(table(range(30, 210, 30), [9, 1, 2, 3, 5, 9])).on_grid(MIDNIGHT, 1)
    assert (series.first, series.values.tolist()) == (1, [1.5, 4])


def test_coarser_data_is_held(read):
    assert read(table([0, 60], [1, 2])).on_grid(MIDNIGHT, 0.5).values.tolist() == [1, 1, 2, 2]


def test_series_are_placed_by_time_and_not_by_row(read):
    series = read(table([120, 0, 60], [3, 1, 2])).on_grid(MIDNIGHT + timedelta(hours=1), 1)
    assert series.at(-1, 3).tolist() == [1, 2, 3]


def test_resolution_may_change_partway(hourly):
    minutes = [*range(0, 780, 60), *range(780, 1020, 15)]
    assert hourly(table(minutes, [1] * 13 + [1, 2, 3, 4] * 4))[1] == [1] * 13 + [2.5] * 4


def test_local_days_are_held_across_a_clock_change(hourly):
    content = "date,x\n2030-10-26,1\n2030-10-27,2\n2030-10-28,3\n"
    assert hourly(content, timezone="Europe/London")[1] == [1] * 24 + [2] * 25 + [3] * 24


def test_months_are_held_to_their_last_day(hourly):
    content = "date,x\n2030-01-01,1\n2030-02-01,2\n2030-03-01,3\n2030-04-01,4\n"
    assert np.bincount(np.array(hourly(content)[1], int)).tolist() == [0, 744, 672, 744, 720]


def test_times_of_day_alone_belong_to_the_first_day(read):
    column = read("time,x\n22:00,1\n23:00,2\n00:00,3\n")
    series = column.on_grid(MIDNIGHT + timedelta(hours=23), 1)
    assert (column.start, series.first, series.values.tolist()) == (None, -1, [1, 2, 3])


@pytest.mark.parametrize(
    "content, options, expected",
    [
        ("x\n1\n3\n", {}, [1, 3]),
        ("x\n1\n3\n", {"interval": 0.25}, [2]),
        ("hour,x\n0,1\n1,3\n", {}, [1, 1, 3, 3]),
        ("Time (h),x\n0,1\n0.25,3\n", {}, [2]),
        ("minute,x\n0,1\n15,3\n", {}, [2]),
        (table([0, 600], [1, 3]), {"time": False}, [1, 3]),
    ],
)
def test_length_of_a_row_with_no_time(read, content, options, expected):
    assert read(content, **options).on_grid(MIDNIGHT, 0.5).values.tolist() == expected


FAULTS = {
    "gap": (
        table([0, 60, 180, 240], [1, 2, 4, 5]),
        "data.csv, rows 3 to 4, column `x`: "
        "the rows from 2030-01-01 02:00 UTC to 2030-01-01 03:00 UTC are missing",
    ),
    "n/e": (
        table(range(0, 300, 60), [1, 2, "n/e", 4, 5]),
        "data.csv, row 4, column `x`: `n/e` is not a number",
    ),
    "infinity": (table(range(0, 300, 60), [1, 2, "1e999", 4, 5]), "row 4, column `x`: `1e999`"),
    "blank": (table(range(0, 300, 60), [1, 2, "", 4, 5]), "row 4, column `x`: a blank cell"),
    "blank line": ("x\n1\n2\n\n4\n5\n", "row 4, column `x`: a blank cell"),
    "error cell": ("x\n1\n2\n#N/A\n4\n5\n", "row 4, column `x`: `#N/A`"),
    "conflict": (
        table([0, 60, 120, 120, 180, 240], [1, 2, 7, 8, 4, 5]),
        "row 4, column `x`: `7` conflicts with `8` in row 5",
    ),
    "extra cell": (table(range(0, 300, 60), [1, 2, "3,5", 4, 5]), "row 4, column `x`: the cells"),
    "lost cell": ("x,y\n1,9\n2,9\n9\n4,9\n5,9\n", "row 4, column `x`: the cells do not line up"),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_fault_takes_only_its_own_step_and_names_its_place(read, kind):
    content, message = FAULTS[kind]
    series = read(content, column="x").on_grid(MIDNIGHT, 1)
    np.testing.assert_array_equal(series.values, [1, 2, np.nan, 4, 5])
    (fault,) = series.faults
    assert (fault.first, fault.last) == (2, 2)
    assert message in fault.message and "`fill`" in fault.hint


@pytest.mark.parametrize("fill, value", [("interpolate", 3), ("previous", 2), ("zero", 0)])
@pytest.mark.parametrize("kind", FAULTS)
def test_fill_mends_a_fault_and_records_the_step(read, kind, fill, value):
    series = read(FAULTS[kind][0], column="x", fill=fill).on_grid(MIDNIGHT, 1)
    assert (series.values.tolist(), series.faults) == ([1, 2, value, 4, 5], ())
    assert series.sources[0].filled_steps == (2,)


def test_long_gap_is_interpolated_row_by_row(hourly):
    assert hourly(table([0, 60, 300], [0, 1, 5]), fill="interpolate")[1] == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("first", ["n/e", "#N/A", "-"])
@pytest.mark.parametrize("content", ["x\n{}\n2\n3\n", table([0, 60, 120], ["{}", 2, 3])])
def test_bad_first_value_is_neither_skipped_nor_invented(read, content, first):
    series = read(content.format(first), fill="interpolate").on_grid(MIDNIGHT, 1)
    np.testing.assert_array_equal(series.values, [np.nan, 2, 3])
    assert "row 2" in series.faults[0].message


def test_spoilt_first_value_is_not_taken_for_the_header(read, refusal):
    content = "x\nabout 5\n2\n3\n"
    assert "could be the header or a mistyped value" in refusal(content)
    assert "set `header`" in refusal(content, column="x")
    assert "row 2" in read(content, header=1).on_grid(None, 1).faults[0].message


def test_spoilt_first_row_among_several_columns_is_data(read):
    content = "x,y\ninf,1\n2,2\n"
    assert "row 2, column `x`" in read(content, column="x").on_grid(None, 1).faults[0].message
    assert read(content, column=2).values.tolist() == [1, 2]


def test_equal_duplicates_count_once(hourly):
    assert hourly(table([0, 30, 30, 60, 90], [1, 3, 3, 5, 5]))[1] == [2, 5]


def test_half_a_step_missing_is_a_fault(read):
    series = read(table([0, 30, 60, 120, 150], [1] * 5)).on_grid(MIDNIGHT, 1)
    np.testing.assert_array_equal(series.values, [1, np.nan, 1])


@pytest.mark.slow
@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    row_minutes=st.sampled_from([5, 15, 20, 30, 60, 120]),
    step_minutes=st.sampled_from([10, 15, 30, 60, 120]),
    values=st.lists(st.integers(0, 60_000), min_size=24, max_size=24),
)
def test_means_equal_those_taken_minute_by_minute(
    tmp_path_factory, row_minutes, step_minutes, values
):
    path = tmp_path_factory.mktemp("rows") / "data.csv"
    path.write_text(table(range(0, 24 * row_minutes, row_minutes), values))
    series = SeriesReader().read(path, ReadOptions()).on_grid(MIDNIGHT, step_minutes / 60)
    by_minute = np.repeat(values, row_minutes).reshape(-1, step_minutes)
    np.testing.assert_allclose(series.values, by_minute.mean(axis=1))


def test_limits_are_refused_plainly(read, refusal, monkeypatch):
    assert "one whole step" in refusal(table([0, 15], [1, 2]))
    with pytest.raises(InputError, match="the limit is 10,000,000"):
        read(table([0, 1, 2, 60_000_000], [1] * 4)).on_grid(MIDNIGHT, 1 / 60)
    monkeypatch.setattr(cells, "MAX_FILE_BYTES", 10)
    assert "the limit is" in refusal(table([0, 60], [1, 2]))


@pytest.mark.parametrize("name, message", [("absent.csv", "cannot find"), ("", "is a folder")])
def test_path_that_is_no_file(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        SeriesReader().read(tmp_path / name, ReadOptions())
