"""Seeded models with oversized tiers, two-way services, margins and limits for each contingency."""

import numpy as np

import ufls_dsl
from tests.search.random_dynamics import random_margins, random_service
from tests.search.separate_integrator import breaches


def _service(random, name):
    return random_service(random, name, random.choice(["up", "both"], p=[0.3, 0.7]))


def overshoot_text(seed):
    random = np.random.default_rng(seed)
    uniform = random.uniform

    def sometimes(odds, text):
        return text * (uniform() < odds)

    def block(heading, *lines):
        return f"{heading} {{ {'; '.join(filter(None, lines))} }}"

    limit = round(uniform(1.2, 2.5), 2)
    settles = f"settled_deviation = {limit * uniform(0.3, 0.7):.2f} Hz; settle_time = 30 s"
    falls = np.sort(uniform(0.3, 0.9, random.integers(1, 4))) * limit
    tiers = [
        f"tier {uniform(4, 20):.1f} MW at {uniform(200, 2000):.0f} EUR/MWh "
        f"below {50 - fall:.3f} Hz after {random.choice([0, 0.1, 0.3])} s"
        for fall in falls
    ]
    capacities = uniform(10, 22, random.integers(3, 6))
    blocks = [
        block(
            "system random",
            f"frequency = 50 Hz; max_deviation = {limit} Hz; max_rise = {uniform(0.4, 1.5):.2f} Hz",
            "lost_load_cost = 5000 EUR/MWh",
            sometimes(0.8, f"load_damping = {uniform(0.5, 3):.1f} %/Hz"),
            sometimes(0.4, f"max_rocof = {uniform(2, 3):.1f} Hz/s; rocof_window = 0.5 s"),
            settles := sometimes(0.4, settles),
        ),
        f"demand {{ power = {uniform(60, 100, random.integers(1, 3)).round(1).tolist()} MW }}",
        f"renewable wind {{ capacity = 80 MW; available = {uniform(20, 70):.0f} MW }}",
        _service(random, "fast"),
        block(
            "service governor",
            f"direction = both; droop = {uniform(2, 5):.1f} %; delay = {uniform(0, 0.2):.2f} s",
            random.choice([f"lag = {uniform(1, 5):.1f} s", f"delivery = {uniform(1, 5):.1f} s"]),
        ),
        *(
            block(
                f"generator g{number}",
                f"units = {random.choice([1, 1, 4])}; capacity = {capacity:.1f} MW",
                f"min_output = {0.3 * capacity:.1f} MW; inertia = {uniform(3, 7):.1f} s",
                f"no_load_cost = {uniform(100, 400):.0f} EUR/h",
                f"marginal_cost = {uniform(50, 120):.0f} EUR/MWh",
                f"provides governor up to {capacity * uniform(0.2, 0.6):.1f} MW",
            )
            for number, capacity in enumerate(capacities)
        ),
        f"storage battery {{ energy = 20 MWh; power = {uniform(3, 10):.1f} MW"
        "; provides fast up to 10 MW at 4 EUR/MW/h }",
        "contingency trip { trips = each [g0, g1]; loses = output; rate = 5 / yr }",
        block(
            "contingency cable",
            f"loss = {uniform(3, 12):.1f} MW",
            sometimes(0.8, "rate = 2 / yr"),
            sometimes(0.3, f"max_deviation = {limit * uniform(0.7, 1.2):.2f} Hz"),
            sometimes(0.3, f"max_rise = {uniform(0.3, 2):.2f} Hz"),
            sometimes(0.3 * bool(settles), f"settled_deviation = {uniform(0.3, 1):.2f} Hz"),
        ),
        sometimes(0.3, f"contingency feeder {{ loss = -{uniform(2, 5):.1f} MW }}"),
        block(
            "ufls",
            f"duration = 1 h; relief = {random.choice([100, 80])} %",
            f"policy = {random.choice(['fixed', 'optimal', 'always'], p=[0.5, 0.4, 0.1])}",
            *tiers,
        ),
        sometimes(0.7, random_margins(random)),
        "solve { gap = 2 % }",
    ]
    return "\n".join(blocks)


def checked(seed, overrides=()):
    """The result, and the limits that the separate integrator finds broken if it is accepted."""
    result = ufls_dsl.solve(ufls_dsl.loads(overshoot_text(seed), overrides))
    return result, breaches(result) if result.secure else []
