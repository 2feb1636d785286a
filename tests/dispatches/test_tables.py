from io import StringIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ufls_dsl
from ufls_dsl.dispatches.reading import read_dispatch

WIDE = """time,diesel,Steam 1,battery,wind
2030-01-13 00:00,10,8,-1,3
2030-01-13 01:00,18,0,0,4
2030-01-13 02:00,9.5,7.5,2,5
"""
POWER = np.array([[10, 8, -1, 3], [18, 0, 0, 4], [9.5, 7.5, 2, 5]])
FRAME = pd.read_csv(StringIO(WIDE), index_col=0, parse_dates=True)
STACKED = FRAME.stack().rename_axis(["time", "unit"]).rename("MW").reset_index()
LONG = STACKED.to_csv(index=False, lineterminator="\n")
MADRID = {"horizon": 'timezone = "Europe/Madrid"', "demand": "20 MW", "wind": "5 MW"}


def with_column(heading, *cells):
    rows = zip(WIDE.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


def without_line(text, part):
    return "".join(line for line in text.splitlines(True) if part not in line)


def noted(dispatch):
    return "\n".join(dispatch.notes)


def test_a_plain_table_needs_no_note_and_leaves_the_rest_unsaid(read):
    dispatch = read(WIDE)
    assert_array_equal(dispatch.power_mw, POWER)
    assert dispatch.notes == ()
    for name in ("online", "response_mw", "synthetic_inertia_mws", "energy_mwh"):
        assert np.isnan(getattr(dispatch, name)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ramps", "governors", "own_governors"])
def test_a_week_of_eighteen_units(cases, name):
    model = ufls_dsl.load(cases / "island18" / f"island18_{name}.ufls")
    dispatch = read_dispatch(model, cases / "island18" / "island18_dispatch.csv")
    assert dispatch.model.horizon.steps == 168
    assert_allclose(dispatch.power_mw.sum(axis=1), dispatch.window.demand_mw)
    assert dispatch.power_mw[0, model.assets.names.index("Steam 1")] == 12.8


@pytest.mark.parametrize(
    ("heading", "cells", "field", "column", "expected"),
    [
        ("diesel.online", (2, 3, 4), "online", 0, (2, 3, 4)),
        ("steam_1.status", ("ON", "off", "True"), "online", 1, (1, 0, 1)),
        ("diesel.slow", (1, 2, 0), "response_mw", 0, (1, 2, 0)),
        ("battery.fast (kW)", (500, 0, 250), "response_mw", 1, (0.5, 0, 0.25)),
        ("battery.inertia", (1, 2, 3), "synthetic_inertia_mws", 2, (1, 2, 3)),
        ("battery.energy", (3, 3, 1), "energy_mwh", 0, (3, 3, 1)),
        ("battery.energy [kWh]", (3000, 3000, 1000), "energy_mwh", 0, (3, 3, 1)),
        ("battery.soc (%)", (50, 25, 100), "energy_mwh", 0, (4, 2, 8)),
    ],
)
def test_further_columns(read, heading, cells, field, column, expected):
    dispatch = read(with_column(heading, *cells))
    assert_allclose(getattr(dispatch, field)[:, column], expected)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("Steam 1 (kW)", 1e3), ("Steam 1 kW", 1e3), ("STEAM_1_gw", 1e-3), ("Steam 1 [MWh]", 0.5)],
)
def test_a_unit_in_a_heading(read, heading, factor):
    frame = FRAME.set_axis(pd.date_range("2030-01-13", periods=3, freq="30min"))
    frame[heading] = frame.pop("Steam 1") * factor
    assert_allclose(read(frame.to_csv()).power_mw, POWER)


@pytest.mark.parametrize("above", ["# All values in kW\n{}", "{}\n,kW,kW,kW,kW"])
def test_a_unit_for_the_whole_table(read, above):
    header, rows = (FRAME * 1000).to_csv(lineterminator="\n").split("\n", 1)
    assert_allclose(read(f"{above.format(header)}\n{rows}").power_mw, POWER)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace("Steam 1", "Stem 1"), "did you mean `Steam 1`?"),
        (WIDE.replace("wind", "wnd"), "did you mean `wind`?"),
        (WIDE.replace("Steam 1", "Steam 1 (Mvar)"), "did you mean `Steam 1`?"),
        (WIDE.replace("Steam 1", "price"), "has no column for the power of `Steam 1`"),
        (WIDE.replace("Steam 1", "Steam 1 (%)"), "is in %"),
        (WIDE.replace("wind", "DIESEL"), "`diesel` (row 2, column 2) and as `DIESEL`"),
        (with_column("diesel.onlin", 2, 3, 4), "did you mean `diesel.online`?"),
        (with_column("deisel.online", 2, 3, 4), "did you mean `diesel.online`?"),
        (with_column("diesel.online", 2, 5, 4), "row 3, column `diesel.online`: `5` is not a"),
        (with_column("diesel.slow", 1, -1, 1), "row 3, column `diesel.slow`: `-1` is negative"),
        (with_column("battery.soc", 1, 1, 1), "has no unit"),
        (WIDE.replace(",18,", ",,"), "row 3, column `diesel`: a blank cell is not a number"),
        (WIDE.replace(",18,", ",n/a,"), "row 3, column `diesel`: `n/a` is not a number"),
        (WIDE.replace(",18,", ",-9999,"), "row 3, column `diesel`: `-9999` is far beyond"),
        (WIDE.replace(",18,", ",18,5,"), "row 3, column `time`"),
        (WIDE.replace("01:00", "00:00"), "row 3, column `time`: `2030-01-13 00:00` repeats"),
        (WIDE + "2030-01-13 04:00,1,1,1,1\n", "row 4, so 2030-01-13 03:00 is missing"),
        (WIDE + ",1,1,1,1\n", "row 5, column `time`: a blank cell"),
        (WIDE.replace("2030-01-13 00:00", "first"), "row 2, column `time`: `first`"),
        ("time,a,b\n2030-01-13 00:00,1,2\n", "names no plant of the model"),
        (LONG.replace("Steam 1", "Stem 1"), "did you mean `Steam 1`?"),
        (LONG.replace("02:00:00,Steam 1", "02:00:00,Stem 1"), "`Steam 1`"),
        (without_line(LONG, "02:00:00,diesel"), "no row for `diesel` at `2030-01-13 02:00:00`"),
        (LONG + "2030-01-13 01:00:00,wind,4\n", "row 14, column `time`"),
        (LONG + "2030-01-13 04:00:00,wind,4\n", "2030-01-13 03:00 is missing"),
        (LONG.replace("diesel,18.0", "diesel,"), "row 6, column `MW`: a blank cell"),
        (LONG.replace("diesel,18.0", ",18"), "row 6, column `unit`: a blank cell"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_mistake_is_named(refused, text, message):
    assert message in refused(text)


def test_what_is_left_out_is_noted(read):
    assert "not read from d.csv: `Total demand`" in noted(
        read(with_column("Total demand", 1, 2, 3))
    )
    stranger = noted(read(with_column("Steam 2", 1, 2, 3)))
    assert "`Steam 2` (did you mean `Steam 1`?)" in stranger
    assert "nor its trip is checked" in stranger


def test_a_store_with_no_column_holds_response_only_if_the_balance_shows_it_idle(read):
    frame = FRAME.drop(columns="battery")
    short = read(frame.to_csv())
    assert "`battery`, so it is taken to be out of service" in noted(short)
    assert not short.response_mw[:, 1].any()
    assert not short.synthetic_inertia_mws[:, 2].any()
    balanced = read(frame.assign(diesel=FRAME.diesel + FRAME.battery).to_csv())
    assert "`battery`, so it is taken to be idle" in noted(balanced)
    assert np.isnan(balanced.response_mw).all()


@pytest.mark.parametrize(
    "header",
    ["time,unit,MW", "Timestamp,DUID,SCADAVALUE", "Datetime,Child Name,Value", "Zeit,Block,Wirk"],
)
@pytest.mark.parametrize("order", [["time", "unit"], ["unit", "time"], ["MW"]])
def test_a_long_table(read, header, order):
    text = STACKED.sort_values(order).to_csv(index=False, header=header.split(","))
    assert_array_equal(read(text).power_mw, POWER)


def test_a_long_table_with_several_figures(read):
    frame = STACKED.assign(kW=STACKED.MW * 1000, price=5)
    frame["online"] = frame.unit.map({"diesel": "4", "Steam 1": "1"})
    dispatch = read(frame.drop(columns="MW").to_csv(index=False))
    assert_allclose(dispatch.power_mw, POWER)
    assert_array_equal(dispatch.online[0, :2], [4, 1])
    assert dispatch.notes == ("not read from d.csv: `price`",)


def plexos():
    given = STACKED.assign(Property="Generation", Units="GWh", Value=STACKED.MW.clip(0) / 1000)
    taken = STACKED[STACKED.unit == "battery"].assign(Property="Load", Units="MW")
    count = STACKED[STACKED.unit == "diesel"].assign(Property="Units Generating", Units="-")
    cost = STACKED.assign(Property="Generation Cost", Units="$", Value=1e6)
    parts = given, taken.assign(Value=(-taken.MW).clip(0)), count.assign(Value=3), cost
    frame = pd.concat(parts).drop(columns="MW").assign(Collection="Generators", Band=1)
    return frame.rename(columns={"time": "Datetime", "unit": "Child Name"})


def test_a_plexos_list(read):
    dispatch = read(plexos().to_csv(index=False))
    assert_allclose(dispatch.power_mw, POWER)
    assert_array_equal(dispatch.online[:, 0], 3)
    assert "`Generation Cost`" in noted(dispatch)


def test_a_plexos_table_with_a_column_for_each_name(read):
    keys = ["Property", "Units", "Datetime"]
    frame = plexos().pivot(index=keys, columns="Child Name", values="Value")
    assert_allclose(read(frame.to_csv()).power_mw, POWER)


def test_scada_leaves_out_units_that_are_off(read, refused):
    running = STACKED[STACKED.MW != 0]
    dispatch = read(running.to_csv(index=False))
    assert_array_equal(dispatch.power_mw, POWER)
    assert "taken to be off" in noted(dispatch)
    never = running[running.unit != "Steam 1"].to_csv(index=False)
    assert "no row for `Steam 1`" in noted(read(never))
    assert "`Steam 1`" in refused(never + "2030-01-13 00:00:00,ST_A,8\n")
    misspelt = running.to_csv(index=False).replace("02:00:00,Steam 1", "02:00:00,Stem 1")
    assert "row 9, column `unit`: `Stem 1`" in refused(misspelt)


def test_fill_takes_a_gap_for_zero(read, refused):
    gappy = WIDE.replace("18,0,0", "18,,")
    assert "d.csv#fill=zero" in refused(gappy)
    assert_array_equal(read(gappy, "#fill=zero").power_mw, POWER)


@pytest.mark.parametrize("start", ["2030-03-31", "2030-10-27"])
@pytest.mark.parametrize("order", [None, "time", "unit"])
def test_local_times_across_a_clock_change(read, start, order):
    times = pd.date_range(start, periods=6, freq="h", tz="Europe/Madrid", name="time")
    frame = pd.DataFrame(np.tile(POWER, (2, 1)), times.tz_localize(None), FRAME.columns)
    if order:
        stacked = frame.stack().rename_axis(["time", "unit"]).rename("MW").reset_index()
        frame = stacked.sort_values(order, kind="stable").set_index("time")
    dispatch = read(frame.to_csv(), **MADRID)
    assert dispatch.model.horizon.start == times[0]
    assert_array_equal(dispatch.power_mw, np.tile(POWER, (2, 1)))


def test_one_row_in_a_repeated_hour_could_be_either(refused):
    hours = [(1, "diesel"), (2, "diesel"), (2, "diesel"), (2, "Steam 1"), (3, "diesel")]
    rows = "".join(f"2030-10-27 0{hour}:00,{unit},5\n" for hour, unit in hours)
    assert "row 5, column `time`" in refused(f"time,unit,MW\n{rows}", **MADRID)


def test_the_order_of_day_and_month(read, refused):
    one_day = WIDE.replace("2030-01-13", "01/02/2030")
    assert "d.csv#dayfirst=true" in refused(one_day)
    assert read(one_day, "#dayfirst=false").model.horizon.label(0) == "2030-01-02 00:00"
    two_days = one_day.replace("01/02/2030 00", "01/02/2030 23").replace(
        "01/02/2030 0", "02/02/2030 0"
    )
    two_days = two_days.replace("01:00", "00:00").replace("02:00", "01:00")
    assert read(two_days).model.horizon.label(0) == "2030-02-01 23:00"


def test_options(read, refused):
    dispatch = read(WIDE, "#marks=end, timezone=UTC+01:00")
    assert dispatch.model.horizon.label(0) == "2030-01-12 22:00"
    assert "no option `colour`" in refused(WIDE, "#colour=red")
    assert "`interval` cannot be `soon`" in refused(WIDE, "#interval=soon")


def test_a_sheet_is_named_after_the_file(isle, tmp_path):
    with pd.ExcelWriter(tmp_path / "d.xlsx") as book:
        (FRAME / 2).to_excel(book, sheet_name="Plan")
        FRAME.to_excel(book, sheet_name="As run")
    with pytest.raises(ufls_dsl.InputError, match=r"d\.xlsx#sheet="):
        read_dispatch(isle(), tmp_path / "d.xlsx")
    for option in ("As run", "sheet=As run", "sheet=2"):
        assert_array_equal(read_dispatch(isle(), tmp_path / f"d.xlsx#{option}").power_mw, POWER)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.reset_index(),
        FRAME.reset_index(drop=True),
        FRAME.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        FRAME.set_axis(pd.to_timedelta([0, 1, 2], unit="h")),
        FRAME[::-1],
        STACKED,
        STACKED.set_index("time"),
        STACKED.set_index(["time", "unit"]),
        STACKED.set_index(["unit", "time"]).MW,
    ],
)
def test_frames(isle, frame):
    dispatch = read_dispatch(isle(), frame)
    assert_array_equal(dispatch.power_mw, POWER)
    assert dispatch.model.horizon.label(0) == "2030-01-13 00:00"


@pytest.mark.parametrize("source", [None, 3, pd.DataFrame(), "absent.csv", "."])
def test_what_is_no_dispatch(isle, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ufls_dsl.InputError):
        read_dispatch(isle(), source)


def test_a_unit_that_gives_power_is_not_off(read):
    dispatch = read(with_column("Steam 1.online", 1, 0, 0))
    assert_array_equal(dispatch.online[:, 1], [1, 0, np.nan])
    assert "marked off but gives power" in noted(dispatch)


@pytest.mark.parametrize("extra", [{"Load": 3}, {"Energy": 3}, {"Status": "Good"}])
def test_a_column_that_all_plant_has_is_not_taken_for_a_stores(read, extra):
    dispatch = read(STACKED.assign(**extra).to_csv(index=False))
    assert_array_equal(dispatch.power_mw, POWER)
    assert np.isnan(dispatch.energy_mwh).all()
    assert next(iter(extra)) in noted(dispatch)


@pytest.mark.parametrize("name", ["KW Nord", "Nord_GW", "PV (kW)", "St. Anne", "7"])
def test_a_plants_name_is_only_a_name(read, name):
    more = f'generator "{name}" {{ capacity = 5 MW }}'
    assert_array_equal(read(with_column(name, 1, 2, 3), more=more).power_mw[:, 2], [1, 2, 3])
    rows = "".join(f"2030-01-13 0{hour}:00:00,{name},{hour + 1}\n" for hour in range(3))
    assert_array_equal(read(LONG + rows, more=more).power_mw[:, 2], [1, 2, 3])


def test_a_wrong_name_in_one_row(refused):
    message = refused(LONG.replace("02:00:00,Steam 1", "02:00:00,XY"))
    assert "row 11, column `unit`: `XY` matches nothing" in message


def test_rows_with_no_times_cannot_have_gaps(read, refused):
    assert_array_equal(read(STACKED[["unit", "MW"]].to_csv(index=False)).power_mw, POWER)
    running = STACKED.loc[STACKED.MW != 0, ["unit", "MW"]]
    assert "add a column of times" in refused(running.to_csv(index=False))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.add_suffix(" Generation (MW)").reset_index(),
        FRAME.add_suffix("_output").reset_index(),
        STACKED.assign(MWh=STACKED.MW / 2),
        STACKED.assign(time=STACKED.time + pd.to_timedelta(STACKED.index % 5, unit="s")),
        STACKED.assign(hour=STACKED.time.dt.hour).drop(columns="time").query("MW != 0")[::-1],
        STACKED.assign(time=STACKED.time + pd.Timedelta("1h")).set_axis(
            ["SETTLEMENTDATE", "DUID", "SCADAVALUE"], axis=1
        ),
    ],
)
def test_other_exports(read, frame):
    dispatch = read(frame.to_csv(index=False))
    assert_array_equal(dispatch.power_mw, POWER)
    assert_array_equal(dispatch.window.demand_mw, [20, 22, 24])


def test_a_row_that_is_missing_from_a_count(isle, refused):
    gappy = FRAME.iloc[[0, 1, 2, 0]].set_axis([0, 1, 2, 4])
    assert "row 5, column `1`: `4` does not follow" in refused(gappy.to_csv())
    with pytest.raises(ufls_dsl.InputError, match="does not count its rows"):
        read_dispatch(isle(), gappy)


def test_gigawatts_with_no_unit(refused):
    assert "gives at most 0.024 MW" in refused((FRAME / 1000).to_csv())


def test_a_column_for_each_time(refused):
    assert "transpose it" in refused(FRAME.T.to_csv())
