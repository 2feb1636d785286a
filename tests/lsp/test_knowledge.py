"""What the editor says of settings and options is true. Data is read once."""

import re

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.functions import FUNCTIONS
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.parser import parse_value
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.schema.descriptions import describe
from ufls_dsl.language.source import Source
from ufls_dsl.lsp import reference
from ufls_dsl.lsp.analysis import analyse
from ufls_dsl.lsp.buffers import Buffer
from ufls_dsl.lsp.probes import takes_value
from ufls_dsl.series import formats

EXAMPLES = {
    "power": "1 MW",
    "energy": "1 MWh",
    "time": "1 s",
    "frequency": "1 Hz",
    "share": "1 %",
    "switch": "true",
    "date": "2030-01-01",
    "whole number": "1",
}


def read(field, text):
    node = parse_value(Source("", text))
    return field.read(Evaluator({}, Log(), lambda _: False).evaluate(node, field.words), "it")


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_takes_what_its_description_says(kind):
    for name, field in KINDS[kind].fields.items():
        takes = describe(kind, name).takes
        unit = re.fullmatch(r"`([\w%/ ]*/[\w/ ]+)`", takes)
        if example := f"1 {unit[1]}" if unit else EXAMPLES.get(takes):
            assert takes_value(kind, name, example), name
        if field.words and not takes_value(kind, name, "anything"):
            with pytest.raises(InputError) as refusal:
                read(field, "qqq")
            hint = refusal.value.diagnostics[0].hint
            assert set(reference.quoted(hint)) == set(reference.quoted(takes))


def test_the_stated_defaults_are_those_of_the_model():
    checked = 0
    for kind, spec in KINDS.items():
        for name, field in spec.fields.items():
            stated, declared = describe(kind, name).default.strip("`"), field.declaration
            is_as_read = declared.is_field and declared.setting.stored_in is None
            if is_as_read and takes_value(kind, name, stated) and stated not in spec.fields:
                assert read(field, stated) == declared.default, name
                checked += 1
    assert checked > 40


def test_every_option_of_a_data_file_has_a_row():
    assert [name for name in FUNCTIONS["csv"][1:] if not reference.option_row(name)] == []


def test_each_data_file_is_read_once_and_watched(tmp_path, monkeypatch):
    (tmp_path / "d.csv").write_text("mw\n1\n2\n")
    (tmp_path / "u.csv").write_text("name,mw\na,5\n")
    (tmp_path / "f.csv").write_text("time_s,hz\n0,50\n1,49.9\n2,49.8\n")
    model = """system s { frequency = 50 Hz }; horizon { length = 2 h }
        event e { inertia = N GWs; losses = [[0 s, 1 MW]]
                  measured = csv("f.csv", column = "hz", unit = Hz) }
        demand { power = csv("d.csv", unit = MW) }
        for u in table("u.csv") { generator (u.name) { capacity = u.mw MW } }"""
    reads = []
    monkeypatch.setattr(formats, "read_bytes", lambda p: reads.append(p.name) or p.read_bytes())
    for inertia in ("50", "60"):
        buffer = Buffer("", tmp_path / "m.ufls", model.replace("N", inertia))
        assert analyse(buffer, []).diagnostics == ()
    assert sorted(reads) == ["d.csv", "f.csv", "u.csv"]
    for path in map(tmp_path.joinpath, sorted(reads)):
        inputs = analyse(buffer, []).inputs
        assert not inputs.have_changed([buffer])
        path.write_text(path.read_text() + "\n")
        assert inputs.have_changed([buffer])
