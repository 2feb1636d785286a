import pytest
from pydantic import create_model

from ufls_dsl.language import load_studies
from ufls_dsl.studies.digest import digest
from ufls_dsl.studies.plan import Plan


def keys_of(studies_of, first, second):
    (study,) = studies_of(
        f"study s {{ case a {{ {first} }}; case b {{ {second} }}; length = 2 h }}"
    )
    return [Plan().add(case) for case in study.cases]


@pytest.mark.parametrize(
    ("first", "second", "same_run", "same_without_limits"),
    [
        ("ufls.tier.1.size = 2.1 MW", "ufls.tier.1.size = 0.0021 GW", True, True),
        ("ufls.policy = never", "ufls.policy = never; ufls.tier.1.size = 1 MW", True, True),
        ("", "ufls.policy = never", False, True),
        ("", "ufls.tier.1.price = 2_000.01 EUR/MWh", False, True),
        ("", "service.fast.delivery = 1 s", False, True),
        ("", "generator.diesel.inertia = 4 s", False, True),
        ("", "solve.convexification = paper", False, True),
        ("", "system.max_rocof = 3 Hz/s", False, True),
        ("", "contingency.diesel_trip.loses = capacity", True, True),
        ("", "contingency.diesel_trip.loses = output", False, True),
        ("", "solve.method = direct", False, False),
        ("", "generator.diesel.min_output = 2 MW", False, False),
        ("", "solve.gap = 1 %", False, False),
        ("", "simulation.start = 2030-01-03", False, False),
        ("", 'demand.power = 1.001 * csv("data.csv", column = "demand", unit = MW)', False, False),
    ],
)
def test_runs_are_shared_only_where_nothing_that_matters_differs(
    studies_of, first, second, same_run, same_without_limits
):
    a, b = keys_of(studies_of, first, second)
    assert (a.secured == b.secured) == same_run
    assert (a.unconstrained == b.unconstrained) == same_without_limits
    assert a.secured != a.unconstrained


def test_keys_do_not_depend_on_where_the_files_are(studies_of):
    assert keys_of(studies_of, "", "") == keys_of(studies_of, "", "")


def test_a_new_field_changes_a_key_only_where_it_is_used(studies_of):
    model = studies_of()[0].cases[0].periods[0]
    later = create_model("System", __base__=type(model.system), inertia_s=(float, 0.0))

    def key(**new):
        return digest(model.model_copy(update={"system": later(**dict(model.system), **new)}))

    assert key() == digest(model) != key(inertia_s=1.0)


@pytest.mark.slow
def test_the_papers_studies_share_their_runs(models):
    plan, studies = Plan(), load_studies(models / "studies" / "paper.ufls")
    for study in studies:
        for case in study.cases:
            plan.add(case)
    assert len(plan.models) == 56 * 12 + 3


def test_paper_includes_every_study_of_the_paper(models):
    text = (models / "studies" / "paper.ufls").read_text()
    left_out = {p.stem for p in (models / "studies").glob("*.ufls") if f'"{p.name}"' not in text}
    beyond_the_paper = {
        "dynamics",
        "dynamics_cases",
        "irish_rules",
        "margins",
        "neso",
        "rising_prices",
    }
    assert left_out == {"base", "paper", "quick", *beyond_the_paper}


def test_the_quick_study_loads(models):
    (study,) = load_studies(models / "studies" / "quick.ufls")
    assert [len(case.periods) for case in study.cases] == [4] * 4


def test_rising_prices_has_a_larger_sample_and_a_smaller_gap(models):
    (study,) = load_studies(models / "studies" / "rising_prices.ufls")
    assert [len(case.periods) for case in study.cases] == [24] * 2
    assert {case.periods[0].solve.rolling_gap for case in study.cases} == {0.0002}


def test_the_neso_study_loads(models, shared_data):
    data = (shared_data / "neso" / "demanddata_2023.csv").as_posix()
    studies = load_studies(models / "studies" / "neso.ufls", [f'let.neso_file="{data}"'])
    assert [len(case.periods) for study in studies for case in study.cases] == [12] * 10
