import math

import pytest

from ufls_dsl.reports import formatting
from ufls_dsl.reports.formatting import Scale


@pytest.mark.parametrize(
    ("written", "value", "expected"),
    [
        (formatting.fixed, -0.2, "0"),
        (formatting.fixed, math.nan, "–"),
        (formatting.number, 30_000.0, "30,000"),
        (formatting.number, 0.005, "0.005"),
        (formatting.number, 49.19999, "49.2"),
        (formatting.number, math.inf, "∞"),
        (formatting.percent, 0.14737, "14.7 %"),
        (formatting.power, 1800.0, "1,800 MW"),
        (formatting.power, 36_250.0, "36.25 GW"),
        (formatting.power, -3e-8, "0 MW"),
        (formatting.inertia, 146_350.0, "146.3 GWs"),
        (formatting.inertia, 2e-7, "0 MWs"),
        (formatting.energy, 0.0021, "2.1 kWh"),
        (formatting.energy, 327e6, "327 TWh"),
        (formatting.mass, 4500.0, "4.5 kt"),
        (formatting.hours, 0.5, "30 min"),
        (formatting.elapsed, 119.7, "2 min 0 s"),
        (formatting.elapsed, 7260.0, "2 h 1 min"),
    ],
)
def test_figures(written, value, expected):
    assert written(value) == expected


@pytest.mark.parametrize(("peak_mw", "expected"), [(50, "25.00 MW"), (60_000, "30.00 GW")])
def test_an_island_is_shown_as_precisely_as_a_country(peak_mw, expected):
    assert Scale.for_power(peak_mw).text(peak_mw / 2) == expected
