"""Layout, encodings, `include` and `update`."""

import unicodedata

import pytest

from ufls_dsl.language import load_model, parse_model

MODEL = """\
# Kraftwerk Süd
system grid { frequency = 50 Hz }
demand { power = [1, 2] GW }
generator Süd { capacity = 3 GW }
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_model_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "model.ufls"
    path.write_bytes(MODEL.replace("\n", line_end).encode(encoding))
    model = load_model(path)
    assert model.model_dump() == parse_model(MODEL).model_dump()
    assert model.generators[0].span_of("capacity").line == 4


def test_a_legacy_code_page_does_no_harm_in_comments(tmp_path):
    path = tmp_path / "model.ufls"
    path.write_bytes(MODEL.replace("generator Süd", "generator south").encode("cp1252"))
    assert load_model(path).generators[0].capacity_mw == 3000


def test_layout_is_free():
    text = """generator Süd
        {
            capacity = (1 GW +   # a comment
                        2 GW);;
        } demand { power = [
            1,
            2,
        ] GW } system grid{frequency=50Hz}"""
    assert parse_model(text).model_dump() == parse_model(MODEL).model_dump()


@pytest.mark.parametrize("name", ["_x", "火力", "बिजली", '"215_CT_5"', "'a.b [red] #1'"])
def test_names(load, name):
    model = load(f"generator {name} {{ capacity = 1 MW }}", f"generator.{name}.units=7")
    assert (model.generators[1].name, model.generators[1].units) == (name.strip("\"'"), 7)


def test_accents_match_however_they_were_typed():
    decomposed = unicodedata.normalize("NFD", "update generator Süd { units = 2 }")
    assert parse_model(MODEL + decomposed).generators[0].units == 2


@pytest.mark.slow
def test_paths_are_relative_to_the_file_that_names_them(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "load.csv").write_text(
        "time,mw\n2030-01-01 00:00,7\n2030-01-01 01:00,8\n"
    )
    (tmp_path / "parts" / "base.ufls").write_text(MODEL + 'let file = "load.csv"')
    (tmp_path / "main.ufls").write_text(r"""
        include "parts\base.ufls"
        update demand { power = csv(file, column = "mw", unit = MW) }
        horizon { length = 2 h }
    """)
    assert load_model(tmp_path / "main.ufls").demand_mw.at(0, 2).tolist() == [7, 8]


def test_a_file_reached_twice_is_read_once(tmp_path):
    (tmp_path / "base.ufls").write_text(MODEL)
    (tmp_path / "left.ufls").write_text('include "base.ufls"')
    (tmp_path / "main.ufls").write_text('include "left.ufls"; include "./base.ufls"')
    assert len(load_model(tmp_path / "main.ufls").generators) == 1


def test_updates_apply_in_order_wherever_the_block_is_declared():
    model = parse_model(
        "update generator Süd { units = 2; min_up = 1 h }\n"
        + MODEL
        + "update generator Süd { units = 3 }"
    )
    assert (model.generators[0].units, model.generators[0].min_up_h) == (3, 1)


def test_update_replaces_all_tiers_but_only_the_service_that_it_names(load):
    model = load("""
        service fast { delivery = 1 s }
        ufls { duration = 1 h; tier 1 MW at 1 GBP/MWh; tier 2 MW at 2 GBP/MWh }
        update ufls { tier 3 MW at 3 GBP/MWh; tier 4 MW at 4 GBP/MWh }
        update ufls { policy = always }
        update generator gas { provides fast up to 10 MW at 5 GBP/MW/h }
        update generator gas { provides fast up to 20 MW }
    """)
    assert [tier.size_mw for tier in model.tiers] == [3, 4]
    assert [(o.service, o.limit_mw, o.price_per_mw_h) for o in model.offers] == [
        (0, 50, 0),
        (1, 20, 0),
    ]


def test_update_changes_a_let_and_renames_the_system(load):
    model = load(
        "let n = 3; update let n = 4; update generator gas { units = n }; update system other { }"
    )
    assert (model.generators[0].units, model.system.name) == (4, "other")
