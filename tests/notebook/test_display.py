"""What a Python session shows."""

import pickle
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.figure import Figure

import ufls_dsl
from ufls_dsl.language import load_studies
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.studies import run_study

NAME = "<b>$a^$</b>"
SHORT = """
system (name) { frequency = 50 Hz; lost_load_cost = 1_000 EUR/MWh }
horizon { length = 2 h }
demand { power = [50, 120, 50] MW }
generator (name) { capacity = 100 MW; marginal_cost = 10 EUR/MWh }
study sizes { vary demand.power = [50, 120] MW; length = 2 h }
"""


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    path = tmp_path_factory.mktemp("display") / "short.ufls"
    path.write_text(f'let name = "{NAME}"\n{SHORT}')
    model, (study,) = ufls_dsl.load(path), load_studies(path)
    return {
        "model": model,
        "study": study,
        "result": ufls_dsl.solve(model, "fixed"),
        "run": ufls_dsl.simulate(model),
        "comparison": run_study(study, path.parent / "out", jobs=1),
    }


@pytest.fixture(scope="module")
def island(models):
    return ufls_dsl.solve(ufls_dsl.load(models / "island.ufls", {"horizon.length": "2 h"}))


@pytest.mark.slow
def test_a_secure_result_says_so_with_its_cost(island):
    cost = f"{island.schedule.total_cost:,.2f} EUR"
    assert repr(island).startswith("Result: island. Secure. An independent simulation")
    assert cost in repr(island) and cost in island._repr_html_()
    assert f">{island.schedule.online[0, 0]:.0f} of 10</td>" in island._repr_html_()


def test_a_refused_schedule_is_never_called_secure(island):
    broken = replace(island.verification, violations=(Violation("nadir", 0, "too\x1blow"),) * 500)
    result = replace(island, verification=broken)
    for text in (repr(result), result._repr_html_()):
        assert "Not secure." in text and "Secure" not in text and "too\\x1blow" in text
    assert len(repr(result)) < 1000 and "500 violations" in repr(broken)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["result", "run", "comparison"])
def test_lost_load_comes_first(held, kind):
    for text in (str(held[kind]).splitlines()[0], held[kind]._repr_html_()):
        assert "Demand not served" in text and "Secure" not in text


def test_each_case_has_its_own_verdict(held):
    fine, short = held["comparison"].cases
    assert "Complete" in repr(fine) and "Demand not served" in repr(short)
    assert "NOT SECURE" in repr(fine.model_copy(update={"failed_verification": True}))


@pytest.mark.slow
def test_everything_is_short_and_users_text_stays_text(held):
    result, run, comparison = held["result"], held["run"], held["comparison"]
    compiled = ufls_dsl.compile(held["model"])
    parts = [result.schedule, result.prices, result.verification, result.verification.faults]
    parts += [run.steps, ufls_dsl.tables(run), compiled, compiled.structure()]
    parts += [held["study"].cases[0], *comparison.studies, comparison.cases[0].figures]
    for thing in [*held.values(), *parts]:
        assert str(thing) == repr(thing) and len(repr(thing)) < 1000
        assert "<b>" not in (thing._repr_html_() or "")
    assert "&lt;b&gt;$a^$&lt;/b&gt;" in result._repr_html_()
    assert repr(pickle.loads(pickle.dumps(run))) == repr(run)


def test_a_large_model_is_short_and_shows_its_warnings():
    fleet = 'for u in table("u") { generator (u.n) { capacity = 1 MW } }'
    units = pd.DataFrame({"n": [f"unit_{number}" for number in range(300)]})
    text = SHORT.replace("(name)", "a") + fleet
    model = ufls_dsl.loads(text, {"horizon.length": "90 min"}, data={"u": units})
    assert "generators: 301" in repr(model) and "rounded up" in repr(model)
    assert len(repr(model)) < 300 and len(model._repr_html_()) < 2000


@pytest.mark.slow
def test_an_infeasible_model_names_its_limit(held):
    model = ufls_dsl.loads(SHORT.replace("(name)", "a"), {"system.lost_load_cost": None})
    for outcome in (ufls_dsl.solve(model), ufls_dsl.simulate(model)):
        for text in (repr(outcome), outcome._repr_html_()):
            assert "Infeasible" in text and "20 MW more than can be supplied" in text
    assert ufls_dsl.plot(ufls_dsl.solve(model)) == {}


@pytest.mark.slow
def test_a_figure_holds_the_schedule_and_a_bad_verdict(held):
    charts = ufls_dsl.plot(held["run"])
    figure = charts["Dispatch and commitment"]
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    assert figure.get_suptitle() == "DEMAND NOT SERVED · Dispatch and commitment"
    assert figure.axes[0].dataLim.ymax == pytest.approx(120)
    assert "<svg" in charts._repr_html_() and "<b>" not in charts._repr_html_()


@pytest.mark.slow
def test_the_charts_of_several_studies_are_kept_apart(held):
    (study,) = held["comparison"].studies
    both = (study, study.model_copy(update={"name": "again"}))
    charts = ufls_dsl.plot(Comparison(studies=both, runs=2, reused_runs=0, seconds=1))
    assert list(charts) == ["sizes: Step by step", "again: Step by step"]
