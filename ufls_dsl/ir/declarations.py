'''How a setting is declared: once, on the field that holds it.

    ramp_mw_per_h: Annotated[ValueOrSeries | None, Setting("ramp", RAMP)] = None
    """The largest change in flow, either way."""

The field gives the default, its type says whether the setting may be a series, and its docstring
is the meaning that users read. A setting that no field holds is a `ClassVar` of its block's class.
'''

import ast
import inspect
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel

from ufls_dsl.ir.series import Series

LARGEST_NUMBER = 1e15
MOST_UNITS = 100_000  # in one class of generators


@dataclass(frozen=True)
class Range:
    """A number in `unit`, from `low` to `high`. With `strict`, `low` itself is refused."""

    unit: str
    low: float = 0.0
    high: float = LARGEST_NUMBER
    strict: bool = False
    whole: bool = False


POWER = Range("MW", high=1e9)
POSITIVE_POWER = Range("MW", high=1e9, strict=True)
SIGNED_POWER = Range("MW", -1e9, 1e9)
HOURS = Range("h", high=1e7)
DURATION = Range("h", high=1e6, strict=True)
SECONDS = Range("s", high=3600)
HERTZ = Range("Hz")
POSITIVE_HERTZ = Range("Hz", strict=True)
ROCOF = Range("Hz/s", strict=True)
SHARE = Range("%", high=100)
PRICE = Range("money/MWh")


class Form(Enum):
    """What a setting takes, if not one number. The value describes it to users.

    Each has a reader in `language/schema/forms.py`.
    """

    CHOICE = "one of the words of the field's `Literal` type"
    SWITCH = "switch"
    SWITCHES = "switch, or a series of switches"
    CHARGE = "share or energy"
    TIME_BY_UNIT = "time, or a list by unit"
    TIMES = "a list of times"
    DATE = "date"
    TIME_ZONE = "text"
    POWER_SERIES = "series of power"
    OUTPUT_SERIES = "series of power, or of shares of `capacity`"
    COST_CURVE = "`[[100 MW, 2_000 GBP/h], ...]`"
    STARTUP_COSTS = "money, or `[[8 h, 450 GBP], ...]`"
    INERTIA = "time, or `GWs`"
    FORECAST = "`autoregressive(...)`"
    RESPONSE_CURVE = "`[[15 mHz, 0 %], [0.5 Hz, 100 %]]`"
    DIRECTION = "`up`, `down` or `both`"
    TRIPS = "a {plant}; a list; or `each ...`"
    LOSS = "power"
    TIMED_LOSSES = "`[[0 s, 150 MW], ...]`"
    TRACE = "`csv(...)` of frequency"
    REQUIREMENT = "a comparison by `<=`, `>=` or `==`"
    PENALTY = "a price"
    QUANTILES = "rising numbers between 0 and 1"
    PROBABILITIES = "numbers that sum to 1, within 0.0001"
    POWER_BY_LEAD = "power, or a list by lead time"
    SOLVER = "name"
    TIME_OR_ALL = "time or `all`"
    START = "date, or time since the horizon's `start`"
    STARTS = "a list of starts, each as in `simulation`"
    CASE = "the name of a case"


@dataclass(frozen=True, eq=False)
class Setting:
    name: str  # in the language
    takes: Range | Form
    _: KW_ONLY
    required: str = ""  # for a setting that must be given: an example of its value
    default: str = ""  # in words, where the field's own default does not tell it
    stored_in: str | None = None  # the field's unit, if not that of `takes`
    by_scenario: bool = False  # a `scenario` may have values of its own
    frequency_only: bool = False  # plain unit commitment has no use for it

    @property
    def unit(self) -> str:
        """That of the field. A share is stored as a fraction, so "%/h" is stored in "/h"."""
        if self.stored_in is not None:
            return self.stored_in
        return self.takes.unit.removeprefix("%") if isinstance(self.takes, Range) else ""


class Declaration(NamedTuple):
    """A setting, with what the attribute that declares it adds."""

    setting: Setting
    owner: type[BaseModel]
    attribute: str

    @property
    def is_field(self) -> bool:
        return self.attribute in self.owner.model_fields

    @property
    def type(self) -> Any:
        return self.owner.model_fields[self.attribute].annotation if self.is_field else None

    @property
    def default(self) -> Any:
        field = self.owner.model_fields.get(self.attribute)
        return None if field is None or field.is_required() else field.default

    @property
    def may_vary(self) -> bool:
        """Whether its field can hold a series."""
        return Series in (self.type, *get_args(self.type))

    @property
    def meaning(self) -> str:
        docstrings = (_docstrings(one).get(self.attribute) for one in self.owner.__mro__)
        return next(filter(None, docstrings), "")


@cache
def declarations(owner: type[BaseModel]) -> Mapping[str, Declaration]:
    """By attribute: first the fields, and then the settings that no field holds."""
    found = [(name, one) for name, field in owner.model_fields.items() for one in field.metadata]
    found += [item for parent in owner.__mro__ for item in vars(parent).items()]
    return {name: Declaration(one, owner, name) for name, one in found if type(one) is Setting}


@cache
def _docstrings(owner: type) -> dict[str, str]:
    """Python keeps no docstring of an attribute, so they are read from the source when needed."""
    docstrings = {}
    for node in ast.walk(ast.parse(inspect.getsource(owner))):
        for pair in pairwise(node.body if isinstance(node, ast.ClassDef) else ()):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    docstrings[name] = " ".join(text.split())
    return docstrings
