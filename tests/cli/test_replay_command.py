import csv
import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import ufls_dsl

# With damping alone, the fall is 0.5·(1 − exp(−t/2)) Hz.
DAMPED = """system grid { frequency = 50 Hz; load_damping = 10 %/Hz }
event "[b]trip" {
    demand = 10 GW; inertia = 50 GWs; losses = [[0 s, 500 MW]]; length = 4 s
    start = 2030-07-01 12:00:00Z
}
"""
START = datetime(2030, 7, 1, 12, tzinfo=UTC)
TIMES = np.arange(-1, 6, 0.25)


def hertz(time):
    return 50 - 0.5 * (1 - math.exp(-max(time, 0) / 2))


def at(time, hours=0):
    return START + timedelta(seconds=time, hours=hours)


@pytest.fixture
def replay(ufls, tmp_path):
    def replay(text, *words):
        (tmp_path / "model.ufls").write_text(text)
        return ufls("replay", tmp_path / "model.ufls", *words)

    return replay


def only_event(done):
    (event,) = done.json["events"].values()
    return event


@pytest.mark.parametrize(
    ("heading", "row", "options"),
    [
        ("t_s,f", lambda t, f: f"{t},{f}", ""),
        ("Time (ms),Frequency (Hz)", lambda t, f: f"{1000 * t:.0f},{f}", ""),
        ("t,f\ns,Hz", lambda t, f: f"{t},{f}", ""),
        ("t,f", lambda t, f: f"{t},{f} Hz", ""),
        ("x,f", lambda t, f: f"{t},{f}", 'time = "x", '),
        ("Zeit;Frequenz", lambda t, f: f"{t};{f}".replace(".", ","), ""),
        ("utc,f", lambda t, f: f"{at(t).isoformat()},{f}", ""),
        ("dtm,f", lambda t, f: f"{at(t, 1):%Y-%m-%d %H:%M:%S.%f} +0100,{f}", ""),
        ("when,f", lambda t, f: f"{at(t, 2):%Y-%m-%d %H:%M:%S.%f},{f}", 'timezone = "CET", '),
        ("date,time,f", lambda t, f: f"{at(t):%d %b %Y,%H:%M:%S.%f},{f}", ""),
        ("time,f", lambda t, f: f"{at(t):%H:%M:%S.%f},{f}", ""),
        ("timestamp,f", lambda t, f: f"{at(t).timestamp()},{f}", ""),
        ("time,f", lambda t, f: f"{at(t).timestamp() / 86400 + 25569:.10f},{f}", ""),
    ],
)
def test_the_times_of_a_trace(tmp_path, heading, row, options):
    rows = [heading, *(row(time, round(hertz(time), 6)) for time in TIMES.tolist())]
    (tmp_path / "trace.csv").write_text("\n".join(rows))
    line = f'update event "[b]trip" {{ measured = csv("trace.csv", {options}unit = Hz) }}'
    measured = ufls_dsl.loads(DAMPED + line, path=tmp_path / "model.ufls").events[0].measured
    assert measured.time_s == pytest.approx(TIMES[4:21], abs=1e-3)
    assert measured.frequency_hz == pytest.approx([hertz(time) for time in TIMES[4:21]], abs=1e-6)


def test_a_long_trace(tmp_path):
    times = np.arange(-500, 100, 0.1).round(1).tolist()
    rows = (f"{at(time, 1):%Y-%m-%d %H:%M:%S.%f}+01:00,{hertz(time):.4f}" for time in times)
    (tmp_path / "trace.csv").write_text("\n".join(["dtm,f", *rows]))
    line = 'update event "[b]trip" { measured = csv("trace.csv", unit = Hz) }'
    measured = ufls_dsl.loads(DAMPED + line, path=tmp_path / "model.ufls").events[0].measured
    assert measured.time_s == pytest.approx(np.linspace(0, 4, 41))


@pytest.mark.slow
def test_the_error_against_a_file_of_deviations(replay, tmp_path):
    rows = (f"{time},{1000 * (hertz(time) - 50) + 20:.3f}" for time in TIMES)
    (tmp_path / "trace.csv").write_text("\n".join(["t,df", *rows]))
    line = 'update event "[b]trip" { measured = 50 Hz + csv("trace.csv", unit = mHz) }'
    done = replay(DAMPED + line, "--json", "--out", tmp_path / "out")
    event = only_event(done)
    assert (event["nadir_hz"], event["nadir_time_s"]) == pytest.approx((hertz(4), 4), abs=1e-5)
    assert event["rms_error_hz"] == pytest.approx(0.02, abs=1e-5)
    assert event["largest_error_hz"] == pytest.approx(-0.02, abs=1e-5)
    assert (event["relays"], event["first_arrest_hz"]) == ([], None)
    with (tmp_path / "out" / "traces.csv").open() as file:
        assert sum(row["source"] == "measured" for row in csv.DictReader(file)) == 17
    assert "measured" in (tmp_path / "out" / "report.html").read_text("utf-8")
    shown = replay(DAMPED + line).out
    assert "Event [b]trip" in shown and " o " in shown and "ecure" not in shown
    assert replay(DAMPED + line, "--out", tmp_path / "out").code == 2


def test_the_system_starts_in_balance(replay):
    text = """system grid { frequency = 50 Hz; load_damping = 2 %/Hz }
        service low { droop = 4 %; lag = 1 s }
        service spent { trigger = 0.05 Hz; delivery = 1 s }
        service high { direction = down; curve = [[0 Hz, 0 %], [0.5 Hz, 100 %]]; delivery = 1 s }
        event calm {
            demand = 10 GW; inertia = 50 GWs; start_frequency = 49.9 Hz; capacity = 2 GW
            losses = [[40 s, -720 MW], [10 s, 120 MW]]; length = 100 s
            provides low up to 500 MW; provides spent up to 300 MW; provides high up to 500 MW
        }"""
    trace = only_event(replay(text, "--json"))["trace"]
    found = np.interp([9, 39, 100], trace["time_s"], trace["frequency_hz"])
    # Each direction gives 1,000 MW/Hz, and the load 200 MW/Hz.
    assert found == pytest.approx([49.9, 49.8, 50.4], abs=1e-4)


def test_a_collapse_is_said(replay):
    text = "system a { frequency = 50 Hz }\nevent e { inertia = 1 MWs; losses = [[0 s, 1 GW]] }"
    assert only_event(replay(text, "--json"))["runs_away"]
    assert "Ends early" in replay(text).out


def test_each_command_refuses_a_model_that_is_for_the_other(ufls, models, island):
    events = models / "gb_august_2019.ufls"
    for words, complaint in ((("replay", island), "no `event`"), (("compile", events), "replay")):
        done = ufls(*words)
        assert done.code == 2 and complaint in done.err


def test_august_2019_from_published_figures(ufls, models):
    event = only_event(ufls("replay", models / "gb_august_2019.ufls", "--json"))
    assert event["first_arrest_hz"] == pytest.approx(49.303, abs=1e-3)
    assert event["relays"] == [{"tier": 1, "time_s": pytest.approx(92.3, abs=0.05), "shed_mw": 931}]
    assert event["rms_error_hz"] is None


@pytest.mark.parametrize(("network_mw", "within"), [(0, 0.1), (17, 0.02)])
def test_the_ieee_39_bus_trip_against_andes(replay, shared_data, network_mw, within):
    text = f"""system ieee39 {{ frequency = 60 Hz }}
        service governor {{ droop = 5 %; lead = 1 s; lag = 2.1 s; delay = 0.05 s }}
        event unit_8 {{
            inertia = 88_335 MWs; capacity = 9_968.7 MW; length = 30 s; provides governor up to 4 GW
            losses = [[0 s, {321.5 + network_mw} MW]]
            measured = csv('{shared_data.as_posix()}/events/ieee39_trip_trace.csv',
                column = "f_coi_hz", unit = Hz)
        }}"""
    event = only_event(replay(text, "--json"))
    assert 60 - event["nadir_hz"] == pytest.approx(60 - event["measured"]["nadir_hz"], rel=within)
