from html.parser import HTMLParser

import pytest

from ufls_dsl.results.data import comparison as outcomes


class ParsedPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.texts, self.chart_texts = [], [], []
        self._open = None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)
        self.charts = [a["aria-label"] for _, a in self.elements if a.get("role") == "img"]

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._open = tag

    def handle_data(self, data):
        if data.strip() and self._open != "style":
            self.texts.append(data.strip())
            if self._open == "text":
                self.chart_texts.append(data.strip())


@pytest.fixture(scope="session")
def parsed():
    return ParsedPage


@pytest.fixture(scope="session")
def case():
    """A study's case that saves `saved` a year against case 0, or the baseline if that is None."""

    def build(name, saved, varied=None, **changes):
        total = 9e9 - (saved or 0)
        figures = {
            "hours": 3,
            "total_cost": total,
            "cost": {"generation": total - 2e7, "expected_ufls": 2e7},
            "gap_cost": 1e6,
            "curtailed_mwh": 2e7,
            "emissions_t": 3e7,
            "expected_shed_mwh": 900,
            "lost_load_mwh": 0,
            "time_at_level": (1.0,) if saved is None else (0.5, 0.2, 0.3),
            "shedding_steps": {},
            "worst_nadir_hz": 49.2,
            "worst_rocof_hz_per_s": 0.6,
            "conservativeness": outcomes.Conservativeness(
                steps=3, limit_hz=0.8, least_deviation_hz=(0.73, 0.77, 0.79, 0.795, 0.8), worst=0.09
            ),
            "forced_steps": 0,
            "insecure_steps": 0,
            "timeline": outcomes.Timeline(
                step_h=1,
                times=("00:00", "01:00", "02:00"),
                demand_mw=(30e3, 28e3, 27e3),
                available_mw=(20e3, 24e3, 26e3),
                renewable_mw=(14e3, 13e3, 12e3),
                ufls_mw=(0, 600, 600),
                online={"ccgt": (40, 34, 33)},
            ),
        }
        saving = outcomes.Saving(cost=saved or 0, uncertainty=2e6, curtailed_mwh=3e6, emissions_t=1)
        return outcomes.CaseOutcome(
            name=name,
            varied=varied or {},
            currency="GBP",
            baseline=None if saved is None else 0,
            figures=outcomes.CaseFigures(**figures | changes),
            security_cost=total - 8e9,
            saving=None if saved is None else saving,
        )

    return build
