"""The search of a large fleet, made to take a small one whose optimum another search proves."""

import pytest

import ufls_dsl
from ufls_dsl.search import search
from ufls_dsl.search.large_fleet import ascent
from ufls_dsl.search.large_fleet import secured as large_fleet
from ufls_dsl.search.steps import branch_and_price
from ufls_dsl.search.state import Standing

SYSTEM = """
system isle { frequency = 50 Hz; max_deviation = 1.2 Hz; lost_load_cost = 10_000 EUR/MWh }
demand { power = [62, 75, 98, 84] MW }
renewable wind { available = [25, 20, 12, 16] MW }
service fast { delivery = 0.5 s }
service primary { delivery = 6 s }
storage battery { energy = 10 MWh; power = 3 MW; provides fast up to 4 MW }
ufls { duration = 1 h; tier 8 % of demand at 3_000 EUR/MWh }
horizon { length = 4 h }
solve { gap = 0.01 % }
"""
UNIT = """
generator g{at} {{
    capacity = {mw} MW; min_output = {least} MW; inertia = 5 s; min_up = 2 h; units = {units}
    startup_cost = {start} EUR; no_load_cost = {idle} EUR/h; marginal_cost = {price} EUR/MWh
    provides primary up to {response} MW
}}
contingency trip{at} {{ trips = g{at}; rate = 4 / yr }}
"""
FLEET = [(40, 45, 1), (38, 48, 1), (24, 70, 1), (22, 74, 1), (20, 80, 1), (10, 120, 3)]


def fleet(tmp_path, overrides):
    units = [
        UNIT.format(
            at=at,
            mw=mw,
            least=mw / 4,
            units=count,
            start=20 * mw,
            idle=12 * mw,
            price=price,
            response=0.4 * mw,
        )
        for at, (mw, price, count) in enumerate(FLEET)
    ]
    (path := tmp_path / "fleet.ufls").write_text(SYSTEM + "".join(units))
    return ufls_dsl.load(path, [*overrides, "simulation.integer_window=1 h"])


def solve(model, monkeypatch):
    """The result, and the search's own answer."""
    answers, own = [], search.Search.solve
    with monkeypatch.context() as patch:
        patch.setattr(search.Search, "solve", lambda *a: answers.append(own(*a)) or answers[-1])
        return ufls_dsl.solve(model), answers[0]


def treat_as_large(monkeypatch):
    monkeypatch.setattr(branch_and_price, "MOST_UNITS", 0)
    monkeypatch.setattr(search, "suits_the_present", lambda problem: False)
    monkeypatch.setattr(search, "search_whole_window", lambda *arguments: None)
    monkeypatch.setattr(large_fleet, "MOST_TURNS", 3)


@pytest.mark.parametrize(
    "overrides",
    [[], ["ufls.policy=never"], ["service.primary.delay=1 s", "generator.g2.must_run=true"]],
)
def test_schedule_is_secure_and_good_and_the_bound_true(tmp_path, monkeypatch, overrides):
    model = fleet(tmp_path, overrides)
    _, optimum = solve(model, monkeypatch)
    treat_as_large(monkeypatch)
    bounds, prove = [], Standing.prove
    monkeypatch.setattr(Standing, "prove", lambda s, bound: bounds.append(bound) or prove(s, bound))
    result, found = solve(model, monkeypatch)
    assert result.secure
    assert optimum.bound * (1 - 1e-7) <= found.objective <= optimum.objective * 1.01
    assert max(bounds) <= optimum.objective * (1 + 1e-7)
    assert max(bounds) - bounds[0] > 0.3 * (optimum.objective - bounds[0])


def test_ctrl_c_during_the_bound_keeps_the_schedule(tmp_path, monkeypatch):
    def interrupt(self, deadline):
        raise KeyboardInterrupt

    model = fleet(tmp_path, [])
    treat_as_large(monkeypatch)
    monkeypatch.setattr(ascent.Ascent, "climb", interrupt)
    result, answer = solve(model, monkeypatch)
    assert answer.interrupted
    assert result.secure
