"""How each kind of plant is worded and coloured in the reports."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ufls_dsl.ir.kinds import Asset
from ufls_dsl.reports.formatting import energy, power
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.operation import Operation

NEGLIGIBLE_MW = 1e-4


class Look(NamedTuple):
    heading: str = ""  # of its column in the schedule
    # What an asset is to do in the first step, from its kind's operation and its position there.
    action: Callable[[Operation, int], str] = lambda operation, at: ""
    sign: str = ""  # a sentence that says when its power is negative
    # The chart has a band for what the kind gives and one for what it takes, if they have labels.
    given: str = ""
    taken: str = ""
    colour: str = ""


def _curtail(renewables: Operation, at: int) -> str:
    curtailed = renewables.quantities["curtailed"][0, at]
    return f"curtail {power(curtailed)}" if curtailed > NEGLIGIBLE_MW else ""


def _charge(stores: Operation, at: int) -> str:
    verb = _by_sign(stores, at, "discharge to", "charge to") or "hold at"
    return f"{verb} {energy(stores.quantities['energy'][0, at])}"


def _by_sign(operation: Operation, at: int, giving: str, taking: str) -> str:
    mw = operation.power_mw[0, at]
    return "" if abs(mw) < NEGLIGIBLE_MW else giving if mw > 0 else taking


# In the order in which the reports list plant.
LOOKS = {
    "generator": Look("Generators"),
    "renewable": Look("Renewable", _curtail),
    "storage": Look(
        "Storage",
        _charge,
        "A store is negative while it charges.",
        given="storage",
        taken="charging",
        colour="#e8c14d",
    ),
    "interconnector": Look(
        "Imports",
        lambda links, at: _by_sign(links, at, "import", "export"),
        "An export is negative.",
        given="imports",
        taken="exports",
        colour="#d98a6a",
    ),
    "provider": Look(),
}


def as_listed(table: AssetTable) -> Iterator[tuple[int, Asset]]:
    """Each asset with its position in the table, in the order of the reports."""
    assets = list(enumerate(table.assets))
    for kind in LOOKS:
        yield from assets[table.assets.of_kind[kind]]
