"""Every block of the language, and what each of its settings takes."""

from ufls_dsl.language.readers import positive
from ufls_dsl.language.schema import planning, plant, security
from ufls_dsl.language.schema.fields import POWER_SERIES, Field, Kind

# The series for which a `scenario` may have its own values, by the kind of their block.
UNCERTAIN = {
    "demand": ("power",),
    "renewable": ("available", "min_output", "marginal_cost"),
    "system": ("reserve",),
    "generator": ("marginal_cost", "no_load_cost", "capacity", "min_output"),
    "storage": ("inflow", "power", "charge_power", "marginal_cost"),
    "interconnector": ("price", "import_limit", "export_limit"),
    "contingency": ("loss",),
}

KINDS = {
    "system": Kind(security.SYSTEM, single=True),
    "horizon": Kind(planning.HORIZON, named=False, single=True),
    "service": Kind(security.SERVICE),
    "generator": Kind(plant.GENERATOR, provides=True),
    "storage": Kind(plant.STORAGE, provides=True),
    "renewable": Kind(plant.RENEWABLE, provides=True),
    "interconnector": Kind(plant.INTERCONNECTOR, provides=True),
    "rule": Kind(security.RULE),
    "provider": Kind(plant.PROVIDER, provides=True),
    "demand": Kind({"power": Field(None, POWER_SERIES, "30 GW")}, named=False, single=True),
    "contingency": Kind(security.CONTINGENCY),
    "ufls": Kind(security.UFLS, named=False, single=True),
    "margins": Kind(security.MARGINS, named=False, single=True),
    "event": Kind(security.EVENT, provides=True),
    "scenario": Kind({"probability": Field(None, positive("", 1), "30 %")}),
    "scenarios": Kind(planning.SCENARIOS, named=False, single=True),
    "solve": Kind(planning.SOLVE, named=False, single=True),
    "simulation": Kind(planning.SIMULATION, named=False, single=True),
    "study": Kind(planning.STUDY),
}
