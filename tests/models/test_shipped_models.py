"""The shipped models do what their comments and docs/models.md say."""

import pandas as pd
import pytest

import ufls_dsl
from ufls_dsl.diagnostics import InputError

QUICK = ["solve.solver=highs", "solve.integer_window=1 h", "solve.gap=0.5 %"]


def whole_year(model):
    hours = pd.date_range(str(model.horizon.start.year), periods=8760, freq="h", tz="UTC")
    first = -hours.get_loc(model.horizon.start)
    series = {"demand": model.demand_mw, "wind": model.renewables[0].available_mw}
    return pd.DataFrame({name: one.at(first, 8760) for name, one in series.items()}, index=hours)


def windiest_low_demand_day(model):
    return whole_year(model).resample("D").mean().nsmallest(36, "demand").wind.idxmax()


def neso_file(shared_data, name):
    return f"let.neso_file='{(shared_data / 'neso' / f'demanddata_{name}.csv').as_posix()}'"


def test_gb2030_starts_on_the_day_that_its_rule_picks(models):
    model = ufls_dsl.load(models / "gb2030.ufls")
    assert model.horizon.start == windiest_low_demand_day(model)


def test_wind_column_can_be_switched(models):
    model = ufls_dsl.load(models / "gb2030.ufls", ['let.wind_column="wind_42"'])
    assert whole_year(model).wind.mean() == pytest.approx(0.42 * 35_000, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["island", "gb2030"])
def test_shedding_saves_money(models, name):
    shedding, never = (
        ufls_dsl.solve(ufls_dsl.load(models / f"{name}.ufls", [*QUICK, f"ufls.policy={policy}"]))
        for policy in ("optimal", "never")
    )
    assert shedding.secure and never.secure
    assert shedding.schedule.armed[0].any()
    assert shedding.schedule.total_cost < never.schedule.total_cost * (1 - never.gap)


def test_island_units_secures_each_unit_and_has_data_for_march(models):
    model = ufls_dsl.load(models / "island_units.ufls")
    assert [loss.name for loss in model.contingencies] == [f"any_unit:G{n}" for n in range(1, 12)]
    assert not model.warnings
    assert model.demand_mw.at(-24, 33 * 24).min() > 0


@pytest.mark.slow
def test_every_product_is_bought(models):
    model = ufls_dsl.load(models / "gb_products.ufls", QUICK)
    result = ufls_dsl.solve(model)
    assert result.secure and not model.warnings
    held = result.schedule.response_mw[0]
    bought = {offer.service for offer, mw in zip(model.offers, held, strict=True) if mw > 1}
    assert bought == {0, 1, 2}


@pytest.mark.slow
def test_neso_model_scales_demand_and_solves(models, shared_data):
    overrides = [neso_file(shared_data, "2023"), *QUICK]
    model = ufls_dsl.load(models / "gb2030_neso.ufls", overrides)
    year = whole_year(model)
    assert year.demand.between(20_000, 60_000).all()
    assert (year.demand.min(), year.demand.max()) == pytest.approx((20_000, 60_000), rel=0.01)
    assert year.wind.mean() / 35_000 == pytest.approx(0.27, abs=0.005)
    assert model.horizon.start == windiest_low_demand_day(model)
    assert ufls_dsl.solve(model).secure


def test_neso_forecast_rows_are_not_taken_as_demand(models, shared_data):
    overrides = [neso_file(shared_data, "2019_partial"), "horizon.start=2019-02-17"]
    with pytest.raises(InputError, match="demand is zero"):
        ufls_dsl.load(models / "gb2030_neso.ufls", overrides)
