"""Every way to write a time leads to the same instants."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

HOUR = timedelta(hours=1)
START = datetime(2030, 1, 12, 22, tzinfo=UTC)
EXPECTED = ("2030-01-12 22:00:00", [0, 1, 2, 3])


def table(header, write, start=START, hours=4):
    rows = (f"{write(start + at * HOUR)},{at}\n" for at in range(hours))
    return f"{header},x\n" + "".join(rows)


def local(time, zone="Europe/Berlin"):
    return time.astimezone(ZoneInfo(zone))


FORMS = {
    "iso": ("time", lambda t: f"{t:%Y-%m-%dT%H:%M:%S}"),
    "z": ("time", lambda t: f"{t:%Y-%m-%dT%H:%M:%S.000Z}"),
    "compact iso": ("time", lambda t: f"{t:%Y%m%dT%H%MZ}"),
    "offset": ("time", lambda t: local(t, "Asia/Kolkata").isoformat()),
    "negative offset": ("time", lambda t: local(t, "America/New_York").isoformat(" ", "minutes")),
    "named offset": ("time", lambda t: f"{local(t):%Y/%m/%d %H:%M %Z}"),
    "day first": ("when", lambda t: f"{t:%d/%m/%Y %H:%M}"),
    "month first": ("when", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "dots": ("Zeit", lambda t: f"{t:%d.%m.%Y %H:%M}"),
    "short month name": ("time", lambda t: f"{t:%d-%b-%y %H:%M}".upper()),
    "long month name": ("time", lambda t: f'"{t:%A, %B %d, %Y %I %p}"'),
    "german month name": ("time", lambda t: f"{t:%d. Januar %Y %H:%M}"),
    "date and time": ("Date,Time", lambda t: f"{t:%d/%m/%Y,%H:%M}"),
    "time and date": ("a,b", lambda t: f"{t:%H:%M:%S,%Y-%m-%d}"),
    "date and range": ("Date,Time", lambda t: f"{t:%Y-%m-%d,%H:%M}-{t + HOUR:%H:%M}"),
    "date, from and to": ("Date,From,To", lambda t: f"{t:%Y-%m-%d,%H:%M},{t + HOUR:%H:%M}"),
    "date and hour": ("date,hour", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
    "date and hour ending": ("date,HE", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "compact date and hour": ("date,hour", lambda t: f"{t:%Y%m%d,%H}"),
    "parts": ("Year,Month,Day,Period", lambda t: f"{t:%Y,%m,%d},{t.hour + 1}"),
    "parts with minutes": ("year,month,day,hour,minute", lambda t: f"{t:%Y,%m,%d,%H,%M}"),
    "range": ("MTU", lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}"),
    "range to minute 59": ("time", lambda t: f"{t:%Y-%m-%d %H:%M} - {t:%H}:59"),
    "iso range": ("time", lambda t: f"{t:%Y-%m-%dT%H:%MZ}/{t + HOUR:%Y-%m-%dT%H:%MZ}"),
    "start and end": ("End,Start", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M}"),
    "end, by its name": ("interval_end", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    "end, by 24:00": ("time", lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02d}:00"),
    "off the grid": ("time", lambda t: f"{t + timedelta(seconds=(-1) ** t.hour * 7):%F %T}"),
    "further off the grid": ("time", lambda t: f"{t + timedelta(seconds=t.hour % 2 * 45):%F %T}"),
    "date and hour named time": ("date,time", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
    "zone in the header": ("Time (CET/CEST)", lambda t: f"{local(t):%F %R}"),
    "offset in the header": ("Time (UTC+2)", lambda t: f"{t + 2 * HOUR:%F %R}"),
    "local beside utc": ("local,utc_timestamp", lambda t: f"{local(t):%F %R},{t:%F %R}"),
    "beside a constant": ("published,time", lambda t: f"2030-02-01 09:00,{t:%F %R}"),
    "unix": ("timestamp", lambda t: int(t.timestamp())),
    "unix in ms": ("stamp_ms", lambda t: int(t.timestamp()) * 1000),
    "spreadsheet days": ("datetime", lambda t: f"{t.timestamp() / 86400 + 25569:.5f}"),
}


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_same_instants(hourly, form, newest_first):
    header, *rows = table(*FORMS[form]).splitlines(keepends=True)
    assert hourly(header + "".join(rows[:: -1 if newest_first else 1]), column="x") == EXPECTED


@pytest.mark.parametrize(
    "header, write, options",
    [
        ("time", lambda t: f"{t + HOUR:%F %R}", {"marks": "end"}),
        ("time", lambda t: f"{local(t):%F %R}", {"timezone": "Europe/Berlin"}),
        ("time", lambda t: f"{t - 5 * HOUR:%F %R}", {"timezone": "UTC-05:00"}),
        ("aika", lambda t: f"{t:%d.%m.%Y klo %H.%M}", {"time_format": "%d.%m.%Y klo %H.%M"}),
        ("a,b", lambda t: f"{t + 9 * HOUR:%F %R},{t:%F %R}", {"time": "b"}),
        ("a,b", lambda t: f"{t:%F},{t.hour + 1}", {"time": ("a", 2)}),
    ],
)
def test_options_settle_what_the_file_cannot(hourly, header, write, options):
    assert hourly(table(header, write), column="x", **options) == EXPECTED


CLOCK_CHANGES = {
    "spring": datetime(2030, 3, 30, 21, tzinfo=UTC),
    "autumn": datetime(2030, 10, 26, 21, tzinfo=UTC),
}
LOCAL_FORMS = {
    "start": ("time", lambda t: f"{local(t):%F %R}"),
    "end by the new clock": ("ending", lambda t: f"{local(t + HOUR):%F %R}"),
    "end by the old clock": ("ending", lambda t: f"{local(t) + HOUR:%F %R}"),
    "range by the new clock": ("time", lambda t: f"{local(t):%F %R} - {local(t + HOUR):%F %R}"),
    "range by the old clock": ("time", lambda t: f"{local(t):%F %R} - {local(t) + HOUR:%F %R}"),
    "offsets": ("time", lambda t: local(t).isoformat()),
    "date and hour": ("date,hour", lambda t: f"{local(t):%F,%H}"),
}


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("form", LOCAL_FORMS)
@pytest.mark.parametrize("season", CLOCK_CHANGES)
def test_local_time_across_a_clock_change(hourly, season, form, newest_first):
    start = CLOCK_CHANGES[season]
    header, *rows = table(*LOCAL_FORMS[form], start, hours=9).splitlines(keepends=True)
    content = header + "".join(rows[:: -1 if newest_first else 1])
    assert hourly(content, timezone="Europe/Berlin") == (f"{start:%F %T}", list(range(9)))


@pytest.mark.parametrize("season", CLOCK_CHANGES)
def test_local_time_with_no_zone_is_refused(refusal, season):
    message = refusal(table(*LOCAL_FORMS["start"], CLOCK_CHANGES[season], hours=9))
    assert "follows a clock change" in message and "set `timezone`" in message


def test_row_for_the_skipped_hour_must_be_empty(hourly, refusal):
    content = "time,x\n2030-03-31 01:00,1\n2030-03-31 02:00,{}\n2030-03-31 03:00,2\n"
    assert hourly(content.format(""), timezone="Europe/Berlin") == ("2030-03-31 00:00:00", [1, 2])
    assert "row 3, column `x`" in refusal(content.format(5), timezone="Europe/Berlin")


def test_zone_written_only_in_the_repeated_hour(hourly):
    rows = ["01:00 - 02:00 (CEST)", "02:00 (CEST) - 02:00 (CET)", "02:00 (CET) - 03:00"]
    content = "MTU (CET/CEST),x\n" + "".join(f"27/10/2030 {r},{x}\n" for x, r in enumerate(rows))
    assert hourly(content) == ("2030-10-26 23:00:00", [0, 1, 2])


def test_days_of_twelve_or_less_need_dayfirst(hourly, refusal):
    content = "time,x\n01/02/2030 00:00,1\n01/02/2030 01:00,2\n"
    message = refusal(content)
    assert "row 2, column `time`" in message and "dayfirst" in message
    assert hourly(content, dayfirst=True)[0] == "2030-02-01 00:00:00"
    assert hourly(content, dayfirst=False)[0] == "2030-01-02 00:00:00"
    assert hourly(content.replace("/", "."))[0] == "2030-02-01 00:00:00"


@pytest.mark.parametrize(
    "content, expected",
    [
        (table("time", lambda t: f"{t:%F %R}", START + 3 * HOUR, 24), 'set `marks = "end"`'),
        ("date,hour,x\n2030-01-01,1,5\n2030-01-01,2,5\n", "neither hour 0 nor hour 24"),
        ("date,period,x\n2030-01-01,1,5\n2030-01-01,2,5\n", "`interval = 30 min`"),
        ("time,x\n2030-01-01 00:00,5\n", "is the only time"),
        (table("a,b", lambda t: f"{t:%F %R},{t + HOUR:%F %R}"), 'as in `time = "a"`'),
        (table("Time (CST)", lambda t: f"{t:%F %R}"), "set `timezone`"),
        ("time,x\n13/01/2030 23:00,1\n01/14/2030 00:00,2\n", "row 3, column `time`"),
        ("time,x\n2030-02-28 23:00,1\n2030-02-30 00:00,2\n", "not a possible date"),
        ("time,x\n2030-01-01 00:00Z,1\n2030-01-01 01:00,2\n", "has no offset"),
        ("time,x\n2030-01-01 00:00,1\nsoon,2\n2030-01-01 02:00,3\n", "row 3, column `time`"),
        ("time,x\n2030-01-01 25:00,1\n2030-01-01 01:00,2\n2030-01-01 02:00,3\n", "row 2"),
        ("time,x\n,1\n2030-01-01 01:00,2\n2030-01-01 02:00,3\n", "row 2"),
        ("date,x\n2030-01-31,1\n2030-02-28,2\n2030-03-31,3\n", "by its first day"),
        ("when,x\n12 Jan 2030 kl 03,1\n12 Jan 2030 kl 05,2\n", "time_format"),
        ("month,x\n2030-01,1\n2030-02,2\n", "time_format"),
        ("hour,x\n2,1\n1e30,2\n", "too large"),
        ("time,x\nmorning,1\nnoon,2\n", "time_format"),
        ("step,x\n1,5\n2,5\n3,5\n5,5\n", "row 5, column `step`: `5` does not follow"),
        ("SETTLEMENT_DATE,SETTLEMENT_PERIOD,x\n2030-03-31,47,1\n", "past the end of its day"),
    ],
    ids=lambda value: value[:30],
)
def test_unclear_times_are_refused(refusal, content, expected):
    assert expected in refusal(content, column="x")
