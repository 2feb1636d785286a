"""What a simulation adds up to: energy, time with UFLS armed, and conservativeness."""

from collections.abc import Callable

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import Column, Note, Section, Styled, Table, bar_column
from ufls_dsl.reports.formatting import (
    MISSING,
    UNKNOWN,
    count,
    energy,
    fixed,
    mass,
    money,
    percent,
    power,
)
from ufls_dsl.reports.terms import CONSERVATIVENESS
from ufls_dsl.results.data.gaps import is_known
from ufls_dsl.results.figures.summary import Summary


def energy_section(model: Model, summary: Summary, with_gap: bool) -> Section:
    def gap_cost(cost: float) -> str:
        return money(cost, model.currency) if is_known(cost) else UNKNOWN

    rows: dict[str, tuple[str, Callable[[float], str]]] = {
        "Demand": ("demand_mwh", energy),
        "Renewable, used": ("renewable_mwh", energy),
        "Renewable, curtailed": ("curtailed_mwh", energy),
        "Lost load": ("lost_load_mwh", energy),
        "Expected shed by UFLS": ("expected_shed_mwh", energy),
        "Emissions": ("emissions_t", mass),
    }
    if with_gap:
        rows["Solver's gap, summed"] = ("gap_cost", gap_cost)
    lost = summary.totals.lost_load_mwh > 0
    labels = [Styled(row.upper(), "lost") if lost and row == "Lost load" else row for row in rows]
    amounts = [
        Column(heading, [written(getattr(totals, name)) for name, written in rows.values()])
        for heading, totals in (("Simulated", summary.totals), ("Per year", summary.per_year))
    ]
    return Section("Energy and emissions", Table(Column("", labels, words=True), *amounts))


def levels_section(summary: Summary) -> Section:
    levels = summary.ufls_levels
    armed = [MISSING if at.mean_armed_mw is None else power(at.mean_armed_mw) for at in levels]
    decimals = 0 if all(at.hours.is_integer() for at in levels) else 2
    return Section(
        "Time with each number of tiers armed",
        Table(
            Column("Tiers armed", [str(at.level or "none") for at in levels], words=True),
            Column("Mean load armed", armed),
            Column("Hours", [fixed(at.hours, decimals) for at in levels]),
            Column("Hours a year", [fixed(at.hours_per_year) for at in levels]),
            Column("Share", [percent(at.share) for at in levels]),
            bar_column([at.share for at in levels]),
        ),
    )


def conservativeness_section(summary: Summary) -> Section | None:
    spread = summary.conservativeness
    if spread is None:
        return None
    shares = {
        "Least": spread.least,
        "Lower quartile": spread.lower_quartile,
        "Median": spread.median,
        "Upper quartile": spread.upper_quartile,
        "Worst": spread.worst,
    }
    return Section(
        "Conservativeness",
        Table(*(Column(name, [percent(share, 2)]) for name, share in shares.items())),
        Note(
            f"{CONSERVATIVENESS} It is measured at the {count(spread.steps, 'step')} where that "
            "constraint binds."
        ),
    )
