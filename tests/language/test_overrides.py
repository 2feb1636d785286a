import pytest

UFLS = "ufls { duration = 1 h; tier 10 MW at 1 GBP/MWh; tier 20 MW at 2 GBP/MWh }"


def test_settings_of_named_and_single_blocks(load):
    model = load(
        UFLS,
        "generator.gas.units=100",
        "system.frequency=60Hz",
        "system.grid.max_rocof = 1 Hz/s",
        "ufls.policy=never",
    )
    assert model.generators[0].units == 100
    assert (model.system.frequency_hz, model.system.max_rocof_hz_per_s) == (60, 1)
    assert model.ufls.policy == "never"


def test_an_absent_block_is_created_and_the_last_override_wins(load):
    solve = load("", "solve.gap=1 %", "solve.gap=0.5%", "solve.solver=HiGHS").solve
    assert (solve.gap, solve.solver) == (0.005, "highs")


def test_a_policy_can_be_set_on_a_model_with_no_ufls(load, errors):
    assert load("", "ufls.policy=never").ufls is None
    assert errors("", "ufls.policy=nevr") == ["`policy` cannot be `nevr`"]
    assert errors("", "ufls.tier.1=1 MW at 1 GBP/MWh") == ["`ufls` needs `duration`"]


def test_a_let_is_changed_wherever_it_is_used(load):
    model = load("let size = 1 GW; update generator gas { capacity = size / 2 }", "let.size=3 GW")
    assert model.generators[0].capacity_mw == 1500


def test_an_override_replaces_a_value_before_it_is_checked(load):
    model = load('update demand { power = csv("absent.csv", unit = MW) }', "demand.power=[1,2]GW")
    assert model.demand_mw.values.tolist() == [1000, 2000]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["ufls.tier.2.size=5 MW"], [(10, 0, 1), (5, 0, 2)]),
        (["ufls.tier.1.price=9 GBP/MWh"], [(10, 0, 9), (20, 0, 2)]),
        (["ufls.tier.1.size=0.5 % of demand"], [(0, 0.005, 1), (20, 0, 2)]),
        (["ufls.tier.1.size=0 MW"], [(20, 0, 2)]),
        (["ufls.tier.1=none", "ufls.tier.2.size=7 MW"], [(7, 0, 2)]),
        (["ufls.tier.3=5 MW at 3 GBP/MWh"], [(10, 0, 1), (20, 0, 2), (5, 0, 3)]),
        (
            ["ufls.tier.3.size=5 MW", "ufls.tier.3.price=0 GBP/MWh"],
            [(10, 0, 1), (20, 0, 2), (5, 0, 0)],
        ),
        (["ufls=none"], []),
    ],
)
def test_tiers(load, overrides, expected):
    tiers = load(UFLS, *overrides).tiers
    assert [(tier.size_mw, tier.demand_share, tier.price_per_mwh) for tier in tiers] == expected


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("slow=60 MW", [("slow", 60, 5)]),
        ("slow.limit=60 MW", [("slow", 60, 5)]),
        ("slow.price=7 GBP/MW/h", [("slow", 50, 7)]),
        ("slow.price=none", [("slow", 50, 0)]),
        ("slow=up to 60 MW at 7 GBP/MW/h", [("slow", 60, 7)]),
        ("slow=none", []),
        ("fast=10 MW", [("slow", 50, 5), ("fast", 10, 0)]),
    ],
)
def test_provides(load, override, expected):
    text = """service fast { delivery = 1 s }
        update generator gas { provides slow up to 50 MW at 5 GBP/MW/h }"""
    lines = load(text, f"generator.gas.provides.{override}").generators[0].provides
    assert [(line.service, line.limit_mw, line.price_per_mw_h) for line in lines] == expected


def test_a_service_goes_with_its_last_provider(load):
    text = "update generator gas { provides slow up to 50 MW }"
    assert load(text, "generator.gas.provides.slow=none", "service.slow=none").services == ()


def test_none_removes_a_setting_or_a_block(load, errors):
    model = load(
        "contingency trip { loss = 1 MW }", "contingency.trip=none", "system.max_deviation=none"
    )
    assert (model.contingencies, model.system.max_deviation_hz) == ((), None)
    assert errors("", "generator.gas.capacity=none") == ["generator `gas` needs `capacity`"]


def test_names_survive_a_shell_that_strips_their_quotes(load):
    model = load(
        'generator "215_CT_5" { capacity = 1 MW }; contingency trip { trips = gas }',
        "generator.215_CT_5.units=2",
        "contingency.trip.trips=215_CT_5",
        "horizon.timezone=Europe/London",
    )
    assert model.generators[1].units == 2
    assert model.contingencies[0].trips == ("215_CT_5",)
    assert model.horizon.timezone == "Europe/London"
