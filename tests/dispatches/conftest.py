import pytest

import ufls_dsl
from ufls_dsl.dispatches.reading import read_dispatch
from ufls_dsl.language import parse_model

ISLE = """
system isle {{ frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 2 Hz/s }}
horizon {{ {horizon} }}
demand {{ power = {demand} }}
service fast {{ delivery = 0.5 s }}
service slow {{ delivery = 4 s }}
generator diesel {{ units = 4; capacity = 6 MW; inertia = 3 s; provides slow up to 1 MW }}
generator "Steam 1" {{ capacity = {capacity}; inertia = 4 s; {steam} }}
storage battery {{
    energy = 8 MWh; power = 4 MW; inertia = 2 s; initial_charge = 25 %
    provides fast up to 4 MW
}}
renewable wind {{ available = {wind} }}
contingency diesel_trip {{ trips = diesel }}
contingency steam_trip {{ trips = "Steam 1" }}
{more}
"""
USUAL = {
    "horizon": "start = 2030-01-13 00:00; length = 3 h",
    "demand": "[20, 22, 24] MW",
    "wind": "[3, 4, 5] MW",
    "capacity": "10 MW",
    "steam": "",
    "more": "",
}


@pytest.fixture(scope="session")
def isle():
    return lambda **changes: parse_model(ISLE.format(**USUAL | changes))


@pytest.fixture
def read(isle, tmp_path):
    def read(text, options="", **changes):
        (tmp_path / "d.csv").write_text(text, encoding="utf-8")
        return read_dispatch(isle(**changes), f"{tmp_path / 'd.csv'}{options}")

    return read


@pytest.fixture
def refused(read):
    def refused(*arguments, **changes):
        with pytest.raises(ufls_dsl.InputError) as caught:
            read(*arguments, **changes)
        return str(caught.value)

    return refused
