"""Hints about units. They correct a typing error, and never change what a number means."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.language import units
from ufls_dsl.language.units import Unit

EXAMPLE_CURRENCY = "GBP"  # hints are written in it, and `in_currency` puts them in the model's
_SPELLED_OUT = {
    "ms": "millisecond msec",
    "s": "second sec",
    "min": "minute",
    "h": "hour hr",
    "d": "day",
    "yr": "year annum",
    "Hz": "hertz",
    "kg": "kilogram",
    "t": "tonne ton tco2",
    "%": "percent pct",
    "W": "watt",
    "kW": "kilowatt",
    "MW": "megawatt mwe",
    "GW": "gigawatt gwe",
    "MWh": "mwhr",
    "EUR": "euro",
    "GBP": "pound",
}
_LETTERS = {"m": "min", "y": "yr", "a": "yr"}
_OTHER_UNITS = ("MHz", "G", "Ms")  # real units that differ from ours only in letter case
_SYMBOLS = {"£": "GBP", "€": "EUR", "₹": "INR", "$": "USD", "¥": "JPY"}
_SHARED_SYMBOLS = {"$": r"..D|MXN|ARS|CLP|COP|BRL", "¥": "CNY"}
_COMMENT_OR_TEXT = re.compile(r'#.*|"[^"\n]*"')


def intended_unit(word: str) -> str | None:
    """The unit that is spelled out, or written in other letter case or with letters swapped."""
    if word in _LETTERS or word in _OTHER_UNITS:
        return _LETTERS.get(word)
    lower = word.lower()
    known = {name.lower(): name for name in (*units.UNITS, *units.CURRENCIES)}
    known |= {form: name for name, forms in _SPELLED_OUT.items() for form in forms.split()}
    swapped = (name for name in units.UNITS if sorted(name) == sorted(word))
    return known.get(lower) or known.get(lower.removesuffix("s")) or next(swapped, None)


def division_hint(words: Sequence[str]) -> str | None:
    """For units that are written with `per`, as in `4 per year`."""
    lower = [word.lower() for word in words]
    if "per" not in lower[:-1]:
        return None
    unit = intended_unit(words[lower.index("per") + 1])
    return f"write `/ {unit}`" if unit else "write `/` for `per`, then a unit, as in `/ yr`"


def written_as(unit: str, beside: Unit = units.BARE) -> str:
    """One of our own units as a user writes it, in the currency of `beside` if that has one."""
    return unit.replace("money", units.currency_of(beside) or EXAMPLE_CURRENCY)


def conversion_hint(magnitude: float, written: Unit, unit: str) -> str:
    """What to do with a number in `written`, where one in `unit` is needed."""
    needed, number = units.unit_of(unit), f"{magnitude:.12g}"
    if not written.factors:
        if unit == "%" and abs(magnitude) <= 1:
            return f"write `{magnitude * 100:.12g} %` or `{number} %`, whichever you mean"
        return f"did you mean `{number} {written_as(unit)}`?"
    for meant in _likely_typos(written, unit):
        if meant.dimension == needed.dimension:
            if len(meant.factors) > 1:
                return f"did you mean `{number} {meant}`?"
            verb = "divide" if unit == "MW" else "multiply"
            return f"{verb} it by a time, or write `{meant}` if the unit is mistyped"
    power = units.UNITS["MW"]
    if unit == "s" and units.combine(written, power, -1).dimension == needed.dimension:
        return f"for an inertia constant, divide by the capacity: `{number} {written} / (CAPACITY)`"
    if unit == "MWs" and units.combine(written, power, 1).dimension == needed.dimension:
        return f"for a stored energy, multiply by the rating: `{number} {written} * RATING`"
    wanted = f"a unit such as `{written_as(unit, written)}`" if unit else "no unit"
    return f"check that this is the setting you mean; it takes {wanted}"


def _likely_typos(written: Unit, unit: str) -> Iterator[Unit]:
    """The written unit with its last letter added or dropped, or with the end that it lacks."""
    for name, power in written.factors:
        for near in (name + unit[-1:], name[:-1]):  # GW for GWh or GWs, and the reverse
            if "W" in name and near in units.UNITS and abs(power) == 1:
                factors = tuple((near if n == name else n, p) for n, p in written.factors)
                rest = units.combine(written, units.UNITS[name], -power)
                mended = units.combine(rest, units.UNITS[near], power)
                yield Unit(factors, mended.scale, mended.dimension)
    if len(written.factors) == 1 and unit.find("/") > 0:
        yield units.combine(written, units.unit_of(unit[unit.index("/") :]), 1)
    if unit == "% of demand":
        yield units.combine(written, units.OF_DEMAND, 1)


def currency_in(texts: Iterable[str]) -> str | None:
    """The first currency after a number, found even in a line that does not parse."""
    codes = (
        code
        for text in texts
        for code in re.findall(r"[\d\])] *([A-Z]{3})\b", _COMMENT_OR_TEXT.sub("", text))
    )
    return next((code for code in codes if code in units.CURRENCIES), None)


def in_currency(diagnostic: Diagnostic, currency: str | None) -> Diagnostic:
    """Put a hint's example in the model's currency, or in the one that the marked text names."""
    span = diagnostic.span
    marked = span.text[span.column - 1 : span.end_column - 1] if span else ""
    if re.search(r"gbp|pound", marked + diagnostic.message, re.IGNORECASE):
        return diagnostic
    if marked in _SYMBOLS and not re.fullmatch(_SHARED_SYMBOLS.get(marked, "-"), currency or ""):
        currency = _SYMBOLS[marked]
    hint = re.sub(rf"\b{EXAMPLE_CURRENCY}\b", currency or EXAMPLE_CURRENCY, diagnostic.hint)
    return diagnostic.model_copy(update={"hint": hint})
