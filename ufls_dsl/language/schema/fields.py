"""How blocks and settings are described, and the amounts that many of them take."""

from dataclasses import dataclass
from typing import NamedTuple

from ufls_dsl.language import readers
from ufls_dsl.language.changing import Changing
from ufls_dsl.language.readers import Amount, Reader, positive


class Field(NamedTuple):
    """`target` is the field of the IR that takes the value as it is, if there is one."""

    target: str | None
    read: Reader
    required: str = ""  # an example value, for a setting that must be given
    words: bool = False  # whether bare names stand for themselves


@dataclass(frozen=True)
class Kind:
    fields: dict[str, Field]
    named: bool = True
    single: bool = False
    provides: bool = False


POWER = Amount("MW", high=1e9)
HOURS = Amount("h", high=1e7)
SECONDS = Amount("s", high=3600)
SHARE = Amount("%", high=100)
PRICE = Amount("money/MWh")
POWER_LIMIT = Changing(POWER)
SIZE = positive("MW", 1e9)
LENGTH = positive("h", 1e6)
POWER_SERIES = readers.series("MW")
