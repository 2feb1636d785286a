"""Numbers and dates, from the text in which they are written."""

import re
from datetime import datetime

from ufls_dsl.language import units
from ufls_dsl.language.arithmetic import checked
from ufls_dsl.language.mistakes import brief
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import Quantity, Time


def number(place: Place) -> Quantity:
    text = place.text
    if text[0] == "0" and text[1:2].isdigit():
        raise place.error(
            f"the number `{brief(text)}` starts with a zero",
            "group digits with `_`, not with commas, and write dates as `2030-07-06`",
        )
    return Quantity(place, checked(float(text), place), units.BARE)


def date(place: Place) -> Time:
    try:
        time = datetime.fromisoformat(re.sub(r"[ T]+(\d:)?", _separator, place.text))
        if not 1800 <= time.year <= 2999:
            raise ValueError("the year must be from 1800 to 2999")
    except ValueError as error:
        hint = "write `YYYY-MM-DD HH:MM`, with hours from 00 to 23"
        raise place.error(f"`{place.text}` is not a valid date", hint) from error
    return Time(place, time)


def _separator(match: re.Match[str]) -> str:
    """`T`, and the zero that an hour of one digit lacks."""
    return f"T0{match[1]}" if match[1] else "T"
