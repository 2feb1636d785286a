from dataclasses import dataclass

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.physics.exact import least_energy

CONDENSERS = 100_000


@pytest.fixture(scope="session", params=["scip", "highs", "search"])
def solver(request):
    return request.param


@pytest.fixture(scope="session")
def route(solver):
    """The overrides that give a model to the search, or straight to a solver."""
    return () if solver == "search" else (f"solve.solver={solver}", "solve.method=direct")


@pytest.fixture(scope="session")
def parsed():
    def parse(text, *overrides):
        if "system " not in text:
            text += "\nsystem test { frequency = 50 Hz }"
        return parse_model(text, ("solve.gap=0 %", *overrides))

    return parse


@pytest.fixture
def scheduled(parsed, route):
    """The verified optimum of a model's text, on each solver."""

    def schedule(text, *overrides):
        result = ufls_dsl.solve(parsed(text, *route, *overrides))
        assert result.status == "optimal", result.shortfalls
        assert result.verification.violations == ()
        return result.schedule

    return schedule


@dataclass(frozen=True)
class Bench:
    """One fault at a given operating point, where inertia is all that is left to buy.

    It comes in steps of 1/100,000 of `most_mws`. The tier is armed, and costs nothing to use.
    """

    largest_mw: float
    least_mw: float
    timings: tuple[tuple[float, float], ...]  # delay and delivery
    offers_mw: tuple[float, ...]
    shed_mw: float
    most_mws: float
    credible: bool = True
    deviation_hz: float = 0.8

    def model(self, *overrides):
        services = "\n".join(
            f"service s{at} {{ delay = {delay} s; delivery = {delivery} s }}\n"
            f"provider p{at} {{ provides s{at} up to {self.offers_mw[at]} MW }}"
            for at, (delay, delivery) in enumerate(self.timings)
        )
        unit_mw = self.most_mws / CONDENSERS / 5
        text = f"""
            system bench {{ frequency = 50 Hz; max_deviation = {self.deviation_hz} Hz }}
            demand {{ power = {20 * self.largest_mw} MW }}
            renewable wind {{ available = {20 * self.largest_mw} MW }}
            {services}
            generator big {{
                capacity = {self.largest_mw} MW; min_output = {self.least_mw} MW; must_run = true
            }}
            generator condenser {{
                units = {CONDENSERS}; capacity = {unit_mw} MW; inertia = 5 s
                no_load_cost = {self.largest_mw} GBP/h
            }}
            contingency trip {{
                trips = big; rate = 1 / yr; credible = {str(self.credible).lower()}
            }}
            ufls {{ duration = 1 h; policy = always; tier {self.shed_mw} MW at 0 GBP/MWh }}
            solve {{ gap = 0 % }}
        """
        return parse_model(text, overrides)

    def solve(self, loss_mw, response_mw, *overrides):
        compiled = ufls_dsl.compile(self.model(*overrides))
        compiled.constrain(
            compiled.decisions["output_mw"][0, 0] == loss_mw,
            compiled.decisions["response_mw"][0] == np.array(response_mw),
        )
        return ufls_dsl.solve(compiled)

    @property
    def step_mws(self):
        return self.most_mws / CONDENSERS

    def exact_mws(self, loss_mw, response_mw):
        energy = least_energy(loss_mw, response_mw, self.shed_mw, self.model().services)
        return energy * 50 / (2 * self.deviation_hz)

    def guard_mws(self, loss_mw, response_mw):
        """B ≥ L·t_g − Σ R_i·(t_g − d_i − T_i/2), over all but the slowest service."""
        *faster, slowest = sorted(
            zip(self.timings, response_mw, strict=True), key=lambda each: (sum(each[0]), each[0][1])
        )
        faster = [each for each in faster if each[0] != slowest[0]]
        wait = max([slowest[0][0], *(sum(timing) for timing, _ in faster)])
        energy, left = loss_mw * wait, loss_mw
        for (delay, delivery), size in faster:
            energy -= min(size, left) * (wait - delay - delivery / 2)
            left -= min(size, left)
        return energy * 50 / (2 * self.deviation_hz)


@pytest.fixture(scope="session")
def bench():
    return Bench
