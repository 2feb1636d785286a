"""Write the synthetic hourly year of demand and wind that the GB models read.

    python scripts/synthetic_year.py [FILE]

Nothing in the file is a measurement. docs/models.md gives the source of each target.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.special import expit

SEED = 2030
HOURS = pd.date_range("2030-01-01", periods=8760, freq="h")
DEFAULT_FILE = Path(__file__).resolve().parent.parent / "models" / "data" / "gb2030.csv"

LEAST_DEMAND_MW, PEAK_DEMAND_MW, ENERGY_MWH = 20_000, 60_000, 327e6
LOAD_FACTORS = {"wind": 0.35, "wind_27": 0.27, "wind_42": 0.42}

# Demand through the day as (hour, share of the daily mean).
WINTER_DAY = [(0, 0.80), (4, 0.73), (6, 0.86), (8, 1.09), (14, 1.08), (17, 1.27), (20, 1.10)]
SUMMER_DAY = [(0, 0.85), (3, 0.78), (5, 0.87), (7, 1.08), (13, 1.05), (17, 1.17), (20, 1.09)]
MONDAY_TO_SUNDAY = [1.02, 1.04, 1.04, 1.04, 1.02, 0.93, 0.91]


def winter_share():
    """1 in mid-January and 0 in mid-July."""
    days = np.arange(len(HOURS)) / 24
    return (1 + np.cos(2 * np.pi * (days - 15) / 365)) / 2


def weather(random, *memories_h):
    """Gaussian noise of unit variance, smoothed by one first-order lag for each memory."""
    run_in = 2000
    # RandomState's stream is frozen, so every numpy version writes the same file.
    noise = random.standard_normal(run_in + len(HOURS))
    for memory_h in memories_h:
        noise = lfilter([1], [1, -np.exp(-1 / memory_h)], noise)
    noise = noise[run_in:]
    return (noise - noise.mean()) / noise.std()


def through_the_day(points):
    hours, shares = zip(*points, strict=True)
    return np.interp(HOURS.hour, hours, shares, period=24)


def demand_mw(random):
    winter = winter_share()
    day = winter * through_the_day(WINTER_DAY) + (1 - winter) * through_the_day(SUMMER_DAY)
    midweek_hour = HOURS.day_of_week * 24 + HOURS.hour
    week = np.interp(midweek_hour, np.arange(7) * 24 + 12, MONDAY_TO_SUNDAY, period=168)
    shape = day * week * (0.86 + 0.28 * winter) * (1 + 0.035 * weather(random, 72, 3))
    share = (shape - shape.min()) / np.ptp(shape)

    def stretched(exponent):
        return LEAST_DEMAND_MW + (PEAK_DEMAND_MW - LEAST_DEMAND_MW) * share**exponent

    return stretched(brentq(lambda exponent: stretched(exponent).sum() - ENERGY_MWH, 0.2, 5))


def wind_logit(random):
    """Passing fronts, longer spells and a windier winter."""
    fronts, spells = weather(random, 5, 3, 1), weather(random, 70, 4)
    return 0.62 * fronts + 0.64 * spells + 0.7 * (winter_share() - 0.5)


def at_load_factor(logit, load_factor):
    return expit(logit + brentq(lambda shift: expit(logit + shift).mean() - load_factor, -5, 5))


def synthetic_year():
    random = np.random.RandomState(SEED)
    year = pd.DataFrame({"demand": demand_mw(random).round().astype(int)}, index=HOURS)
    logit = wind_logit(random)
    for name, load_factor in LOAD_FACTORS.items():
        year[name] = at_load_factor(logit, load_factor)
    return year


def main():
    parser = argparse.ArgumentParser(description="Write the synthetic GB year.")
    parser.add_argument("file", nargs="?", type=Path, default=DEFAULT_FILE)
    label = (
        f"# SYNTHETIC data, not measurements. Made by scripts/synthetic_year.py with seed {SEED}.\n"
        "# Demand is in MW. Wind is a share of capacity.\n"
    )
    rows = synthetic_year().to_csv(
        index_label="time", date_format="%Y-%m-%dT%H:%MZ", float_format="%.4f", lineterminator="\n"
    )
    parser.parse_args().file.write_text(label + rows, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
