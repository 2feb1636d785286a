"""Parses numbers with either decimal mark, thousands separators and units."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.unit_spellings import CURRENCY, read_unit

UNIT = r"[kMG]?Wh?|TWh|%"
HERTZ = r"m?(?i:hz)"  # in a measured trace
_SPACES = " \u00a0\u202f\u2009'’_"
_SWITCHES = {"true": 1.0, "yes": 1.0, "on": 1.0, "false": 0.0, "no": 0.0, "off": 0.0}
_WITH_UNIT = re.compile(rf"(.*\d\)?)\s*({UNIT}|{HERTZ})")
_has_currency = re.compile(CURRENCY).search
_is_label = re.compile(r"[A-Za-z]+-?\d+(,|$)").match  # `CAD2` is a plant, and not two dollars
_MONEY = re.compile(
    rf"(?P<sign>[-−+(]?)\s?(?P<before>{CURRENCY})?\s{{0,20}}"
    r"(?P<amount>[-−(]?[\d.,](?:[\d.,'’\s]{0,30}\d)?\)?|[-–])"
    rf"\s?(?P<after>{CURRENCY})?(?P<close>\)?)(?P<per>\s?/\s?\S{{1,12}})?"
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    whole = rf"(?:{grouped}|{in_lakhs}|\d+)"
    digits = rf"(?:{whole}(?:[{decimal}]\d+)?|[{decimal}]\d+|\d+\.)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}


class Numbers(NamedTuple):
    values: Floats  # NaN where a cell is no number
    unit: str | None  # written in the cells


def is_number(text: str) -> bool:
    return bool(_marks_that_fit(_split_unit(text)[0]))


def is_plain_number(text: str) -> bool:
    return is_number(text) and not _split_unit(text)[1]


def holds_money(texts: Iterable[str]) -> bool:
    return any(_has_currency(text) and _split_money(text.strip()) for text in texts)


def possible_values(text: str) -> tuple[float, float]:
    """A cell's value with a decimal point, and with a decimal comma. NaN where it has none."""
    digits = _split_unit(text)[0]
    return _value(digits, "."), _value(digits, ",")


def read_numbers(
    field: Field, decimal: str | None, neighbours: Iterable[str], dots_are_decimal: bool
) -> Numbers:
    """`neighbours` are cells of other columns, consulted when this one fits both marks."""
    codes, texts = pd.factorize(field.texts)
    digits, units = zip(*map(_split_unit, texts), strict=True)
    unit = next((unit for unit in units if unit), None)
    other_unit = np.array([bool(written) and written != unit for written in units])
    if unit == "%":  # 0.4 among percentages could be either
        other_unit |= [
            not written and bool(_value(bare, ".") > 0 or _value(bare, ",") > 0)
            for bare, written in zip(digits, units, strict=True)
        ]
    field.refuse(other_unit[codes], f"is not in {unit}, as other cells are", "use one unit")

    decimal = decimal or _decimal_mark(field, digits, neighbours, dots_are_decimal)
    values = np.array([_value(text, decimal) for text in digits])
    return Numbers(np.where(np.isfinite(values), values, np.nan)[codes], unit)


def is_switch(text: str) -> bool:
    return text.strip().casefold() in _SWITCHES


def with_switches(field: Field, numbers: Numbers) -> Numbers:
    """In a column whose only numbers are 0 and 1, `true`, `yes` and `on` are 1 too."""
    unread = np.isnan(numbers.values)
    if numbers.unit or not unread.any() or not np.isin(numbers.values[~unread], (0, 1)).all():
        return numbers
    states = [_SWITCHES.get(text.casefold(), np.nan) for text in field.texts]
    return Numbers(np.where(unread, states, numbers.values), None)


def _split_unit(text: str) -> tuple[str, str]:
    unit = ""
    if _has_currency(text) and (money := _split_money(text)):
        text, unit = money
    if not text[-1:].isdigit():
        if match := _WITH_UNIT.fullmatch(text):
            text, unit = match.groups()
        if text.startswith("(") and text.endswith(")"):
            text = "-" + text[1:-1]
    return text.replace("−", "-"), unit


def _split_money(text: str) -> tuple[str, str] | None:
    """`-$5`, `($5.00)`, `5,00 €`, `$5/MWh`, or the `$ -` that accountants write for zero."""
    match = _MONEY.fullmatch(text)
    if match is None or bool(match["before"]) == bool(match["after"]) or _is_label(text):
        return None
    unit = (match["before"] or match["after"]) + (match["per"] or "")
    if match["per"] and read_unit(unit) is None:
        return None
    amount = "0" if match["amount"] in ("-", "–") else match["amount"]
    return match["sign"] + amount + match["close"], unit


def _value(text: str, decimal: str) -> float:
    fits = _PATTERNS[decimal].fullmatch(text)
    return float(text.translate(_TO_PYTHON[decimal])) if fits else np.nan


def _marks_that_fit(text: str) -> str:
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text))


def _votes(texts: Iterable[str]) -> Counter[str]:
    """Count the cells by the decimal marks that they allow: ".", "," or both (".,")."""
    return Counter(_marks_that_fit(text) for text in texts if "." in text or "," in text)


def _decimal_mark(
    field: Field, digits: tuple[str, ...], neighbours: Iterable[str], dots_are_decimal: bool
) -> str:
    votes = _votes(digits)
    if not votes[".,"] or bool(votes["."]) != bool(votes[","]):
        return "," if votes[","] > votes["."] else "."
    doubtful = np.array([bool(_votes([_split_unit(text)[0]])[".,"]) for text in field.texts])
    if not votes["."]:
        nearby = _votes(_split_unit(text)[0] for text in neighbours)
        if bool(nearby["."]) != bool(nearby[","]):
            return "." if nearby["."] else ","
        if dots_are_decimal and not any("," in text for text in field.texts[doubtful]):
            return "."
    raise field.error(
        int(doubtful.argmax()),
        "could have a decimal mark or a thousands separator",
        'say which mark is the decimal one: `decimal = "."` or `decimal = ","`',
    )
