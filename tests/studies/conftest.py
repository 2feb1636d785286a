import math

import pytest

from ufls_dsl.language import load_studies
from ufls_dsl.studies import run_study

SYSTEM = """
system isle { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 2 Hz/s; rocof_window = 0.5 s }
horizon { start = 2030-01-01 00:00; length = 3 h }
demand { power = csv("data.csv", column = "demand", unit = MW) }
renewable wind { available = csv("data.csv", column = "wind", unit = MW) }
service fast { delivery = 0.5 s }
service slow { delivery = 4 s }
generator diesel {
    units = 10; capacity = 6 MW; min_output = 2.4 MW; inertia = 3 s; emissions = 700 kg/MWh
    no_load_cost = 150 EUR/h; marginal_cost = 180 EUR/MWh
    provides slow up to 1.5 MW
}
provider flywheel { provides fast up to 2 MW }
contingency diesel_trip { trips = diesel; rate = 4 / yr }
ufls { duration = 30 min; tier 3 MW at 2_000 EUR/MWh }
"""

STUDY = """
study worth {
    vary ufls.tier.1.price = [2_000, 90_000_000] EUR/MWh
    case none { ufls.policy = never }
    case "=armed" { ufls.policy = optimal }
    baseline = none
    periods = [2030-01-02, 2030-01-04]
    length = 6 h
    warm_up = 2 h
}
"""


@pytest.fixture(scope="session")
def studies_of(tmp_path_factory):
    """The data file is gone once the studies are loaded, so no worker can rely on it."""

    def load(text=STUDY, *overrides):
        folder = tmp_path_factory.mktemp("study")
        rows = [
            f"2030-01-{1 + hour // 24:02} {hour % 24:02}:00,"
            f"{36 + 4 * math.sin(hour / 4):.2f},{26 + 6 * math.cos(hour / 7):.2f}"
            for hour in range(24 * 20)
        ]
        (folder / "data.csv").write_text("\n".join(["time,demand,wind", *rows]))
        (folder / "study.ufls").write_text(SYSTEM + text)
        studies = load_studies(folder / "study.ufls", overrides)
        (folder / "data.csv").unlink()
        return studies

    return load


@pytest.fixture(scope="session")
def finished(studies_of, tmp_path_factory):
    """The folder and comparison of one job. Tests that change the folder copy it first."""
    out = tmp_path_factory.mktemp("out")
    return out, run_study(studies_of(), out, jobs=1)
