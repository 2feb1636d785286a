"""Two unlike kinds of invented fleet, of any size, in which every unit may trip.

    python -m benchmarks.invented_fleets utility 30 4 battery > fleet.ufls

`engines` is an island of like diesel sets, with one kind of governor. `utility` has steam, gas and
diesel plant whose sizes span a factor of ten, with long minimum times, ramp limits and much sun.
"""

import sys

import numpy as np

VARIANTS = ("plain", "battery", "scenarios", "dynamics")

# By type: its share of the fleet, and the ranges of size, minimum output, inertia and cost.
UTILITY_PLANT = {
    "steam": (0.2, (60, 150), (0.35, 0.5), (4.0, 6.5), (55, 80)),
    "gas": (0.35, (25, 70), (0.2, 0.4), (3.0, 7.0), (85, 130)),
    "diesel": (0.45, (12, 30), (0.3, 0.5), (1.5, 3.0), (110, 160)),
}
UTILITY_GOVERNORS = {"steam": (8.0, 6.0, 0.15), "gas": (2.5, 1.0, 0.35), "diesel": (4.0, 2.0, 0.4)}


def engines(units, seed, variant="plain", hours=24):
    random = np.random.default_rng([1, units, seed])
    dynamics, sizes = variant == "dynamics", random.uniform(2.5, 13, units).round(1)
    lines = [
        _system(2.5 if dynamics else 1.2, 2.5, 2 * dynamics),
        _governor("governor", 4.0, 3.0, dynamics),
    ]
    for at, size in enumerate(sizes):
        lines.append(
            _generator(
                f"set{at + 1}",
                size,
                random.uniform(0.28, 0.45),
                random.uniform(2.5, 5.5),
                random.normal(210 - 3.5 * size, 9),
                random.uniform([17, 20], [28, 36]),
                random.integers(1, [5, 4]),
                f"provides governor up to {0.3 * size:.2f} MW",
            )
        )
    hour = np.arange(hours)
    demand = 0.56 * sizes.sum() * (0.8 - 0.2 * np.cos((hour - 4) * np.pi / 12))
    lines += _weather(random, demand, 0.2 * sizes.sum(), 0.0, variant)
    lines += _battery(0.35 * sizes.max(), variant)
    tiers = [("6 % of demand", 2500, 48.8), ("8 % of demand", 5000, 48.6)]
    return _with_relays(lines, 4, [*tiers, ("8 % of demand", 9000, 48.4)], dynamics)


def utility(units, seed, variant="plain", hours=24):
    random = np.random.default_rng([2, units, seed])
    dynamics, sizes = variant == "dynamics", []
    lines = [_system(1.8 if dynamics else 1.0, 2.0, 1.5 * dynamics)]
    lines += [_governor(kind, *times[:2], dynamics) for kind, times in UTILITY_GOVERNORS.items()]
    shares = np.cumsum([plant[0] for plant in UTILITY_PLANT.values()])
    for at in range(units):
        kind = list(UTILITY_PLANT)[np.searchsorted(shares, (at + 0.5) / units)]
        size, minimum, inertia, cost = (random.uniform(*ends) for ends in UTILITY_PLANT[kind][1:])
        steam = kind == "steam"
        size *= min(units / 24, 1.0) ** 0.7 if steam else 1.0  # a small system builds no giant
        more = f"provides {kind} up to {UTILITY_GOVERNORS[kind][2] * size:.1f} MW"
        more += f"; ramp_up = {0.3 * size:.0f} MW/h; ramp_down = {0.4 * size:.0f} MW/h" * steam
        fixed = random.uniform([6, 70], [10, 120]) if steam else random.uniform([10, 8], [22, 30])
        times = random.integers(4, 9, 2) if steam else random.integers(1, 4, 2)
        lines.append(
            _generator(f"{kind}{at + 1}", size, minimum, inertia, cost, fixed, times, more)
        )
        sizes.append(size)
    hour, total = np.arange(hours) % 24, sum(sizes)
    peaks = 0.22 * np.exp(-(((hour - 9) / 3) ** 2)) + 0.4 * np.exp(-(((hour - 19) / 3.5) ** 2))
    lines += _weather(random, 0.58 * total * (0.6 + peaks), 0.15 * total, 0.17 * total, variant)
    lines += _battery(0.3 * max(sizes), variant)
    block = f"{min(0.025 * total, 0.25 * max(sizes)):.1f} MW"
    return _with_relays(lines, 2, [(block, 6000, 49.0), (block, 15000, 48.7)], dynamics)


KINDS = {"engines": engines, "utility": utility}


def _system(deviation_hz, rocof, damping):
    return (
        f"system invented {{ frequency = 50 Hz; max_deviation = {deviation_hz} Hz\n"
        f"    max_rocof = {rocof} Hz/s; lost_load_cost = 10_000 EUR/MWh"
        + f"; load_damping = {damping} %/Hz" * bool(damping)
        + " }"
    )


def _governor(name, delivery_s, lag_s, dynamics):
    if dynamics:
        return (
            f"service {name} {{ delay = 0.1 s; droop = 4 %; deadband = 25 mHz; lag = {lag_s} s }}"
        )
    return f"service {name} {{ delay = 0.25 s; delivery = {delivery_s} s }}"


def _generator(name, size, minimum, inertia_s, cost, fixed, times, more):
    return (
        f"generator {name} {{ capacity = {size:.1f} MW; min_output = {minimum * size:.2f} MW\n"
        f"    inertia = {inertia_s:.2f} s; marginal_cost = {cost:.1f} EUR/MWh\n"
        f"    no_load_cost = {fixed[0] * size:.0f} EUR/h\n"
        f"    startup_cost = {fixed[1] * size:.0f} EUR\n"
        f"    min_up = {times[0]} h; min_down = {times[1]} h; {more} }}"
    )


def _weather(random, demand_mw, wind_mw, solar_mw, variant):
    hours = len(demand_mw)
    wind = np.clip(0.5 + 0.4 * np.sin(np.cumsum(random.normal(0, 0.2, hours))), 0, 1)
    sun = np.maximum(np.sin((np.arange(hours) % 24 - 6) * np.pi / 13), 0)

    def series(values):
        return f"{np.round(values, 2).tolist()} MW"

    lines = [
        f"demand {{ power = {series(demand_mw)} }}",
        f"renewable wind {{ available = {series(wind_mw * wind)} }}",
    ]
    if solar_mw:
        lines.append(f"renewable solar {{ available = {series(solar_mw * sun)} }}")
    if variant == "scenarios":
        for name, percent, factor in (("low", 30, 0.55), ("middle", 45, 1.0), ("high", 25, 1.35)):
            available = series(wind_mw * np.minimum(factor * wind, 1))
            lines.append(
                f"scenario {name} {{ probability = {percent} %\n"
                f"    renewable.wind.available = {available} }}"
            )
    return lines


def _battery(power_mw, variant):
    power = f"{power_mw:.1f} MW"
    return [
        "service fast { delay = 0.1 s; delivery = 0.3 s; sustain = 20 min }",
        f"storage battery {{ power = {power}; energy = {power} * 1.5 h\n"
        f"    round_trip_efficiency = 87 %; provides fast up to {power} }}",
    ] * (variant == "battery")


def _with_relays(lines, trips_a_year, tiers, dynamics):
    lines += [
        f"contingency any_unit {{ trips = each generator; rate = {trips_a_year} / yr }}",
        "ufls { duration = 25 min" + "; policy = fixed; delay = 0.2 s; relief = 90 %" * dynamics,
        *(
            f"    tier {size} at {price} EUR/MWh" + f" below {hz} Hz" * dynamics
            for size, price, hz in tiers
        ),
        "}",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    kind, units, seed, *variant = sys.argv[1:]
    print(KINDS[kind](int(units), int(seed), *variant), end="")
