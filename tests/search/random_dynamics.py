"""Small seeded models with random mixes of damping, curves, droops, relay stages and rises."""

from dataclasses import replace

import numpy as np

import ufls_dsl

MARGINS = {"inertia": 10, "response": 12, "loss": 4, "relief": 15}  # at most, in %


def random_service(random, name, direction="up"):
    uniform = random.uniform
    lines = [f"direction = {direction}", f"delay = {random.choice([0, uniform(0, 0.6)]):.2f} s"]
    if random.random() < 0.6:
        lines.append(f"delivery = {uniform(0.3, 6):.2f} s")
    else:
        lag = uniform(0.2, 5)
        lines.append(f"lag = {lag:.2f} s; lead = {lag * random.choice([0, 0.3]):.2f} s")
    knee, full = uniform(0.1, 0.25), uniform(0.3, 0.7)
    asks = [
        "",
        f"trigger = {uniform(0.1, 0.5):.2f} Hz",
        f"curve = [[15 mHz, 0 %], [{knee:.2f} Hz, {uniform(5, 60):.0f} %], [{full:.2f} Hz, 100 %]]",
        f"droop = {uniform(2, 5):.1f} %; deadband = {random.choice([0, 30])} mHz",
    ]
    return f"service {name} {{ {'; '.join([*lines, random.choice(asks)])} }}"


def random_margins(random):
    shares = (f"{name} = {random.uniform(0, most):.1f} %" for name, most in MARGINS.items())
    return f"margins {{ {'; '.join(shares)}; relay = {random.choice([0, 30])} mHz }}"


def _system(random, limit, rises):
    uniform = random.uniform
    optional = [
        f"load_damping = {uniform(0.5, 3):.1f} %/Hz",
        f"max_rocof = {uniform(1.5, 3):.1f} Hz/s; rocof_window = {random.choice([0, 0.5])} s",
        f"settled_deviation = {limit * uniform(0.4, 0.8):.2f} Hz; settle_time = 30 s",
    ]
    lines = [line for line, odds in zip(optional, (0.7, 0.5, 0.3), strict=True) if uniform() < odds]
    lines += [f"max_rise = {uniform(0.8, 1.5):.2f} Hz"] * rises
    lines += [f"frequency = 50 Hz; max_deviation = {limit:.2f} Hz; lost_load_cost = 5000 EUR/MWh"]
    return f"system random {{ {'; '.join(lines)} }}"


def _ufls(random, limit):
    uniform = random.uniform
    policy = random.choice(["fixed", "optimal", "always"], p=[0.5, 0.4, 0.1])
    lines = [f"duration = 1 h; policy = {policy}; relief = {random.choice([100, 70])} %"]
    falls = np.sort(uniform(0.5, 1.05, random.integers(1, 4))) * limit
    for number, fall in enumerate(falls, start=1):
        size = random.choice([f"{uniform(2, 8):.1f} MW", f"{uniform(3, 9):.0f} % of demand"])
        relay = f"below {50 - fall:.3f} Hz after {random.choice([0, 0.1, 0.3])} s"
        at_limit = number == len(falls) and falls[:-1].max(initial=0) < limit and uniform() < 0.2
        lines.append(f"tier {size} at {2000 * number} EUR/MWh {relay * (not at_limit)}")
    return f"ufls {{ {'; '.join(lines)} }}"


def random_text(seed):
    random = np.random.default_rng(seed)
    uniform = random.uniform
    limit, rises, steps = round(uniform(1, 2), 2), uniform() < 0.3, random.integers(1, 3)
    down = "provides high up to 4 MW at 1 EUR/MW/h" * rises
    blocks = [
        system := _system(random, limit, rises),
        f"demand {{ power = {uniform(60, 100, steps).round(1).tolist()} MW }}",
        f"renewable wind {{ capacity = 80 MW; available = {uniform(20, 80):.0f} MW; {down} }}",
        random_service(random, "fast"),
        random_service(random, "slow"),
        random_service(random, "high", "down") * rises,
    ]
    for number in range(random.integers(3, 6)):
        capacity = uniform(8, 22)
        blocks.append(
            f"generator g{number} {{ units = {random.choice([1, 1, 4])}"
            f"; capacity = {capacity:.1f} MW"
            f"; min_output = {0.3 * capacity:.1f} MW; inertia = {uniform(3, 7):.1f} s"
            f"; no_load_cost = {uniform(100, 400):.0f} EUR/h"
            f"; marginal_cost = {uniform(50, 120):.0f} EUR/MWh"
            f"; provides slow up to {capacity * uniform(0.2, 0.6):.1f} MW; {down} }}"
        )
    synthetic = "inertia = 6 s" * ("max_rocof" in system and uniform() < 0.5)
    rate = random.choice(["", "rate = 5 / yr", "rate = 60 / yr", "rate = 5 / yr; credible = false"])
    tripped = "[g0, g1, battery]" if rises else random.choice(["generator", "[g0]"])
    blocks += [
        f"storage battery {{ energy = 20 MWh; power = {uniform(3, 10):.1f} MW; {synthetic}"
        "; provides fast up to 10 MW at 4 EUR/MW/h }",
        f"contingency trip {{ trips = each {tripped}; loses = output; {rate} }}",
        f"contingency fixed {{ loss = {uniform(2, 9):.1f} MW; {random.choice(['', rate])} }}",
        f"contingency feeder {{ loss = -{uniform(2, 5):.1f} MW }}" * rises,
        _ufls(random, limit) * (uniform() < 0.85),
    ]
    return "\n".join(blocks)


def faults_of(seed, overrides=()):
    """What is wrong with the model's answer, in words, and its result."""
    result = ufls_dsl.solve(ufls_dsl.loads(random_text(seed), overrides))
    if result.schedule is None:
        explained = result.status == "infeasible" and result.shortfalls
        return ([] if explained else [f"{result.status}: {result.native_status}"]), result
    faults = [violation.message for violation in result.verification.violations]
    charged_for_all = result.model.ufls is not None and result.model.ufls.policy == "always"
    unreached = result.schedule.tiers_paid - result.verification.faults.tiers_tripped
    if (unreached > 0).any() and not charged_for_all:
        faults.append("a loss pays for a tier that it does not reach")
    return faults + [result.native_status] * (result.status != "optimal"), result


def one_offer_text(seed):
    """One step, in which all that is left to decide is how much of one service to buy."""
    random = np.random.default_rng(seed)
    limit = round(random.uniform(1, 2), 2)
    inertia = random.uniform(400, 900)
    return "\n".join(
        [
            _system(random, limit, False).replace("max_rocof = ", "max_rocof = 1"),
            "demand { power = 80 MW }; renewable wind { available = 90 MW }",
            random_service(random, "bought"),
            "provider seller { capacity = 300 MW; provides bought up to 300 MW at 10 EUR/MW/h }",
            f"provider grid {{ inertia = {inertia:.0f} MWs }}",
            "contingency trip { loss = 10 MW }",
        ]
    )


def least_response_mw(model, schedule):
    """By bisection on the verifier's verdict, with all else as in the schedule."""

    def is_secure(held):
        changed = replace(schedule, response_mw=np.array([[held]]))
        return bool(ufls_dsl.verify(model, changed).faults.secure.all())

    low, high = 0.0, 1.1 * schedule.response_mw[0, 0]  # far more may overshoot
    while high - low > 1e-4 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if is_secure(middle) else (middle, high)
    return low
