"""The model as frozen types in fixed units. It knows nothing of text or solvers."""

from ufls_dsl.ir.assets import (
    Autoregressive,
    CostPoint,
    Generator,
    Interconnector,
    Provider,
    Provision,
    Renewable,
    StartupCost,
    Storage,
)
from ufls_dsl.ir.base import HOURS_PER_YEAR
from ufls_dsl.ir.events import Event, Measurement
from ufls_dsl.ir.model import Model, Offer
from ufls_dsl.ir.rules import Rule, RuleTerm
from ufls_dsl.ir.security import Contingency, CurvePoint, SecurityMargins, Service, Tier, Ufls
from ufls_dsl.ir.series import DataSource, Series, SeriesFault, ValueOrSeries
from ufls_dsl.ir.settings import (
    Horizon,
    Scenario,
    Scenarios,
    ScenarioSeries,
    SimulationSettings,
    SolveSettings,
    System,
)
from ufls_dsl.ir.study import Case, Study

Figure = ValueOrSeries  # its name in earlier releases

__all__ = [
    "HOURS_PER_YEAR",
    "Autoregressive",
    "Case",
    "Contingency",
    "CostPoint",
    "CurvePoint",
    "DataSource",
    "Event",
    "Figure",
    "Generator",
    "Horizon",
    "Interconnector",
    "Measurement",
    "Model",
    "Offer",
    "Provider",
    "Provision",
    "Renewable",
    "Rule",
    "RuleTerm",
    "Scenario",
    "ScenarioSeries",
    "Scenarios",
    "SecurityMargins",
    "Series",
    "SeriesFault",
    "Service",
    "SimulationSettings",
    "SolveSettings",
    "StartupCost",
    "Storage",
    "Study",
    "System",
    "Tier",
    "Ufls",
    "ValueOrSeries",
]
