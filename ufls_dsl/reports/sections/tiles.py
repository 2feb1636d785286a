"""The headline figures that a solve and a simulation have in common."""

from ufls_dsl.reports.blocks import Tile
from ufls_dsl.reports.formatting import count, frequency, number, of_demand, rocof
from ufls_dsl.results.figures.margins import worst_margins
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.unserved import unserved


def lost_load_tiles(period: Period) -> list[Tile]:
    lost = unserved(period)
    detail = f"{of_demand(lost.share)}, at {count(lost.steps, 'step')}"
    tile = Tile("Lost load", f"{number(lost.lost_load_mwh)} MWh", detail, "lost")
    return [tile] if lost.steps else []


def margin_tiles(period: Period) -> list[Tile]:
    model, margins = period.model, worst_margins(period)
    credible = "" if all(each.credible for each in model.contingencies) else " of a credible loss"
    return [
        Tile(
            label,
            written(margin.value),
            "no limit" if margin.limit is None else f"limit {number(margin.limit)} {unit}",
        )
        for label, margin, written, unit in (
            ("Lowest nadir", margins.nadir_hz, frequency, "Hz"),
            ("Highest zenith", margins.zenith_hz, frequency, "Hz"),
            ("Worst once settled", margins.settled_hz, frequency, "Hz"),
            (f"Steepest RoCoF{credible}", margins.rocof_hz_per_s, rocof, "Hz/s"),
        )
        if margin is not None
    ]
