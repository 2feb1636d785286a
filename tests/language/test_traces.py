"""The times and the unit of a measured trace are read as its file states them."""

import pytest

import ufls_dsl

EVENT = """system isle {{ frequency = 50 Hz }}
event trip {{
    inertia = 200 GWs; losses = [[0 s, 800 MW]]; start = 2031-02-13 10:59:58; length = 90 s
    measured = {}
}}"""


@pytest.fixture
def measured(tmp_path):
    """The trace of a file in which a column `f` follows the times of three rows."""

    def measured(
        heading,
        times,
        options="",
        formula='csv("a.csv", {}unit = Hz)',
        name="f",
        hertz=(50, 49.5, 49.7),
    ):
        rows = [f"{time},{f}" for time, f in zip(times.split("|"), hertz, strict=True)]
        (tmp_path / "a.csv").write_text("\n".join([f"{heading},{name}", *rows]), "utf-8")
        text = EVENT.format(formula.format(options and f"{options}, "))
        model = ufls_dsl.loads(text, path=tmp_path / "m.ufls")
        measured.warnings = [one.message for one in model.warnings]
        return model.events[0].measured

    return measured


@pytest.mark.parametrize(
    ("name", "nadir", "time"), [("trace_hours", 49.61, 7.2), ("trace_six_columns", 49.65, 5)]
)
def test_stand_ins_for_public_traces(cases, name, nadir, time):
    trace = ufls_dsl.load(cases / "files" / f"{name}.ufls").events[0].measured
    assert min(zip(trace.frequency_hz, trace.time_s, strict=True)) == pytest.approx((nadir, time))


SIX = "2031,2,13,10,59,58|2031,2,13,10,59,59.8|2031,2,13,11,1,10"


@pytest.mark.parametrize(
    ("heading", "times", "options"),
    [
        *((name, "0|0.0005|0.02", "") for name in ("t_h", "Hours", "Time [hr]", "Zeit (Std)")),
        ("Time of day (min)", "0|0.03|1.2", ""),
        ("Time (days)", "0|0.0000208333333|0.000833333333", ""),
        ("Time (µs)", "0|1800000|72000000", ""),
        ("Time (100 ms)", "0|18|720", ""),
        ("Time", "0 s|1800 ms|1.2 min", ""),
        ("Time", "00:00.0|00:01.8|01:12.0", ""),
        ("Time (mm:ss)", "0:00|0:01.8|1:12", ""),
        ("x", "0:00|0:01.8|1:12", 'time = "x"'),
        ("Year,Month,Day,Hour,Minute,Second", SIX, ""),
        ("Jahr,Monat,Tag,Stunde,Minute,Sekunde", SIX, ""),
        ("a,b,c,x,y,z", SIX, "time = [1, 2, 3, 4, 5, 6]"),
        ("Date,Hour,Min,Sec", SIX.replace("2031,2,", "2031-02-"), ""),
        ("a,x,y,z", SIX.replace("2031,2,", "203102"), "time = [1, 2, 3, 4]"),
        ("Hour,Minute,Second", SIX.replace("2031,2,13,", ""), ""),
        ("hh,mi,ss,ms", "10,59,58,0|10,59,59,800|11,1,10,0", ""),
        ("Minute,Second", "0,0|0,1.8|1,12", ""),
        ("Time,Second", "10:59,58|10:59,59.8|11:01,10", ""),
        ("Time,ms", "10:59:58,0|10:59:59,800|11:01:10,0", ""),
        ("Time,ms", "10:59:58,0|10:59:59,800|11:01:10,0", "time = [1, 2]"),
        ("Time,seconds", "10:59:58,0|10:59:59.8,1.8|11:01:10,72", 'column = "f"'),
    ],
)
def test_forms_of_time(measured, heading, times, options):
    assert measured(heading, times, options).time_s == pytest.approx([0, 1.8, 72], abs=1e-4)


def test_two_parts_may_be_minutes_or_hours(measured):
    with pytest.raises(ufls_dsl.InputError, match="could be minutes and seconds, or hours and"):
        measured("Time", "00:00|00:02|01:04")
    for heading, options in (("Time", 'time_format = "%M:%S"'), ("Time (mm:ss)", "")):
        assert measured(heading, "00:00|00:02|01:04", options).time_s == (0, 2, 64)
    for heading, options in (("Time", 'time_format = "%H:%M"'), ("Time (hh:mm)", "")):
        assert measured(heading, "10:59|11:00|11:01", options).time_s == (2, 62)


def test_two_parts_that_cover_the_event_are_times_of_day(measured):
    assert measured("Time", "10:59|11:00|11:01").time_s == (2, 62)
    assert "it is read as hours and minutes" in measured.warnings[0]
    for heading, times in (("Time (hh:mm:ss)", "10:59|11:00|11:01"), ("T", "10:59|11:00:00|11:01")):
        assert measured(heading, times).time_s == (2, 62) and not measured.warnings


@pytest.mark.parametrize(
    ("heading", "times", "options", "warnings"),
    [
        *((name, "0|1|2", "", 0) for name in ("t_d", "day_seconds", "time_24h", "Time US")),
        ("Time [s] (20 ms)", "0|1|2", "", 0),
        ("Time (samples)", "0|1|2", "", 1),
        ("n (samples)", "5|6|7", 'column = "f", interval = 1 s', 0),
        ("seconds,H", "0,4|1,4|2,4", 'column = "f"', 0),
        ("seconds,hours", "0,0|1,0.00028|2,0.00056", 'column = "f"', 0),
        ("Year,Month,Day,seconds", "2031,2,13,0|2031,2,13,1|2031,2,13,2", 'column = "f"', 0),
    ],
)
def test_seconds_among_words_that_are_not_their_unit(measured, heading, times, options, warnings):
    assert measured(heading, times, options).time_s == (0, 1, 2)
    assert len(measured.warnings) == warnings


def test_a_unit_that_is_no_time_is_named(measured):
    with pytest.raises(ufls_dsl.InputError, match="in `cycles`"):
        measured("Time (cycles)", "0|5|10")


def test_the_unit_of_the_readings_is_a_check(measured):
    deviations = '50 Hz + csv("a.csv", {}unit = mHz)'
    assert measured("t", "0|1|2", "", deviations, "df (mHz)").frequency_hz[0] == 50.05
    with pytest.raises(ufls_dsl.InputError, match="is in Hz, but this has `unit = mHz`"):
        measured("t", "0|1|2", "", deviations, "df (Hz)", (0, -0.5, -0.3))
    trace = measured("t", "0|1|2", "", deviations, "f-50 Hz", (0, -500, -300))
    assert trace.frequency_hz == pytest.approx([50, 49.5, 49.7]) and len(measured.warnings) == 1


def test_an_interval_outranks_a_column_that_may_be_hours(measured):
    assert measured("H", "4|4|4", 'column = "f", interval = 2 s').time_s == (0, 2, 4)
