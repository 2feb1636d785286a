"""Every block of the language and its settings, gathered from their declarations in the IR."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from pydantic import BaseModel

from ufls_dsl import ir
from ufls_dsl.ir.declarations import Declaration, declarations
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.ir.settings import Demand
from ufls_dsl.language.readers import Reader
from ufls_dsl.language.schema.forms import TAKE_WORDS, reader_for

T = TypeVar("T")

# Hints and editors list things in the order of their declarations, except that these come first.
_BLOCKS_FIRST = "system horizon service generator storage renewable interconnector rule provider"
_SETTINGS_FIRST = {
    "system": "frequency max_deviation max_rocof max_rise settled_deviation rocof_window "
    "lost_load_cost reserve",
    "horizon": "start",
    "generator": "units",
    "storage": "energy power charge_power inflow min_charge self_discharge marginal_cost "
    "charge_efficiency discharge_efficiency round_trip_efficiency initial_charge final_charge "
    "cyclic simultaneous",
    "interconnector": "import_limit export_limit",
    "contingency": "trips loses secures loss rate credible max_deviation max_rocof",
    "ufls": "duration policy delay",
    "event": "inertia losses demand start_frequency length capacity start",
}
_UNCERTAIN_FIRST = {
    "generator": "marginal_cost no_load_cost",
    "storage": "inflow",
    "interconnector": "price",
}


class Field(NamedTuple):
    declaration: Declaration
    read: Reader
    required: str  # an example value, for a setting that must be given
    words: bool  # whether bare names stand for themselves


class Kind(NamedTuple):
    type: type[BaseModel]
    fields: dict[str, Field]
    named: bool
    single: bool
    provides: bool


def in_order(items: Mapping[str, T], first: str) -> dict[str, T]:
    return {name: items[name] for name in (*first.split(), *items)}


def _kind(word: str, owner: type[BaseModel], single: bool = False) -> tuple[str, Kind]:
    fields: dict[str, Field] = {}
    for declared in declarations(owner).values():
        setting = declared.setting
        field = Field(declared, reader_for(declared), setting.required, setting.takes in TAKE_WORDS)
        fields.setdefault(setting.name, field)
    fields = in_order(fields, _SETTINGS_FIRST.get(word, ""))
    provides = word in PLANT_KINDS or owner is ir.Event
    return word, Kind(owner, fields, "name" in owner.model_fields, single, provides)


_KINDS = [
    _kind("system", ir.System, single=True),
    _kind("horizon", ir.Horizon, single=True),
    _kind("service", ir.Service),
    *(_kind(word, kind.type) for word, kind in PLANT_KINDS.items()),
    _kind("rule", ir.Rule),
    _kind("demand", Demand, single=True),
    _kind("contingency", ir.Contingency),
    _kind("ufls", ir.Ufls, single=True),
    _kind("margins", ir.SecurityMargins, single=True),
    _kind("event", ir.Event),
    _kind("scenario", ir.Scenario),
    _kind("scenarios", ir.Scenarios, single=True),
    _kind("solve", ir.SolveSettings, single=True),
    _kind("simulation", ir.SimulationSettings, single=True),
    _kind("study", ir.Study),
]
KINDS = in_order(dict(_KINDS), _BLOCKS_FIRST)


def block_path(word: str) -> str:
    """How a path to a block of this kind begins, such as `generator.NAME`."""
    return word if KINDS[word].single else f"{word}.NAME"


def _uncertain(word: str) -> tuple[str, ...]:
    fields = in_order(KINDS[word].fields, _UNCERTAIN_FIRST.get(word, ""))
    return tuple(name for name, field in fields.items() if field.declaration.setting.by_scenario)


# The settings for which a `scenario` may have its own values, by the kind of their block.
UNCERTAIN = {
    word: _uncertain(word) for word in in_order(KINDS, "demand renewable") if _uncertain(word)
}
