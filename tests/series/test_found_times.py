"""Dates and periods are found in any language, and rows keep to their grid."""

from datetime import datetime, timedelta

import pytest

HALF = timedelta(minutes=30)
START = datetime(2030, 1, 13)
MEANS = [2 * hour + 1000.5 for hour in range(48)]


def table(header, form, rows=96):
    """`form` takes a half-hour's start `a`, end `b`, number `n`, hour `h` and half `p`."""
    lines = []
    for at in range(rows):
        a = START + at * HALF
        parts = {"n": at % 48 + 1, "h": a.hour + 1, "p": at % 2 + 1, "i": at}
        numbers = {"unix": 1894492800 + at * 1800, "days": 47496 + at / 48, "day": 47496 + at // 48}
        packed = a.hour * 100 + a.minute
        lines.append(f"{form.format(a=a, b=a + HALF, c=packed, **parts, **numbers)},{at + 1000}\n")
    return f"{header},x\n" + "".join(lines)


@pytest.mark.parametrize("column", ["x", None])
@pytest.mark.parametrize(
    "header, form",
    [
        ("日付,コマ", "{a:%Y%m%d},{n}"),
        ("日付,開始,終了", "{a:%Y%m%d,%H%M},{b:%H%M}"),
        ("日時", "{a:%Y年%m月%d日 %H時%M分}"),
        ("日付,時間帯", "{a:%Y/%m/%d,%H:%M}〜{b:%H:%M}"),
        ("Año,Mes,Día,Periodo", "{a:%Y,%m,%d},{n}"),
        ("Jahr,Monat,Tag,Stunde,Minute", "{a:%Y,%m,%d,%H,%M}"),
        ("Data,Ora", "{a:%d/%m/%Y,%H.%M}"),
        ("date,time", "{a:%Y%m%d},{c}"),
        ("Fecha,Periodo", "{day},{n}"),
        ("Delivery Date,Delivery Hour,Delivery Interval", "{a:%m/%d/%Y},{h},{p}"),
        ("Trading Date,Trading Period", "{a:%F},TP{n}"),
        ("ąą,ęę", "{a:%Y%m%d},{n}"),
        ("ąą,ęę", "{a:%F},{n}"),
        ("ąą,ęę", "{a:%Y%m%d},{a:%H:%M}"),
        ("ąą,ęę,óó,źź", "{a:%Y,%m,%d},{n}"),
        ("ąą,ęę,óó,źź", "{a:%d,%m,%Y},{n}"),
        ("ąą", "{a:%Y%m%d%H%M}"),
        ("ąą,ęę,óó", "{a:%Y%m%d,%H%M},{b:%H%M}"),
        ("ąą,ęę", "{a:%Y%m%d}.0,{n}.0"),
        ("Year,Month,Day,Period", "{a:%Y.0,%m.0,%d.0},{n}"),
        ("ąą", "{unix}"),
        ("ąą", "{days:.6f}"),
    ],
)
def test_times_are_found_in_any_language(hourly, header, form, column):
    assert hourly(table(header, form), column=column) == ("2030-01-13 00:00:00", MEANS)


@pytest.mark.parametrize(
    "header, form",
    [("Period", "{n}"), ("half_hour_index", "{i}"), ("ąą", "{n}"), ("ąą", "{a:%H%M}")],
)
def test_half_hours_with_no_date_are_not_read_as_hours(hourly, header, form):
    assert hourly(table(header, form), column="x") == (None, MEANS)


@pytest.mark.parametrize("label", ["{:02d} - {:02d}", "H{1:02d}", "{1}時"])
def test_hours_with_labels(hourly, label):
    rows = (f"2030-01-13,{label.format(at, at + 1)},{at * 7}\n" for at in range(24))
    assert hourly("d,ąą,x\n" + "".join(rows)) == ("2030-01-13 00:00:00", list(range(0, 168, 7)))


def test_finer_of_two_counters_is_used(hourly):
    assert hourly(table("Date,Hour,Period", "{a:%F},{h},{n}"), column="x")[1] == MEANS


def test_date_and_period_outrank_the_time_of_publication(hourly):
    content = table("a,b,c,d", "INDO,{a:%Y%m%d},{n},{b:%Y%m%d%H%M%S}") + "FTR,96\n"
    assert hourly(content, column="x") == ("2030-01-13 00:00:00", MEANS)


def test_spoilt_cell_does_not_hide_a_column_of_dates(refusal):
    content = table("ąą,ęę", "{a:%Y%m%d},{n}").replace("20300114,5,", "?,5,")
    assert "row 54, column `ąą`" in refusal(content, column="x")


def test_names_in_shift_jis_give_the_times_and_the_unit(read):
    content = table("日付,コマ", "{a:%Y%m%d},{n}", rows=4).replace(",x", ",実績(万kW)")
    column = read(content.encode("cp932"), column="実績")
    assert column.on_grid(None, 1).values.tolist() == MEANS[:2]
    assert column.unit[:2] == ("kW", 10_000)


def test_periods_of_unknown_length_are_refused_by_name(refusal):
    assert "column `ęę`" in refusal(table("ąą,ęę", "{a:%Y%m%d},{n}", rows=4), column="x")


@pytest.mark.parametrize(
    "header, form, rows, named",
    [
        ("Month,Day,Period", "{a:%m,%d},{n}", 96, "`Month`, `Day`"),
        ("ąą,ęę", "{a:%y%m%d},{n}", 96, "`ąą`"),
        ("ąą,ęę", "{a:%d/%m},{a:%H:%M}", 96, "`ąą`"),
        ("Period", "{n}", 48, "`Period`"),
    ],
)
def test_times_that_cannot_be_used_bring_a_caution(read, header, form, rows, named):
    content = table(header, form, rows)
    (warning,) = read(content, column="x").warnings
    assert named in warning.message
    assert read(content, column="x", time=False).warnings == ()


@pytest.mark.parametrize(
    "content",
    [
        "data\n100\n200\n300\n",
        "y,x\n100,100\n200,200\n300,300\n",
        "y,x\n30000,100\n30001,200\n30002,300\n",
        "size,units,spare,x\n2000,5,3,100\n2000,5,3,200\n2000,5,3,300\n",
        "version,x\n20300101,100\n20300101,200\n20300101,300\n",
        "sun hours,x\n0,100\n0,200\n1,300\n",
    ],
)
def test_values_are_not_taken_for_times(hourly, content):
    assert hourly(content, column=content.split("\n")[0].split(",")[-1]) == (None, [100, 200, 300])


@pytest.mark.parametrize("name", ["ąą", "period 30 min"])
def test_plain_count_of_rows_leaves_one_row_to_a_step(hourly, name):
    content = table(f"a,{name}", "b,{i}", rows=160)
    assert hourly(content, column="x") == (None, list(range(1000, 1160)))


def test_column_that_is_read_is_never_a_guessed_time(hourly):
    content = "x,y\n" + "".join(f"{at % 24},5\n" for at in range(48))
    assert hourly(content, column="x") == (None, [*range(24)] * 2)


@pytest.mark.parametrize("header", ["REGION,SETTLEMENTDATE", "# Times are interval ending\na,time"])
def test_ends_of_intervals_by_the_kind_of_file_or_a_note(hourly, header):
    assert hourly(table(header, "SA1,{b:%Y/%m/%d %T}")) == ("2030-01-13 00:00:00", MEANS)


def at_minutes(minutes, values):
    times = (START + timedelta(minutes=minute) for minute in minutes)
    return "time,x\n" + "".join(f"{t:%F %T},{x}\n" for t, x in zip(times, values, strict=True))


@pytest.mark.parametrize(
    "minutes", [(0, 67, 120, 180), (0, 60, 120, 200), (4, 60, 120, 180), (2, 65, 121, 189.5)]
)
def test_late_stamp_keeps_its_place(hourly, minutes):
    assert hourly(at_minutes(minutes, [1, 2, 3, 4])) == ("2030-01-13 00:00:00", [1, 2, 3, 4])


def test_stamp_near_half_the_spacing_is_not_moved(read):
    assert read(at_minutes([0, 60, 120, 208, 240, 300, 360], range(7))).missing


@pytest.mark.parametrize("rows", [8, 96, 480])
def test_values_on_every_other_row_are_coarser_data(hourly, rows):
    values = [at // 4 if at % 2 == 0 else "" for at in range(rows)]
    content = at_minutes(range(0, rows * 15, 15), values)
    assert hourly(content) == ("2030-01-13 00:00:00", list(range(rows // 4)))


def test_spare_rows_come_before_a_value_that_ends_its_interval(hourly):
    content = at_minutes(range(30, 210, 30), ["", 1, "", 2, "", 3])
    assert hourly(content, marks="end") == ("2030-01-13 00:00:00", [1, 2, 3])


def test_value_missing_among_spare_rows_is_still_a_fault(read):
    content = at_minutes(range(0, 300, 30), [1, "", 2, "", "", "", 4, "", 5, ""])
    (fault,) = read(content).on_grid(None, 1).faults
    assert (fault.first, fault.last) == (2, 2) and "row 6" in fault.message
