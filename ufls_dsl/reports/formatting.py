"""Numbers, units and names as every report writes them."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ufls_dsl.ir import HOURS_PER_YEAR

MISSING = "–"
UNKNOWN = "unknown"


def fixed(value: float | None, decimals: int = 0) -> str:
    """A number with thousands separators, and never a negative zero."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return f"{value:z,.{decimals}f}"


def decimals_for(largest: float, digits: int) -> int:
    """The decimal places that show `largest` to `digits` significant digits."""
    if not math.isfinite(largest) or abs(largest) < 1e-9:
        return 0
    return max(digits - 1 - math.floor(math.log10(abs(largest))), 0)


def number(value: float | None, digits: int = 4) -> str:
    """A number to at least `digits` significant digits, with no trailing zeros."""
    text = fixed(value, decimals_for(value or 0.0, digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float | None, decimals: int = 1) -> str:
    if share is None or math.isnan(share):
        return MISSING
    return f"{fixed(100 * share, decimals)} %"


def money_decimals(largest: float) -> int:
    return 0 if abs(largest) >= 1e4 else 2


def money(amount: float, currency: str | None) -> str:
    return f"{fixed(amount, money_decimals(amount))} {currency or ''}".rstrip()


def money_scale(largest: float, currency: str | None) -> tuple[float, str]:
    """A divisor, and the name of the unit that it gives."""
    for least, size, word in ((5e9, 1e9, "billion"), (1e6, 1e6, "million")):
        if abs(largest) >= least:
            return size, f"{word} {currency or ''}".strip()
    return 1.0, currency or "money"


def large_money(amount: float, currency: str | None) -> str:
    size, unit = money_scale(amount, currency)
    return money(amount, currency) if size == 1 else f"{number(amount / size)} {unit}"


def count(amount: int, singular: str, plural: str = "") -> str:
    return f"{amount:,} {singular if amount == 1 else plural or singular + 's'}"


def elapsed(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds:.2f} s"
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes} min {seconds} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def hours(duration_h: float) -> str:
    return f"{number(duration_h)} h" if duration_h >= 1 else f"{number(60 * duration_h)} min"


def mass(tonnes: float) -> str:
    size, unit = (1e6, "Mt") if tonnes >= 1e6 else (1e3, "kt") if tonnes >= 1e3 else (1.0, "t")
    return f"{number(tonnes / size)} {unit}"


def energy(mwh: float) -> str:
    """An energy in the unit that suits its size."""
    for size, unit in ((1e6, "TWh"), (1e3, "GWh"), (1.0, "MWh")):
        if abs(mwh) >= size:
            return f"{number(mwh / size)} {unit}"
    return f"{number(mwh * 1e3, 3)} kWh" if abs(mwh) >= 1e-6 else "0 MWh"


def lost_load(mwh: float, share: float | None, period: str = "") -> str:
    amount = f"{number(mwh)} MWh{period}"
    return amount if share is None else f"{amount} ({of_demand(share)})"


def of_demand(share: float) -> str:
    """With digits enough that a little never reads as none, nor most as all."""
    return f"{number(100 * share, 3 if share < 0.995 else 6)} % of demand"


def year_scaling(simulated_h: Collection[float]) -> str:
    """The caveat on yearly figures that come from shorter periods; empty if none does."""
    if min(simulated_h, default=HOURS_PER_YEAR) >= HOURS_PER_YEAR:
        return ""
    span = " to ".join(hours(h) for h in sorted({min(simulated_h), max(simulated_h)}))
    return f"scaled from {span} simulated"


def value_range(values: Collection[float], written: Callable[[float], str]) -> str:
    """Such as "5 to 7 MW", or one figure if the ends read alike."""
    low, high = written(min(values)), written(max(values))
    if low == high:
        return low
    figure, _, unit = low.rpartition(" ")
    return f"{figure if high.endswith(f' {unit}') else low} to {high}"


def hertz(hz: float) -> str:
    return f"{fixed(hz, 3)} Hz"


def frequency(hz: float) -> str:
    """A nadir or a zenith, which has no figure if the swing is never arrested."""
    return "collapse" if hz <= 0 else "runaway" if hz == math.inf else hertz(hz)


def rocof(hz_per_s: float) -> str:
    return f"{fixed(hz_per_s, 3)} Hz/s"


def gap(share: float | None) -> str:
    return f"gap {UNKNOWN if share is None else percent(share, 3)}"


@dataclass(frozen=True)
class Scale:
    """The unit and precision that suit a system's size, from an island to a continent."""

    unit: str
    mw_per_unit: float
    decimals: int

    @classmethod
    def for_power(cls, peak_mw: float) -> "Scale":
        """Show `peak_mw`, and all that is compared with it, to four significant digits."""
        unit, size = ("GW", 1e3) if peak_mw >= 1e4 else ("MW", 1.0)
        return cls(unit, size, min(decimals_for(peak_mw / size, 4), 3))

    @property
    def energy_unit(self) -> str:
        return f"{self.unit}h"

    @property
    def inertia_unit(self) -> str:
        return f"{self.unit}s"

    def figure(self, mw: float) -> str:
        return fixed(mw / self.mw_per_unit, self.decimals)

    def text(self, mw: float) -> str:
        return f"{self.figure(mw)} {self.unit}"


def inertia(mws: float, digits: int = 4) -> str:
    if not math.isfinite(mws):
        return fixed(mws)
    return (
        f"{number(mws / 1e3, digits)} GWs"
        if abs(mws) >= 1e4
        else f"{number(round(mws, 3), digits)} MWs"
    )


def power(mw: float) -> str:
    return f"{number(mw / 1e3)} GW" if abs(mw) >= 1e4 else f"{number(round(mw, 4))} MW"
