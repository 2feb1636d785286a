import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ufls_dsl
from ufls_dsl.dispatches.reading import read_dispatch
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.folder.storing import open_folder, save_result

STORED = ["release/eed597a", "results/stored/format_1"]


def schedule_in(outcome):
    return outcome.schedule if hasattr(outcome, "schedule") else outcome.steps.schedule


def assert_is_of(dispatch, outcome):
    schedule = schedule_in(outcome)
    table = AssetTable(outcome.model, schedule)
    assert_allclose(dispatch.power_mw, table.power_mw)
    assert_allclose(dispatch.online[:, : len(outcome.model.generators)], schedule.online)
    assert_allclose(dispatch.response_mw, schedule.response_mw)
    assert_allclose(dispatch.energy_mwh, schedule.energy_mwh)
    assert_allclose(dispatch.window.demand_mw, schedule.window.demand_mw)
    assert_allclose(dispatch.window.available_mw, schedule.window.available_mw)
    assert_array_equal(dispatch.window.tree.parent, schedule.window.tree.parent)
    assert_array_equal(dispatch.window.tree.whole_units, schedule.window.tree.whole_units)


@pytest.mark.parametrize("kind", ["solve", "simulation"])
@pytest.mark.parametrize("release", STORED)
def test_stored_folders(cases, release, kind):
    folder = cases.parent / release / kind
    outcome = open_folder(folder)
    dispatch = read_dispatch(outcome.model, folder)
    assert_is_of(dispatch, outcome)
    assert_array_equal(dispatch.armed, schedule_in(outcome).armed)


def test_our_own_table(cases):
    folder = cases.parent / STORED[0]
    run = open_folder(folder / "simulation")
    for source in (folder / "simulation" / "schedule.csv", ufls_dsl.tables(run).nodes):
        assert_is_of(read_dispatch(run.model, source), run)
    with pytest.raises(ufls_dsl.InputError, match="has several scenarios"):
        read_dispatch(run.model, folder / "solve" / "schedule.csv")


@pytest.mark.slow
def test_our_own_table_with_no_calendar(isle, tmp_path):
    demand = f"{[5 + hour % 3 for hour in range(30)]} MW"
    model = isle(horizon="length = 30 h", demand=demand, wind="3 MW", more="solve { gap = 50 % }")
    result = ufls_dsl.solve(model)
    save_result(result, tmp_path)
    nodes = ufls_dsl.tables(result).nodes
    for source in (result, tmp_path, tmp_path / "schedule.csv", nodes):
        assert_is_of(read_dispatch(model, source), result)
    assert_array_equal(read_dispatch(model, nodes[25:27]).window.demand_mw, [6, 7])


@pytest.mark.parametrize("kind", ["solve", "simulation"])
def test_plant_is_matched_by_name(cases, kind):
    outcome = open_folder(cases.parent / STORED[0] / kind)
    solved, schedule = outcome.model, schedule_in(outcome)
    changes = {"generators": solved.generators[::-1], "services": solved.services[::-1]}
    other = solved.model_copy(update=changes | {"providers": (), "ufls": None})
    dispatch = read_dispatch(other, outcome)
    assert_array_equal(dispatch.power_mw[:, :2], schedule.output_mw[:, ::-1])
    assert_array_equal(dispatch.response_mw, schedule.response_mw[:, :2])
    assert dispatch.armed is None
    assert "no plant called `flywheel`" in dispatch.notes[0]


def test_a_solve_with_no_schedule(isle):
    model = isle(demand="500 MW")
    with pytest.raises(ufls_dsl.InputError, match="holds no schedule: its status is infeasible"):
        read_dispatch(model, ufls_dsl.solve(model))


NETWORK = {
    "buses": "name\nisle\n",
    "snapshots": ",snapshot\n0,2030-01-13 01:00:00\n1,2030-01-13 02:00:00\n",
    "generators": "name,bus,committable\ndiesel,isle,True\nSteam 1,isle,True\nwind,isle,False\n",
    "generators-p": ",diesel,Steam 1\n0,10,0\n1,12,0.5\n",
    "generators-status": ",Steam 1\n0,0\n1,1\n",
    "storage_units": "name,bus\nbattery,isle\n",
    "storage_units-p": ",battery\n0,-2\n1,1\n",
    "storage_units-state_of_charge": ",battery\n0,5\n1,4\n",
}


def write_network(folder, without=()):
    for name, text in NETWORK.items():
        if name not in without:
            (folder / f"{name}.csv").write_text(text)
    return folder


def assert_is_the_network(dispatch):
    assert dispatch.model.horizon.label(0) == "2030-01-13 01:00"
    assert_array_equal(dispatch.power_mw, [[10, 0, -2, 0], [12, 0.5, 1, 0]])
    assert_array_equal(dispatch.online[:, :2], [[np.nan, 0], [np.nan, 1]])  # diesel is a class
    assert_array_equal(dispatch.energy_mwh, [[5], [4]])


def test_a_pypsa_folder(isle, tmp_path):
    assert_is_the_network(read_dispatch(isle(), write_network(tmp_path)))


def test_a_network_that_is_not_solved(isle, tmp_path):
    write_network(tmp_path, without=("generators-p", "storage_units-p"))
    with pytest.raises(ufls_dsl.InputError, match="has not been solved"):
        read_dispatch(isle(), tmp_path)


@pytest.mark.slow
def test_a_pypsa_object_and_its_netcdf_file(isle, tmp_path):
    network = pytest.importorskip("pypsa").Network(write_network(tmp_path))
    assert_is_the_network(read_dispatch(isle(), network))
    network.export_to_netcdf(tmp_path / "n.nc")
    assert_is_the_network(read_dispatch(isle(), tmp_path / "n.nc"))
