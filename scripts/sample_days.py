"""Choose the periods that stand for a year in the shipped studies.

    python scripts/sample_days.py MODEL [--periods N] [--set PATH=VALUE]

The year is cut into two-day periods, which are ranked by mean net demand and dealt into N equal
bands. One period is taken from each band, so that the sample's hours of net demand are spread as
the year's are. Only demand and wind are read: no result has a say.
"""

import argparse

import numpy as np

import ufls_dsl

PERIOD_H = 48
WIND_CAPACITIES_MW = (35_000, 55_000)
LEVELS_MW = np.arange(-10_000, 50_001, 2_000)


def net_demand_mw(model):
    """[capacity, period, hour], and the first step of each period."""
    demand, wind = model.demand_mw, model.renewables[0]
    # A day is left at each end, for the warm-up and the look-ahead.
    periods = len(demand.values) // PERIOD_H - 1
    first, hours = demand.first + 24, periods * PERIOD_H
    share = wind.available_mw.at(first, hours) / wind.capacity_mw
    net = demand.at(first, hours) - np.outer(WIND_CAPACITIES_MW, share)
    return net.reshape(-1, periods, PERIOD_H), first + PERIOD_H * np.arange(periods)


def balanced_sample(net_mw, size):
    """One period from each band, from the lowest net demand to the highest."""
    time_below = (net_mw[..., None] < LEVELS_MW).mean(axis=2)
    bands = np.array_split(np.argsort(net_mw.mean(axis=(0, 2))), size)

    def misfit(sample):
        return np.sum((time_below[:, sample].mean(axis=1) - time_below.mean(axis=1)) ** 2)

    sample, before = [band[len(band) // 2] for band in bands], None
    while sample != before:
        before = sample
        for at, band in enumerate(bands):
            sample = min(([*sample[:at], each, *sample[at + 1 :]] for each in band), key=misfit)
    return sample


def main():
    parser = argparse.ArgumentParser(description="Choose periods that stand for a year.")
    parser.add_argument("model")
    parser.add_argument("--periods", type=int, default=12)
    parser.add_argument("--set", action="append", default=[], metavar="PATH=VALUE")
    arguments = parser.parse_args()
    model = ufls_dsl.load(arguments.model, arguments.set)
    net_mw, starts = net_demand_mw(model)
    sample = balanced_sample(net_mw, arguments.periods)
    print(", ".join(f"{model.horizon.time_of(int(step)):%Y-%m-%d}" for step in starts[sample]))


if __name__ == "__main__":
    main()
