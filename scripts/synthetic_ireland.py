"""Write the invented hours and days that models/ireland.ufls reads.

    python scripts/synthetic_ireland.py [FOLDER]

Nothing in the files is a measurement.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from synthetic_year import DEFAULT_FILE, HOURS, WINTER_DAY, through_the_day, weather, wind_logit

SEED = 353
PERIOD = slice("2030-03-01", "2030-04-02")
OUTAGE = slice("2030-03-05", "2030-03-14")


def hours_and_days():
    random = np.random.RandomState(SEED)
    day, wind = through_the_day(WINTER_DAY), expit(1.2 * wind_logit(random) - 0.4)
    weekend = np.where(HOURS.day_of_week >= 5, 0.93, 1.0)
    gas = 32 * np.exp(0.12 * weather(random, 200))
    # Britain shares much of the weather and burns the same gas. France does neither.
    hours = {
        "demand": (4900 * day**0.85 * weekend * (1 + 0.02 * weather(random, 48, 3))).round(),
        "wind": wind.round(3),
        "britain": (2.9 * gas * day * (1.25 - 0.8 * wind) + 5 * weather(random, 6)).round(1),
        "france": (72 * day * weekend + 14 * weather(random, 60, 2)).round(1),
    }
    days = pd.DataFrame({"gas": gas}, index=HOURS).resample("D").mean().round(2)
    days["shannon_available"] = 1
    days.loc[OUTAGE, "shannon_available"] = 0
    return pd.DataFrame(hours, index=HOURS).astype({"demand": int})[PERIOD], days[PERIOD]


def main():
    parser = argparse.ArgumentParser(description="Write the data of the Ireland-like model.")
    parser.add_argument("folder", nargs="?", type=Path, default=DEFAULT_FILE.parent)
    folder, (hours, days) = parser.parse_args().folder, hours_and_days()
    label = "# INVENTED data, not measurements. Made by scripts/synthetic_ireland.py.\n"
    for name, table, form in (("hours", hours, "%Y-%m-%d %H:%M"), ("days", days, "%Y-%m-%d")):
        rows = table.to_csv(index_label="time", date_format=form, lineterminator="\n")
        (folder / f"ireland_{name}.csv").write_text(label + rows, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
