"""`each`, `loses` and `method`."""

import pytest

FLEET = """
generator a { capacity = 5 MW }
generator "b 2" { units = 3; capacity = 5 MW }
generator spare { units = 0; capacity = 5 MW }
"""
ANY = FLEET + "contingency any { trips = each generator; rate = 2 / yr }\n"


def names(model):
    return [contingency.name for contingency in model.contingencies]


def test_each_is_the_same_as_a_block_for_each(load):
    rest = "rate = 2 / yr; credible = false; loses = output"
    blocks = [f'contingency "any:{g}" {{ trips = "{g}"; {rest} }}' for g in ("gas", "a", "b 2")]
    short = load(FLEET + f"contingency any {{ trips = each generator; {rest} }}")
    assert short.model_dump() == load(FLEET + "\n".join(blocks)).model_dump()
    assert {contingency.loses for contingency in short.contingencies} == {"output"}


@pytest.mark.parametrize(
    ("text", "trips", "covered"),
    [
        ("", 'each ["b 2", a, spare]', ["b 2", "a"]),
        ("", "each[a]", ["a"]),
        ("", "each a", ["a"]),
        ("", 'each "b 2"', ["b 2"]),
        ('let big = ["a", "gas"]', "each big", ["a", "gas"]),
        ("let fleet = each [a]", "fleet", ["a"]),
        ('let generator = "a"', "each generator", ["gas", "a", "b 2"]),
        ('let generator = "a"', "each [generator]", ["a"]),
        ("generator generator { capacity = 1 MW }", "each [generator]", ["generator"]),
        ("generator each { capacity = 1 MW }", "each [each]", ["each"]),
        ("let each = 1", "each [a]", ["a"]),
    ],
)
def test_what_each_covers(load, text, trips, covered):
    model = load(f"{FLEET}{text}\ncontingency any {{ trips = {trips} }}")
    assert names(model) == [f"any:{name}" for name in covered]
    assert [loss.trips for loss in model.contingencies] == [(name,) for name in covered]


def test_the_newer_words_are_still_names(load):
    model = load("""
        let each = 5; let output = 2 MW; let direct = 1 %; let method = each * output
        service each { delivery = each s }
        generator each { capacity = each MW; min_output = output; provides each up to method }
        contingency each { trips = each; loses = output }
        contingency loses { trips = [each, gas] }
        ufls { duration = each h; tier each % of demand at each GBP/MWh }
        solve { method = direct; gap = direct }
    """)
    assert [loss.trips for loss in model.contingencies] == [("each",), ("each", "gas")]
    assert (model.generators[-1].capacity_mw, model.tiers[0].demand_share) == (5, 0.05)
    assert (model.solve.method, model.solve.gap) == ("direct", 0.01)
    assert load("let each = 2 MW\nufls { duration = 1 h; tier each at 1 GBP/MWh }").tiers


def test_updates_and_paths_change_them_all(load):
    model = load(ANY + "update contingency any { loses = output }", "contingency.any.rate=none")
    assert {(loss.loses, loss.rate_per_h) for loss in model.contingencies} == {("output", None)}
    assert names(load(ANY, "contingency.any.trips=each [a]")) == ["any:a"]
    assert names(load(ANY, "contingency.any.trips=a")) == ["any"]
    assert names(load(ANY, "contingency.any=none")) == []
    changed = load(ANY, "generator.a=none", "generator.spare.units=1")
    assert names(changed) == ["any:gas", "any:b 2", "any:spare"]


def test_a_study_varies_each_and_adds_to_it(studies):
    (study,) = studies(
        ANY
        + """study s {
            vary contingency.any.trips = [each generator, each [a], a]
            case more { generator new { capacity = 1 MW } }
            length = 1 h
        }"""
    )
    assert {
        case.varied["contingency.any.trips"]: names(case.periods[0]) for case in study.cases
    } == {
        "each generator": ["any:gas", "any:a", "any:b 2", "any:new"],
        "each [a]": ["any:a"],
        "a": ["any"],
    }


def test_a_loss_of_output_is_not_warned_of_at_capacity(load):
    text = "contingency trip { trips = gas }"
    assert "of response" in load(text).notes[0]
    assert not load(text, "contingency.trip.loses=output").notes
