"""The units of the language, and their dimensions."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

# Powers of MW, h, Hz, t, money and "of demand". Hz stands apart, so a rate is never a frequency.
Dimension = tuple[int, ...]
_BASES = ("MW", "h", "Hz", "t", "money", "of demand")

# ISO 4217.
_CURRENCY_CODES = """
AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD
CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD
GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT
LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR
NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP
STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VED VES VND VUV WST XAF XCD
XCG XOF XPF YER ZAR ZMW ZWG
"""
CURRENCIES = frozenset(_CURRENCY_CODES.split())

_SECOND = Fraction(1, 3600)
_SCALES: dict[tuple[str, ...], dict[str, Fraction | int]] = {
    ("MW",): {"W": Fraction(1, 10**6), "kW": Fraction(1, 1000), "MW": 1, "GW": 1000},
    ("MW", "h"): {
        "kWh": Fraction(1, 1000),
        "MWh": 1,
        "GWh": 1000,
        "TWh": 10**6,
        "MWs": _SECOND,
        "GWs": 1000 * _SECOND,
        "MVAs": _SECOND,
        "GVAs": 1000 * _SECOND,
    },
    ("h",): {"ms": _SECOND / 1000, "s": _SECOND, "min": 60 * _SECOND, "h": 1, "d": 24, "yr": 8760},
    ("Hz",): {"Hz": 1, "mHz": Fraction(1, 1000)},
    ("t",): {"g": Fraction(1, 10**6), "kg": Fraction(1, 1000), "t": 1},
    (): {"%": Fraction(1, 100)},
}


@dataclass(frozen=True)
class Unit:
    factors: tuple[tuple[str, int], ...]  # as written. Empty only for a bare number
    scale: Fraction
    dimension: Dimension

    def __hash__(self) -> int:
        return hash(self.factors)

    def __str__(self) -> str:
        above = [_raised(name, power) for name, power in self.factors if power > 0]
        below = [_raised(name, -power) for name, power in self.factors if power < 0]
        return "/".join([" ".join(above), *below])


def _raised(name: str, power: int) -> str:
    return name if power == 1 else f"{name}^{power}"


def _unit(name: str, scale: Fraction | int, *bases: str) -> Unit:
    return Unit(((name, 1),), Fraction(scale), tuple(int(base in bases) for base in _BASES))


BARE = Unit((), Fraction(1), (0,) * len(_BASES))
RATIO = Unit((("ratio", 0),), Fraction(1), BARE.dimension)  # a file's column with no unit
OF_DEMAND = _unit("of demand", 1, "of demand")
UNITS = {
    name: _unit(name, scale, *bases)
    for bases, scales in _SCALES.items()
    for name, scale in scales.items()
}
_NAMED = UNITS | {code: _unit(code, 1, "money") for code in ("money", *CURRENCIES)}


def find_unit(name: str) -> Unit | None:
    return _NAMED[name] if name in UNITS or name in CURRENCIES else None


@lru_cache(maxsize=1024)
def combine(left: Unit, right: Unit, power: int) -> Unit:
    """`left × right` for a power of 1, and `left / right` for −1."""
    factors = Counter(dict(left.factors))
    factors.update({name: exponent * power for name, exponent in right.factors})
    dimension = tuple(a + b * power for a, b in zip(left.dimension, right.dimension, strict=True))
    return Unit(tuple(factors.items()), left.scale * right.scale**power, dimension)


@lru_cache(maxsize=256)
def unit_of(text: str) -> Unit:
    """A unit that our own code names, such as "money/MWh", "/h" or "% of demand"."""
    above, *below = text.split("/")
    if above == "% of demand":
        return combine(UNITS["%"], OF_DEMAND, 1)
    unit = _NAMED[above] if above else BARE
    for name in below:
        unit = combine(unit, _NAMED[name], -1)
    return unit


@lru_cache(maxsize=1024)
def factor(source: Unit, target: Unit) -> float:
    return float(source.scale / target.scale)


def convert(magnitude: float, source: Unit, target: Unit) -> float:
    """Convert, and take out the rounding that would make 1.1 GW into 1100.0000000000002 MW."""
    ratio = factor(source, target)
    if ratio == 1:
        return magnitude
    exact = magnitude * ratio
    tidy = float(f"{exact:.13g}")
    return tidy if abs(tidy - exact) <= 5e-16 * abs(exact) else exact


_DIMENSIONS = {
    unit_of(text).dimension: name
    for text, name in {
        "MW": "a power",
        "MWh": "an energy",
        "h": "a time",
        "/h": "a rate",
        "Hz": "a frequency",
        "Hz/s": "a rate of change of frequency",
        "MW/h": "a power per time",
        "t": "a mass",
        "t/MWh": "a mass per energy",
        "money": "an amount of money",
        "money/h": "a cost per time",
        "money/MW": "a price per power",
        "money/MWh": "a price per energy",
        "%": "a share",
        "% of demand": "a share of demand",
    }.items()
}


def describe(unit: Unit) -> str:
    if not unit.factors:
        return "a bare number"
    return _DIMENSIONS.get(unit.dimension, f"a quantity in {unit}")


def currency_of(unit: Unit) -> str | None:
    return next((name for name, _ in unit.factors if name in CURRENCIES), None)
