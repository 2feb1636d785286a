from datetime import date, timedelta

import pytest

import ufls_dsl
from ufls_dsl.reports.terminal.reports import structure_report

MODELS = ["gb2030", "gb2030_neso", "gb_products", "island"]
ONE_STEP = ["gb2030_dynamics", "ireland", "island_dynamics"]


@pytest.fixture(scope="module")
def neso_file(tmp_path_factory):
    """Invented figures in the shape of NESO's file, around the day that the model schedules."""
    rows = ["SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,EMBEDDED_WIND_GENERATION,EMBEDDED_WIND_CAPACITY"]
    for at in range(48 * 20):
        day, period = divmod(at, 48)
        wind = 2000 + 40 * abs(at % 101 - 50) + 7 * (at * at % 31)
        demand = 18_000 + 300 * min(period, 48 - period)
        rows.append(f"{date(2023, 9, 10) + timedelta(day)},{period + 1},{demand},{wind},6500")
    path = tmp_path_factory.mktemp("neso") / "demanddata.csv"
    path.write_text("\n".join(rows) + "\n")
    return path


def test_every_shipped_model_is_covered(models):
    included_only = {"gb_fleet"}
    assert {path.stem for path in models.glob("*.ufls")} - included_only == {
        *MODELS,
        *ONE_STEP,
        "island_units",
        "gb_august_2019",  # has only an event, and so no structure
        "rts_gmlc",  # compared with a model that lists every figure, in tests/models
    }


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["paper", "tight"])
@pytest.mark.parametrize("name", MODELS)
def test_structure(models, neso_file, shown, snapshot, name, convexification):
    overrides = [f"solve.convexification={convexification}"]
    if name == "gb2030_neso":
        overrides.append(f'let.neso_file="{neso_file.as_posix()}"')
    model = ufls_dsl.load(models / f"{name}.ufls", overrides)
    assert shown(structure_report(ufls_dsl.compile(model).structure())) == snapshot


@pytest.mark.slow
@pytest.mark.parametrize("name", ONE_STEP)
def test_structure_of_one_step(models, shown, snapshot, name):
    model = ufls_dsl.load(models / f"{name}.ufls", ["horizon.length=1 h"])
    assert shown(structure_report(ufls_dsl.compile(model).structure())) == snapshot


@pytest.mark.slow
def test_a_fleet_shows_only_its_first_contingencies(models, shown, snapshot):
    overrides = ["horizon.length=1 h", "solve.convexification=paper"]
    model = ufls_dsl.load(models / "island_units.ufls", overrides)
    assert shown(structure_report(ufls_dsl.compile(model).structure())) == snapshot
