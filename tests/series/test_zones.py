"""What a file says of its zone is used, wherever it says it."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

HOUR = timedelta(hours=1)
JULY = datetime(2030, 7, 13, 12, tzinfo=UTC)
EXPECTED = ("2030-07-13 12:00:00", [0, 1, 2])


def table(header, form, zone, start=JULY, hours=3):
    """`form` takes the start `a` and the end `b` of each hour, in `zone`."""
    times = [(start + at * HOUR).astimezone(ZoneInfo(zone)) for at in range(hours + 1)]
    rows = (f"{form.format(a=times[at], b=times[at + 1])},{at}\n" for at in range(hours))
    return f"{header},x\n" + "".join(rows)


PLAIN = "{a:%F %R}"
STATED = {
    "comment": ("# All times are in UTC\ntime", PLAIN, "UTC"),
    "comment on each column": ("# time in UTC, local in Asia/Tokyo\ntime", PLAIN, "UTC"),
    "json": ('# {"units": {"time": "UTC", "x": "kW"}}\ntime', PLAIN, "UTC"),
    "title": ("Load (Europe/Berlin)\n\ntime", PLAIN, "Europe/Berlin"),
    "key and value": ("Time zone,America/New_York\ntime", PLAIN, "America/New_York"),
    "key and number": ("# Time zone: -7\ntime", PLAIN, "America/Phoenix"),
    "key over a number": ("Site,Time Zone,Height\na,5.5,b\ntime", PLAIN, "Asia/Kolkata"),
    "offset": ("# Zeitzone: UTC+02:00\nZeit", PLAIN, "Europe/Berlin"),
    "in words": ("Times are Eastern Prevailing Time\ntime", PLAIN, "America/New_York"),
    "denial": ("# in UTC, not CET\ntime", PLAIN, "UTC"),
    "conversion": ("# converted from Europe/Berlin to UTC\ntime", PLAIN, "UTC"),
    "after a period": ("13.07.2030 00:00 - 14.07.2030 00:00 - CET/CEST\nt", PLAIN, "Europe/Berlin"),
    "span of the data": ("# 2030-07-13 12:00 UTC to 2030-07-13 15:00 UTC\ntime", PLAIN, "UTC"),
    "beside the export": ("# Exported 2030-08-01 with times in UTC\ntime", PLAIN, "UTC"),
    "wider table above": ("lat,lon,height,offset,tz\n5,1,3,0,GMT\n\ntime", PLAIN, "UTC"),
    "unnamed column": ("time,", "{a:%F %R},UTC", "UTC"),
    "place and offset": ("# Europe/Berlin (UTC+1)\ntime", PLAIN, "Europe/Berlin"),
    "beside a place": ("# Site: Europe/Berlin\n# Times: UTC\ntime", PLAIN, "UTC"),
    "camel case": ("HourUTC", PLAIN, "UTC"),
    "header": ("Time (JST)", PLAIN, "Asia/Tokyo"),
    "header with a place": ("Time (America/Los_Angeles)", PLAIN, "America/Los_Angeles"),
    "header with a pair": ("Time (GMT/BST)", PLAIN, "Europe/London"),
    "header of the date": ("Date (UTC),Time", "{a:%F,%R}", "UTC"),
    "header of the date, with hours": ("Date (CET),HE", "{a:%F},{b:%H}", "Europe/Berlin"),
    "pair in the cell": ("MTU", "{a:%F %R} - {b:%F %R} (CET/CEST)", "Europe/Berlin"),
    "name after a range": ("MTU", "{a:%F %R} - {b:%F %R} (UTC)", "UTC"),
    "name after a tight range": ("MTU", "{a:%F %R}-{b:%R} (CET/CEST)", "Europe/Berlin"),
    "place in the cell": ("time", "{a:%F %R} Europe/Dublin", "Europe/Dublin"),
    "name in the cell": ("time", "{a:%F %R %Z}", "Pacific/Auckland"),
    "column of names": ("Time Stamp,Time Zone", "{a:%F %R,%Z}", "America/New_York"),
    "column of offsets": ("DateTime,GMT Offset", "{a:%F %R},1", "Europe/Dublin"),
}


@pytest.mark.parametrize("form", STATED)
def test_stated_zone_is_used_over_the_horizons(hourly, form):
    content = table(*STATED[form])
    assert hourly(content, home="America/Sao_Paulo", column="x") == EXPECTED
    assert hourly(content, timezone=STATED[form][2], column="x") == EXPECTED


@pytest.mark.parametrize("form", sorted(STATED.keys() - {"column of offsets"}))
def test_option_that_contradicts_the_file_is_refused(refusal, form):
    message = refusal(table(*STATED[form]), timezone="America/Sao_Paulo", column="x")
    assert "but `timezone` is America/Sao_Paulo" in message


def test_zone_in_a_row_of_units_or_at_the_foot(hourly):
    content = table("time", PLAIN, "UTC")
    assert hourly(content.replace("x\n", "x\nUTC,MW\n"), home="Asia/Tokyo") == EXPECTED
    assert hourly(content + "Note: times in GMT\n", home="Asia/Tokyo") == EXPECTED


@pytest.mark.parametrize(
    "form", ["{a:%FT%R%z}[Europe/Berlin]", "{a:%FT%H}+02", "{a:%F %R %z (%Z)}"]
)
def test_offset_outranks_the_option_with_a_caution(read, form):
    content = table("time", form, "Europe/Berlin")
    column = read(content, timezone="UTC")
    assert column.start == JULY and "UTC is not used" in column.warnings[0].message
    assert read(content, timezone="Europe/Paris").warnings == ()


@pytest.mark.parametrize(
    "note",
    [
        "# Exported 2030-08-01 09:00 UTC",
        "Report 2030-08-01 09:00:12 GMT",
        "Load of the WEST region, PT and MT",
        "# Ist-Werte: die Zeit ist lokal",
        "# Import/Export",
        "# Dans cet export l'heure est locale",
        "DATE ET HEURE",
        "# local time, not UTC",
        "# UTC+1 in winter and UTC+2 in summer",
    ],
)
def test_note_that_names_no_other_zone_leaves_the_horizons(hourly, note):
    assert hourly(table(f"{note}\ntime", PLAIN, "Europe/Berlin"), home="Europe/Berlin") == EXPECTED


def test_each_column_of_times_has_its_own_zone(hourly):
    note = "# Units: time in UTC, local_time in Asia/Tokyo\ntime,local_time,x\n"
    content = note + "".join(
        f"2030-07-13 {12 + x}:00,2030-07-13 {21 + x}:00,{x}\n" for x in range(3)
    )
    assert hourly(content) == hourly(content, time="local_time") == EXPECTED


@pytest.mark.parametrize(
    "header, form, zone",
    [
        ("Time (IST)", PLAIN, "Asia/Kolkata"),
        ("Hora PT", PLAIN, "Europe/Lisbon"),
        ("time", "{a:%F %R} CST", "Asia/Shanghai"),
    ],
)
def test_horizon_settles_a_name_with_several_meanings(hourly, header, form, zone):
    assert hourly(table(header, form, zone), home=zone) == EXPECTED


def test_standard_time_in_summer_could_be_either(hourly, refusal):
    content = table("Time (EST)", PLAIN, "Etc/GMT+5")
    assert "more than one meaning" in refusal(content, home="America/New_York")
    assert hourly(content, timezone="UTC-5") == EXPECTED


def test_clock_change_in_the_rows_outranks_a_loose_note(hourly, refusal):
    start = datetime(2030, 3, 30, 22, tzinfo=UTC)
    content = table("# UTC+1\ntime", PLAIN, "Europe/Berlin", start, 6)
    assert "follows a clock change" in refusal(content)
    assert hourly(content, timezone="Europe/Berlin") == ("2030-03-30 22:00:00", list(range(6)))


AUTUMN, SPRING = "2030-11-03", "2030-03-10"


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    "header, day, cells",
    [
        ("Hour Ending", AUTUMN, " 01:00| 02:00| 02:00| 03:00"),
        ("Hour Ending", AUTUMN, " 01:00| 02:00| 02:00 DST| 03:00"),
        ("Hour Ending", AUTUMN, " 01:00| 02:00| 02:00*| 03:00"),
        ("Hour Ending", SPRING, " 01:00| 02:00| 04:00| 05:00"),
        ("time", AUTUMN, " 00:00| 1A:00| 1B:00| 02:00"),
        ("time", AUTUMN, " 00:00| 01:00 CDT| 01:00 CST| 02:00"),
        ("Date,HourEnding,DSTFlag", AUTUMN, ",01:00,N|,02:00,N|,02:00,Y|,03:00,N"),
        ("Date,HE", AUTUMN, ",1|,2|,2|,3"),
        ("Date,HE", AUTUMN, ",1|,2|,3|,4"),
        ("Date,Hr_End", AUTUMN, ",01|,02|,02X|,03"),
        ("Date,HE", SPRING, ",1|,2|,4|,5"),
        ("Date,HE", SPRING, ",1|,3|,4|,5"),
    ],
)
def test_clock_change_when_only_the_horizon_names_the_zone(
    hourly, header, day, cells, newest_first
):
    rows = [f"{day}{cell},{x}\n" for x, cell in enumerate(cells.split("|"))]
    content = f"{header},x\n" + "".join(rows[:: -1 if newest_first else 1])
    start = f"{day} 0{5 if day == AUTUMN else 6}:00:00"
    assert hourly(content, home="America/Chicago", column="x") == (start, [0, 1, 2, 3])


def test_summer_time_flag_needs_a_zone_that_has_it(refusal):
    assert "set `timezone`" in refusal(table("time", "{a:%F %R} DST", "UTC"))
