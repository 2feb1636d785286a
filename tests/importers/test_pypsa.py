"""Networks in PyPSA's layouts, written here, against the optima that PyPSA found for them."""

import shutil
import sys

import pandas as pd
import pytest

import ufls_dsl
from tests.importers.random_networks import random_network, write_folder, write_netcdf
from ufls_dsl.cli import main
from ufls_dsl.importers.pypsa import import_pypsa

# By seed, from PyPSA 1.4.0 on HiGHS with no gap, as benchmarks/pypsa_import.py solves them.
OPTIMA = {0: 145_585.090, 3: 61_418.359, 5: 241_447.151, 17: 28_338.874, 29: 22_097.656}
FILES = {
    "buses": "name\ngrid",
    "snapshots": ",snapshot\n0,2030-01-01 00:00:00\n1,2030-01-01 01:00:00",
    "loads": "name,bus\ntown,grid",
    "loads-p_set": ",town\n0,30\n1,50.5",
    "generators": "name,bus,carrier,p_nom,marginal_cost\ngas,grid,gas,100,10",
}
GAS = "name,bus,p_nom,{}\ngas,grid,100,{}"


@pytest.fixture
def folder(tmp_path):
    def write(**files):
        (tmp_path / "net").mkdir()
        for name, text in (FILES | {k.replace("__", "-"): v for k, v in files.items()}).items():
            (tmp_path / "net" / f"{name}.csv").write_text(text, encoding="utf-8")
        return tmp_path / "net"

    return write


@pytest.fixture
def imported(folder, tmp_path):
    def run(inertia=None, **files):
        warnings = import_pypsa(folder(**files), tmp_path / "out" / "m.ufls", inertia)
        return ufls_dsl.load(tmp_path / "out" / "m.ufls"), "\n".join(w.message for w in warnings)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("seed", OPTIMA)
def test_the_cost_is_pypsas(seed, tmp_path, monkeypatch):
    for absent in ("pypsa", "netCDF4"):
        monkeypatch.setitem(sys.modules, absent, None)
    import_pypsa(write_folder(tmp_path / "net", *random_network(seed)), tmp_path / "m.ufls")
    result = ufls_dsl.solve(ufls_dsl.load(tmp_path / "m.ufls"))
    assert result.secure and result.schedule.total_cost == pytest.approx(OPTIMA[seed], rel=1e-4)


def test_a_netcdf_file_gives_the_same_files(tmp_path, monkeypatch):
    sources = write_folder(tmp_path / "n", *random_network(1)), tmp_path / "n.nc"
    write_netcdf(sources[1], *random_network(1))
    written = []
    for name, source in zip("ab", sources, strict=True):
        import_pypsa(source, tmp_path / name / "m.ufls")
        written.append({path.name: path.read_text() for path in (tmp_path / name).iterdir()})
    assert written[0] == written[1] and len(written[0]) == 5

    (tmp_path / "cut.nc").write_bytes(sources[1].read_bytes()[:3000])
    for source, message in (("cut.nc", "cannot be read as"), ("n/buses.csv", "is not a netCDF")):
        with pytest.raises(ufls_dsl.InputError, match=message):
            import_pypsa(tmp_path / source, tmp_path / "m.ufls")
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(ufls_dsl.InputError, match=r"ufls-dsl\[netcdf\]"):
        import_pypsa(sources[1], tmp_path / "m.ufls")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"buses": "name\ngrid\nfar"}, "merged into one: `grid`, `far`"),
        ({"links": "name,bus0,bus1\ndc,grid,grid"}, "links that are left out"),
        ({"global_constraints": "name,constant\nco2,5"}, "left out: `co2`"),
        (
            {"buses": "name,carrier\ngrid,AC\nh,H2", "stores": "name,bus,e_nom\ncave,h,5"},
            "not on a bus of electricity, and are left out: `cave`",
        ),
        ({"generators": GAS.format("marginal_cost_quadratic", 1)}, "quadratic` is left out: `gas`"),
        ({"generators": GAS.format("e_sum_max", 9)}, "`e_sum_max` is left out"),
        ({"generators": GAS.format("p_min_pu", -1)}, "negative output is left out"),
        ({"generators": GAS.format("active", False)}, "not active"),
        ({"generators": GAS.format("p_nom_extendable", True)}, "fixed at `p_nom`"),
        ({"generators": GAS.format("colour", "red")}, "not read: `colour`"),
        ({"generators__marginal_cost__pw": "x"}, "not read: `generators-marginal_cost-pw.csv`"),
        ({"storage_units": "name,bus,p_nom,spill_cost\ndam,grid,5,1"}, "`spill_cost` is left out"),
        ({"snapshots": ",snapshot\n0,2030-01-01\n1,2030-01-02"}, "not dates 1 h apart"),
    ],
)
def test_what_is_not_carried_is_named(imported, tmp_path, files, warning):
    assert warning in imported(**files)[1]
    comments = (tmp_path / "out" / "m.ufls").read_text().replace("\n#  ", "")
    assert warning in comments


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"snapshots": ",period,timestep\n0,2030,0\n1,2040,0"}, "investment periods"),
        (
            {"snapshots": ",stores\n0,1\n1,2", "storage_units": "name,bus,p_nom\ns,grid,5"},
            "not all one length",
        ),
        ({"investment_periods": "period,years\n2030,10"}, "investment periods"),
        ({"scenarios": "scenario,weight\nlow,1"}, "has scenarios"),
        (
            {"loads__p_set": ",town\n1/1/2030 0:00,30\n1/1/2030 2:00,50"},
            "row 3: `1/1/2030 2:00` is not the snapshot",
        ),
        ({"loads__p_set": ",town\n0,30"}, "1 rows for 2 snapshots"),
        ({"loads__p_set": ",town\n1,30\n0,50"}, "row 2: `1` is not the snapshot"),
        ({"loads__p_set": ",town\n0,30\n1,"}, "row 3, column `town`: a blank cell"),
        ({"loads__p_set": ",twon\n0,30\n1,50"}, "did you mean `town`"),
        ({"generators": GAS.format("marginal_cost", "1,500")}, "row 2: the cells do not line up"),
        ({"generators": GAS.format("marginal_cost", "dear")}, "`dear` is not a number"),
        ({"generators": GAS.format("p_max_pu", "50 %")}, "`50 %` has a unit"),
        ({"generators": "name,bus\ngas,moon"}, "`moon` is not one of the buses"),
        ({"generators": "name,bus\ngas,grid\ngas,grid"}, "two rows named `gas`"),
        (
            {"storage_units": "name,bus,p_nom,efficiency_store\ns,grid,5,1.2"},
            "in `s`, `charge_efficiency`",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_and_nothing_is_written(imported, tmp_path, files, message):
    with pytest.raises(ufls_dsl.InputError, match=message):
        imported(**files)
    assert not (tmp_path / "out").exists()


def test_the_layout_of_early_releases_as_a_spreadsheet_saves_it(imported):
    model, _ = imported(
        snapshots="name;weightings\n2030-01-01 00:00:00;0,5\n2030-01-01 00:30:00;0,5",
        loads__p_set="\ufeffname;town\r\n2030-01-01 00:00;1,25\r\n2030-01-01 00:30;1.050,5\r\n;",
    )
    assert (model.horizon.step_h, model.horizon.label(1)) == (0.5, "2030-01-01 00:30")
    assert model.demand_mw.values.tolist() == [1.25, 1050.5]


def test_columns_in_any_order_and_spelling(imported):
    model, _ = imported(
        generators="Bus,,P Nom,Name\ngrid,,75,gas", loads__p_set="\ttown\n0.0\t30\n1.0\t40"
    )
    assert (model.generators[0].name, model.generators[0].capacity_mw) == ("gas", 75)
    assert model.demand_mw.values.tolist() == [30, 40]


def test_names_stay_text_and_keep_their_own_series(imported):
    names = [
        "Total",
        "#a",
        "=1+1",
        "_=1+1",
        'a "b"',
        "Gas",
        "gas",
        "pv_kw",
        "007",
        "Süd, 2",
        "it's",
    ]
    fleet = pd.DataFrame({"bus": "grid", "p_nom": 100}, pd.Index(names, name="name"))
    costs = pd.DataFrame({name: [at, 99] for at, name in enumerate(names[:-1])})
    model, warnings = imported(generators=fleet.to_csv(), generators__marginal_cost=costs.to_csv())
    changed = ["_Total", "_#a", "_=1+1_2", "_=1+1", "a _b_"]
    assert [g.name for g in model.generators] == changed + names[5:]
    assert [g.marginal_cost_per_mwh.values[0] for g in model.generators[:-1]] == list(range(10))
    assert "`Total` to `_Total`" in warnings


def test_loads_that_stop_or_reverse(imported):
    model, _ = imported(loads__p_set=",town\n0,-5\n1,0", stores="name,bus,e_nom\ns,grid,9")
    assert ufls_dsl.solve(model).schedule.energy_mwh[:, 0] == pytest.approx([5, 5])


def test_a_generator_that_is_out_gives_nothing(imported):
    fleet = (
        "name,bus,p_nom,p_min_pu,committable,marginal_cost\na,grid,60,0.1,True,1\nb,grid,60,0,,2"
    )
    model, warnings = imported(generators=fleet, generators__p_max_pu=",a\n0,1\n1,0")
    assert ufls_dsl.solve(model).schedule.total_cost == pytest.approx(30 + 101)
    assert "planned outage: `a`" in warnings


def test_the_command_gives_inertia_and_currency(folder, tmp_path, capsys):
    source = folder(generators="name,bus,carrier,p_nom,p_max_pu,marginal_cost\na,grid,gas,80,0.5,1")
    command = ["import", "pypsa", str(source), "--out", str(tmp_path / "m.ufls")]
    for options, message in (
        (["--inertia", "gaz=5s"], "did you mean `gas`?"),
        (["--inertia", "gas=5"], "5 s"),
        (["--inertia", "5s"], "needs a carrier"),
        (["--currency", "euros"], "an ISO currency code"),
    ):
        assert main(command + options) == 2 and message in capsys.readouterr().err
    assert main([*command, "--inertia", "gas=5s", "--currency", "gbp"]) == 0
    assert "always online: `a`" in " ".join(capsys.readouterr().err.split())
    model = ufls_dsl.load(tmp_path / "m.ufls")
    assert (model.currency, model.generators[0].inertia_mws) == ("GBP", 400)


@pytest.mark.parametrize("mine", ["m.ufls", "m_series.csv"])
def test_no_file_is_overwritten(folder, tmp_path, mine):
    (tmp_path / mine).write_text("mine")
    with pytest.raises(ufls_dsl.InputError, match=f"{mine} already exists"):
        import_pypsa(folder(), tmp_path / "m.ufls")
    assert {path.name for path in tmp_path.iterdir()} == {"net", mine}
    assert (tmp_path / mine).read_text() == "mine"


def cost_of(model):
    return ufls_dsl.solve(model).schedule.total_cost


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("no_periods", 3_600),
        ("old_set_point", 1_800),
        ("snapshot_forms", 3_900),
        ("store_ceiling", 24_000),
    ],
)
def test_stand_ins_for_public_networks(cases, tmp_path, name, cost):
    import_pypsa(cases / "networks" / name, tmp_path / "m.ufls")
    assert cost_of(ufls_dsl.load(tmp_path / "m.ufls")) == pytest.approx(cost)


def test_tables_with_nothing_in_them(imported):
    model, warnings = imported(
        stores="name,bus", links="name", scenarios="scenario,weight", generators__p_max_pu="name"
    )
    assert cost_of(model) == pytest.approx(805) and "left out" not in warnings


@pytest.mark.parametrize("text", ["", '""\n'])
def test_a_file_of_periods_with_not_even_a_header(cases, tmp_path, text):
    network = shutil.copytree(cases / "networks" / "no_periods", tmp_path / "network")
    (network / "investment_periods.csv").write_text(text)
    import_pypsa(network, tmp_path / "m.ufls")
    assert cost_of(ufls_dsl.load(tmp_path / "m.ufls")) == pytest.approx(3_600)


@pytest.mark.slow
def test_an_old_netcdf_file_with_no_periods(tmp_path):
    import netCDF4

    write_netcdf(tmp_path / "n.nc", *random_network(0))
    with netCDF4.Dataset(tmp_path / "n.nc", "a") as dataset:
        dataset.network_pypsa_version = "0.31.0"
        dataset.createDimension("investment_periods", 0)
        for name in ("investment_periods", "investment_periods_years"):
            dataset.createVariable(name, "f8", ("investment_periods",))
        dataset.createVariable("generators_p_set", "f8", ("generators_i",))[:] = 0
    import_pypsa(tmp_path / "n.nc", tmp_path / "m.ufls")
    assert cost_of(ufls_dsl.load(tmp_path / "m.ufls")) == pytest.approx(OPTIMA[0], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "has_series", "is_fixed"),
    [
        ("0.35.2", False, False),
        ("0.35.2", True, False),
        ("1.2.2", False, False),
        ("1.0.0rc1", True, True),
        ("1.2.3", False, True),
        ("1.10.0", False, True),
        ("", False, True),
    ],
)
def test_a_static_set_point_means_what_it_did_when_saved(imported, release, has_series, is_fixed):
    files = {"generators__p_set": ",gas\n0,\n1,"} if has_series else {}
    model, warnings = imported(
        network=f"name;pypsa_version;srid\nmy grid;{release};4326",
        generators="name,bus,p_nom,p_set,marginal_cost\ngas,grid,100,,10\noil,grid,100,5,30",
        **files,
    )
    assert cost_of(model) == pytest.approx(805 + 200 * is_fixed)
    assert (f"as it was in PyPSA {release}: `oil`" in warnings) != is_fixed
    assert ("the files name no release: `oil`" in warnings) == (not release)


ISO = ("2030-02-01 23:00:00", "2030-02-02 00:00:00")


@pytest.mark.slow
@pytest.mark.parametrize(
    "respelt",
    [
        ("01/02/2030 23:00", "02/02/2030 00:00"),
        ("2/1/30 11:00 PM", "2/2/30"),
        ("01.02.2030 23:00", "02.02.2030 00:00"),
        ("1-Feb-2030 23:00", "2-Feb-2030 0:00"),
        ("47515.958333", "47516"),
        ("2030-02-02T00:00+01:00", "2030-02-02T01:00+01:00"),
    ],
)
@pytest.mark.parametrize("files", ["series", "snapshots"])
def test_snapshots_as_a_spreadsheet_spells_them(imported, respelt, files):
    model, _ = imported(
        snapshots="name\n{}\n{}".format(*(ISO if files == "series" else respelt)),
        loads__p_set="name,town\n{},30\n{},40".format(*(ISO if files == "snapshots" else respelt)),
    )
    assert model.demand_mw.values.tolist() == [30, 40]
    assert model.horizon.label(0) == "2030-02-01 23:00"


def test_the_order_of_day_and_month_is_not_guessed(imported):
    model, warnings = imported(snapshots=",snapshot\n0,1/2/2030 0:00\n1,1/2/2030 1:00")
    assert model.horizon.start is None and "the day or the month first" in warnings


def test_a_changing_ceiling_holds_at_each_step(imported):
    model, _ = imported(
        generators__marginal_cost=",gas\n0,10\n1,100",
        stores="name,bus,e_nom\nold cave,grid,40",
        stores__e_max_pu=",old cave\n0,0.25\n1,1",
    )
    assert cost_of(model) == pytest.approx(40 * 10 + 40.5 * 100)


def test_a_refusal_says_what_the_import_had_changed(imported):
    with pytest.raises(ufls_dsl.InputError, match=r"`efficiency_store` changes .* at its mean"):
        imported(
            storage_units="name,bus,p_nom\ns,grid,5", storage_units__efficiency_store=",s\n0,1\n1,2"
        )
