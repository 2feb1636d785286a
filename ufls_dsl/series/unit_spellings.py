"""Translates units as people write them, such as `k€`, into those of the language."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_COMMON_CODES = "EUR GBP USD AUD BRL CAD CHF CNY CZK DKK INR JPY KRW MXN NOK NZD PLN SEK ZAR"
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "円": "JPY", "zł": "PLN", "Kč": "CZK"}
_SIGNS |= {"US$": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD", "CA$": "CAD", "NZ$": "NZD"}
_SIGNS |= {"R$": "BRL", "$": "money", "¥": "money", "kr": "money", "euro": "EUR", "euros": "EUR"}
_CURRENCIES = _SIGNS | {code: code for code in _COMMON_CODES.split()}
_ANY_CASE = {written.casefold(): code for written, code in _CURRENCIES.items()}
CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))

_BTU_MWH = 2.930711e-7
_NAMES: dict[str, tuple[str, float]] = {
    **{rf"{size}(w|va)(e|el|ac|dc|p)?": (f"{size}W", 1) for size in "kMG"},
    **{rf"{size}wh ?(e|el|th|t)?": (f"{size}Wh", 1) for size in "kMGT"},
    **{rf"{size}(w|va)s(ec)?": (f"{size}Ws", 1) for size in "MG"},
    r"k(w|va)s(ec)?|kj": ("MWs", 1e-3),
    "mj": ("MWs", 1),
    "gj": ("GWs", 1),
    "btu": ("MWh", _BTU_MWH),
    "mmbtu": ("MWh", 1e6 * _BTU_MWH),
    "therms?": ("MWh", 1e5 * _BTU_MWH),
    "[µμu]s(ec)?|microseconds?": ("ms", 1e-3),
    "ms(ecs?)?|milli(s|seconds?)": ("ms", 1),
    "s|se[ck]s?|seconds?|sekunden?|secondes?|segundos?": ("s", 1),
    "mins?|minut(es?|en|os?|i)": ("min", 1),
    "h|hrs?|hours?|std|stunden?|heures?|horas?": ("h", 1),
    "d|days?|tage?|jours?|d[ií]as?": ("d", 1),
    "wks?|weeks?": ("d", 7),
    "yrs?|years?": ("yr", 1),
    "hz": ("Hz", 1),
    "mhz": ("mHz", 1),
    "g|grams?": ("g", 1),
    "kgs?": ("kg", 1),
    "lbs?": ("kg", 0.45359237),
    "t|tonnes?|tons?": ("t", 1),
    "kt": ("t", 1e3),
    "%|pct|per ?cent(age)?": ("%", 1),
    r"p\.?u": ("%", 100),
}
_CENTS = {"p|pence|GBp": "GBP", "c€|€ ?c(t|ents?)?|(?i:euro? ?c(t|ents?))": "EUR"}
_CENTS |= {"(?i:(us ?)?(c|ct|¢|cents?)|[öø]re)": "money"}
_MULTIPLES = {
    "k|tsd|thousands?( of)?|t(?=eur|€)|[x×*]? ?(1[ ,.]?|')?000s?": 1e3,
    "bn|billions?": 1e9,
}
_MULTIPLES |= {"mio|millions?( of)?|mn|mm|m": 1e6}
_EACH = re.compile(r"(?i)start([ -]?up)?s?|stop|shut[ -]?down|unit|event|trip")  # as in €/start
_RESPELLINGS = {
    r"^in |[()]|^(real )?20\d\d (?=[€£$]|eur|gbp|usd)": "",  # or the year of the prices
    r" ?(of )?co2[ -]?(eq?)?": "",
    r"[ ·⋅*.]([a-z]+)\^?[-−]1\b": r"/\1",
    r"\b([kmg](?:w|va))[ ·⋅*.-](h|s|sec)\b": r"\1\2",
    r"^% ?(of )?(p ?(max|nom|n)|capacity|rating|rated power)\b": "%",
    "^per unit$": "pu",
}
_PER = re.compile(r"(?i)/|\b(?:per|pro|par|por) (?!cent)")


class ParsedUnit(NamedTuple):
    text: str  # such as "MW/min" or "money/MWh"
    multiple: float = 1.0


@lru_cache(maxsize=4096)
def read_unit(written: str) -> ParsedUnit | None:
    """None unless the whole text is a unit."""
    text = " ".join(unicodedata.normalize("NFKC", written).replace("_", " ").split())
    for spelling, plain in _RESPELLINGS.items():
        text = re.sub(spelling, plain, text, flags=re.IGNORECASE)
    above, *below = (part.strip(" .") for part in _PER.split(text))
    first = _named(above) or _money(above, is_price=bool(below))
    if below and above in ("", "1"):
        first = ParsedUnit("")
    divisors = [
        _divisor(name) for part in below if not _EACH.fullmatch(part) for name in _factors(part)
    ]
    known = [divisor for divisor in divisors if divisor]
    if first is None or len(known) < len(divisors) or not (first.text or known):
        return None
    multiple = first.multiple
    for divisor in known:
        multiple /= divisor.multiple
    return ParsedUnit("/".join(part.text for part in (first, *known)), multiple)


def _named(text: str) -> ParsedUnit | None:
    found = (unit for names, unit in _NAMES.items() if re.fullmatch(names, text, re.IGNORECASE))
    return next((ParsedUnit(*unit) for unit in found), None)


def _factors(text: str) -> list[str]:
    """Split a divisor such as `kW-yr` into its units."""
    return [text] if _divisor(text) else re.split(r"[ ·⋅*.-]", text)


def _divisor(text: str) -> ParsedUnit | None:
    """The unit after a `/`. It may have a number, as in `MW/15 min`."""
    amount = re.match(r"([1-9]\d{0,5}) ?", text)
    unit = _named(text[amount.end() :] if amount else "yr" if text == "a" else text)
    return unit and ParsedUnit(unit.text, unit.multiple * int(amount[1] if amount else 1))


def _money(text: str, is_price: bool) -> ParsedUnit | None:
    """Alone, `p` or three capitals could be anything. They are money only in a price."""

    def currency(name: str) -> str | None:
        is_code = is_price and re.fullmatch("[A-Z]{3}", name)
        return _ANY_CASE.get(name.casefold(), name if is_code else None)

    for cents, code in _CENTS.items():
        if re.fullmatch(cents, text) and (is_price or len(text) > 2):
            return ParsedUnit(code, 0.01)
    if found := _ANY_CASE.get(text.casefold()):
        return ParsedUnit(found)
    for words, multiple in _MULTIPLES.items():
        for form in (rf"(?:{words})\.? ?(?P<name>.+)", rf"(?P<name>.+?) ?(?:{words})"):
            match = re.fullmatch(form, text, re.IGNORECASE)
            if match and (found := currency(match["name"])):
                return ParsedUnit(found, multiple)
    return ParsedUnit(found) if (found := currency(text)) else None
