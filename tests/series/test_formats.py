"""Workbooks and Parquet."""

import io
from datetime import date, datetime, time

import openpyxl
import pandas as pd
import pytest

TIMES = [datetime(2030, 1, 2, hour) for hour in range(3)]
VALUES = [21.043, 22, 23.125]
EXPECTED = ("2030-01-02 00:00:00", VALUES)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def sheet(values=VALUES):
    return [["My title"], [], ["Time", "Demand"], *zip(TIMES, values, strict=True)]


def test_workbook_with_a_title_and_a_sheet_of_notes(hourly):
    assert hourly(workbook(notes=[["Read me"]], data=sheet()), column="demand") == EXPECTED


def test_workbook_with_separate_dates_and_times(hourly):
    rows = [[date(2030, 1, 2), time(hour), value] for hour, value in enumerate(VALUES)]
    assert hourly(workbook(data=[["Date", "Time", "Demand"], *rows])) == EXPECTED


def test_several_sheets_of_data_need_the_option(hourly, refusal):
    content = workbook(low=sheet([1, 2, 3]), high=sheet())
    assert "set `sheet` to one of `low`, `high`" in refusal(content)
    assert "has no sheet `middle`" in refusal(content, sheet="middle")
    assert hourly(content, sheet="High") == hourly(content, sheet=2) == EXPECTED


def test_fault_in_a_workbook_names_the_row_on_the_sheet(read):
    (fault,) = read(workbook(data=sheet([1, None, 3]))).on_grid(None, 1).faults
    assert "row 5, column `Demand`" in fault.message


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("as_index", [False, True])
def test_parquet(hourly, zone, as_index):
    times = pd.DatetimeIndex(TIMES, tz="UTC").tz_convert(zone)
    frame = pd.DataFrame({"demand": VALUES}, index=times)
    assert hourly((frame if as_index else frame.reset_index()).to_parquet()) == EXPECTED


def test_null_in_parquet_is_a_fault(read):
    content = pd.DataFrame({"time": TIMES, "2030": [1, None, 3]}).to_parquet()
    (fault,) = read(content, column="2030").on_grid(None, 1).faults
    assert "row 2, column `2030`" in fault.message
