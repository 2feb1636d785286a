import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series import SeriesReader

UFLS = "ufls { duration = 1 h; tier 10 MW at 1 GBP/MWh }\n"


def models(study):
    return [case.periods[0] for case in study.cases]


def test_cases_cross_the_varied_values_and_keep_their_own_baseline(studies):
    (study,) = studies(
        UFLS
        + """study size {
        vary generator.gas.units = [2, 3]
        vary ufls.tier.1.size = [0.5, 0.6] GW
        case with_ufls { }
        case none { ufls.policy = never }
        baseline = none
    }"""
    )
    assert [(case.name, *case.varied.values()) for case in study.cases] == [
        (name, units, size)
        for units in "23"
        for size in ("0.5 GW", "0.6 GW")
        for name in ("with_ufls", "none")
    ]
    assert [case.baseline for case in study.cases] == [1, 1, 3, 3, 5, 5, 7, 7]
    assert list(study.cases[0].varied) == ["generator.gas.units", "ufls.tier.1.size"]
    assert [sum(tier.size_mw for tier in model.tiers) for model in models(study)] == [
        500,
        0,
        600,
        0,
    ] * 2


@pytest.mark.parametrize(
    ("line", "labels", "read", "expected"),
    [
        (
            "system.max_rocof = [0.5, none] Hz/s",
            ["0.5 Hz/s", "none"],
            lambda m: m.system.max_rocof_hz_per_s,
            [0.5, None],
        ),
        (
            "generator.gas.provides.slow = [none, 0 MW, 9 MW]",
            ["none", "0 MW", "9 MW"],
            lambda m: [offer.limit_mw for offer in m.offers],
            [[], [0], [9]],
        ),
        (
            "ufls.tier.1.size = [0, 1] % of demand",
            ["0 % of demand", "1 % of demand"],
            lambda m: [tier.demand_share for tier in m.tiers],
            [[], [0.01]],
        ),
        (
            "ufls.tier.1.price = [0, 1e3] GBP/MWh",
            ["0 GBP/MWh", "1000 GBP/MWh"],
            lambda m: m.tiers[0].price_per_mwh,
            [0, 1000],
        ),
        (
            "ufls.policy = [never, always]",
            ["never", "always"],
            lambda m: m.ufls.policy,
            ["never", "always"],
        ),
        (
            "scenarios.quantiles = [[0.5], [0.1, 0.9]]",
            ["[0.5]", "[0.1, 0.9]"],
            lambda m: m.scenarios.quantiles,
            [(0.5,), (0.1, 0.9)],
        ),
    ],
)
def test_what_can_be_varied(studies, line, labels, read, expected):
    (study,) = studies(f"{UFLS}study one {{ vary {line} }}")
    assert [(case.name, case.baseline) for case in study.cases] == [("base", None)] * len(labels)
    assert [label for case in study.cases for label in case.varied.values()] == labels
    assert [read(model) for model in models(study)] == expected


def test_a_varied_let_is_seen_by_cases_and_by_other_vary_lines(studies):
    (study,) = studies("""let n = 1
    study one {
        vary let.n = [2, 3]
        vary generator.gas.units = [10 * n]
        case extra { storage battery { energy = n * 1 MWh; power = 0 MW } }
    }""")
    found = [(model.generators[0].units, model.storage[0].energy_mwh) for model in models(study)]
    assert found == [(20, 2), (30, 3)]
    assert [case.varied["generator.gas.units"] for case in study.cases] == ["20", "30"]


def test_a_case_keeps_what_it_sets_and_takes_the_rest_from_vary(studies):
    (study,) = studies("""study one {
        vary generator.gas.provides.slow.price = [7] GBP/MW/h
        vary generator.gas.units = [5]
        case plain { }
        case by_path { generator.gas.units = 9; generator.gas.provides.slow = 1 MW }
        case by_update {
            update generator gas { units = 8; provides slow up to 2 MW at 3 GBP/MW/h }
        }
        case removed { generator.gas = none }
    }""")
    found = [
        [
            (unit.units, unit.provides[0].limit_mw, unit.provides[0].price_per_mw_h)
            for unit in model.generators
        ]
        for model in models(study)
    ]
    assert found == [[(5, 50, 7)], [(9, 1, 7)], [(8, 2, 3)], []]


@pytest.mark.parametrize(
    ("overrides", "steps"), [([], 6), (["simulation.length=2 h"], 2), (["study.one.length=3 h"], 3)]
)
def test_periods(studies, write_series, overrides, steps):
    (study,) = studies(
        f"""update demand {{ power = {write_series("a.csv", [5] * 48)} }}
        let seasons = [2030-01-01 02:00, 2030-01-02]
        study one {{ periods = seasons; length = 6 h; warm_up = 2 h }}""",
        *overrides,
    )
    periods = [model.simulation for model in study.cases[0].periods]
    assert [(p.first_step, p.steps, p.warm_up_steps) for p in periods] == [
        (2, steps, 2),
        (24, steps, 2),
    ]


def test_a_file_is_read_once_for_every_case_and_study(studies, write_series, monkeypatch):
    calls, read = [], SeriesReader.read
    monkeypatch.setattr(SeriesReader, "read", lambda *given: calls.append(given) or read(*given))
    found = studies(f"""update demand {{ power = {write_series("a.csv", [5] * 24)} }}
        study one {{ vary generator.gas.units = [2, 3, 4] }}
        study two {{ case a {{ }}; case b {{ horizon.step = 2 h }} }}""")
    assert [(study.name, len(study.cases)) for study in found] == [("one", 3), ("two", 2)]
    assert len(calls) == 1


def test_loading_a_model_ignores_its_studies(load):
    assert load("study one { vary generator.gas.units = [-1] }").model_dump() == load().model_dump()


@pytest.mark.parametrize(
    "text",
    [
        "service fast = {}; update generator gas { provides fast up to 1 MW }",
        "update system { frequency 50 Hz }",
    ],
)
def test_a_syntax_error_in_the_model_is_reported_once_for_all_cases(studies, text):
    with pytest.raises(InputError) as caught:
        studies(text + "\nstudy one { vary generator.gas.units = [2, 3] }")
    assert [error.span.line for error in caught.value.diagnostics] == [5]


def test_a_provides_line_in_a_case_from_a_table_is_reported_as_misplaced(studies, tmp_path):
    (tmp_path / "cases.csv").write_text("name,size\nsmall,1\n")
    case = "case (u.name) { provides fast up to u.size MW }"
    with pytest.raises(InputError) as caught:
        studies(f'study s {{ for u in table("cases.csv") {{ {case} }} }}')
    (mistake,) = caught.value.diagnostics
    assert mistake.message == "`provides` cannot stand in a `case`"
