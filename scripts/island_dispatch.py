"""Writes models/data/island_units_dispatch.csv, the invented dispatch that the tutorial checks.

It is a day of island_units, scheduled with no contingency and so with no thought of frequency.
Two rules of thumb take their place: four units always run, and none gives more than 7 MW.
The gap is wide, so another release may find another schedule. The docs quote the shipped one.
"""

import re
from pathlib import Path

import pandas as pd

import ufls_dsl
from ufls_dsl.results.figures.asset_table import AssetTable

MODELS = Path(__file__).parents[1] / "models"
RULES = "rule units { require sum(generator.online) >= 4 }\n" + "".join(
    f"rule cap{unit} {{ require generator.G{unit}.output <= 7 MW }}\n" for unit in range(7, 12)
)


def main() -> None:
    path = MODELS / "island_units.ufls"
    text = re.sub(r"(?m)^contingency .*\n", "", path.read_text("utf-8")) + RULES
    model = ufls_dsl.loads(text, ["ufls.policy=never", "solve.gap=3 %"], path=path)
    schedule = ufls_dsl.solve(model).schedule
    assert schedule is not None
    times = pd.date_range("2030-03-02", periods=model.horizon.steps, freq="h", name="time")
    power_mw = AssetTable(model, schedule).power_mw.round(2) + 0.0
    table = pd.DataFrame(power_mw, index=times, columns=list(model.assets.names))
    table.to_csv(MODELS / "data" / "island_units_dispatch.csv", date_format="%Y-%m-%d %H:%M")


if __name__ == "__main__":
    main()
