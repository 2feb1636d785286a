"""A checked dispatch: the verdict and the insecure hours, how to mend them, and then the detail."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ufls_dsl.reports.blocks import (
    HTML,
    NOTEBOOK,
    PAGE,
    TERMINAL,
    Bullets,
    Chapter,
    Column,
    Medium,
    Note,
    Part,
    Report,
    Section,
    Styled,
    Table,
    Tile,
    list_section,
    only,
)
from ufls_dsl.reports.check_verdict import check_verdict, judged, signed_money
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    fixed,
    frequency,
    number,
    percent,
    power,
    year_scaling,
)
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.findings import notes_chapter, shortfall_lines
from ufls_dsl.reports.sections.margins import frequency_chapter
from ufls_dsl.reports.sections.tiles import lost_load_tiles, margin_tiles
from ufls_dsl.reports.steps import span_text, step_time
from ufls_dsl.reports.terms import LIMIT_NAMES, physics_note
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.check_figures import relay_operations_per_year
from ufls_dsl.results.figures.insecurity import Failures, Insecurity
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.period import Period

_MOST_ROWS = {TERMINAL: 14, NOTEBOOK: 30, PAGE: 400}
_MOST_TRIPS, _MOST_CHANGES = 8, 40  # in the terminal
_MEANINGS = {
    "nadir": "the frequency falls too far, or reaches a relay although this trip has no `rate`",
    "overshoot": "the frequency swings back too far or too fast",
    "rise": "the frequency rises, and the model has no `max_rise`",
    "rocof": "the frequency changes too fast",
    "settled": "the frequency does not settle in time",
    "steady_state": "the response left is less than the loss. Shed load does not count towards "
    "this, unless the model sets `settled_deviation`",
    "zenith": "the frequency rises too far",
}


def describe_check(check: Check) -> Report:
    model, found = check.model, Insecurity(check)
    period, source = found.period, PurePath(check.source).name or check.source
    chapters: Part = [
        Chapter(
            "Hour by hour",
            only(PAGE, lambda _: charts.trips_chart(found)),
            lambda medium: _hours_section(found, medium),
        ),
        Chapter("Mending", lambda medium: _mending_section(check, medium)),
        Chapter("Trips", lambda medium: _trips_section(found, medium), _relays_section(found)),
        only(TERMINAL | PAGE if check.secure else PAGE, frequency_chapter(period)),
        Chapter("Irregularities", _irregularities_section(check)),
        notes_chapter(check.notes, period),
    ]
    return Report(
        "Check of a dispatch",
        model.system.name,
        check_verdict(check),
        chapters,
        scope=f"{source}, {span_text(model, period.tree.steps)}",
        tiles=[
            *_tiles(found),
            *lost_load_tiles(period),
            *margin_tiles(period),
        ],
        footer=physics_note(model),
    )


def _tiles(found: Insecurity) -> list[Tile]:
    check, steps = found.check, found.count_steps(found.simulated | found.fails)
    if not steps:
        return []
    tiles = [Tile("Insecure steps", fixed(check.insecure_steps), f"of {steps:,} with a trip")]
    if check.model.tiers:
        where = f"load is shed at {count(found.count_steps(found.shed_mw > 0), 'step')}"
        tiles.append(Tile("Most shed by one trip", power(found.shed_mw.max()), where))
    return tiles


def _stretch(check: Check, first: int, last: int) -> str:
    """From the start of one step to the end of another, as in "03-01 18:00 to 21:00"."""
    model, period = check.model, Period.of_check(check)
    start, final, end = (step_time(period, step) for step in (first, last, last + 1))
    if model.horizon.start is not None and end.endswith("00:00"):
        end = f"{final[:-5]}24:00"
    return f"{start} to {end.removeprefix(start[:-5]) if ' ' in start else end}"


def _hours_section(found: Insecurity, medium: Medium) -> Section | None:
    if (check := found.check).secure:
        return None
    folding, rows = found.by_time(_MOST_ROWS[medium])
    names = [check.model.contingencies[row.contingency].name for row in rows]
    trips = [
        name + f" +{row.others}" * bool(row.others) for name, row in zip(names, rows, strict=True)
    ]
    table = Table(
        Column(
            "Time", [_stretch(check, row.first_step, row.last_step) for row in rows], words=True
        ),
        Column("Steps", [fixed(row.steps) for row in rows]),
        Column("Largest trip that fails", trips, words=True),
        Column("Loss", [power(row.largest_loss_mw) for row in rows], media=HTML),
        _limits_column(rows),
        *_outcome_columns(rows, HTML),
    )
    key = ["+2 after a name means that two other trips fail too."] * any(r.others for r in rows)
    key += [f"{_capital(_limit_name(limit))}: {_MEANINGS[limit]}." for limit in found.broken]
    if folding != "like":
        key.append("With --out, breaches.csv lists every trip that fails at every step.")
    folded = "" if folding in ("like", "unbroken") else f", by {folding}"
    return Section(f"Insecure hours{folded}", table, Note(" ".join(key)), in_summary=True)


def _trips_section(found: Insecurity, medium: Medium) -> Section | None:
    every = found.by_trip()
    rows = every[:_MOST_TRIPS] if medium is TERMINAL else every
    if not rows:
        return None
    names = [found.check.model.contingencies[row.contingency].name for row in rows]
    possible = (found.simulated | found.fails).T
    fails = [
        f"{row.steps:,} of {found.count_steps(possible[row.contingency][:, None]):,}"
        for row in rows
    ]
    table = Table(
        Column("Trip", names, words=True),
        Column(["Steps", "failed"], fails),
        Column(["Largest", "loss"], [power(row.largest_loss_mw) for row in rows]),
        *_outcome_columns(rows, TERMINAL | HTML),
        _limits_column(rows, HTML),
    )
    rest = count(len(every) - len(rows), "other trip fails", "other trips fail")
    return Section(
        "The trips that fail most",
        table,
        Note(f"{rest} too.") if len(rows) < len(every) else None,
        Note("Each count is of the steps at which that trip can happen."),
    )


def _limits_column(rows: Sequence[Failures], media: Medium = TERMINAL | HTML) -> Column:
    limits = [", ".join(map(_limit_name, row.limits)) for row in rows]
    return Column("Limits broken", limits, words=True, media=media)


def _outcome_columns(rows: Sequence[Failures], media: Medium) -> list[Column | None]:
    nadirs = [
        Styled(frequency(row.lowest_nadir_hz), "" if row.lowest_nadir_hz > 0 else "bad")
        for row in rows
    ]
    shed = [power(row.most_shed_mw) if row.most_shed_mw else MISSING for row in rows]
    return [
        Column(["Lowest", "nadir"], nadirs, media=media),
        Column(["Most", "shed"], shed, media=media) if set(shed) != {MISSING} else None,
    ]


def _relays_section(found: Insecurity) -> Section | None:
    model, tiers = found.check.model, found.check.model.tiers
    if not (tiers and found.simulated.any()):
        return None
    at_limit = model.system.frequency_hz - (model.system.max_deviation_hz or 0.0)
    sizes = [
        f"{percent(tier.demand_share)} of demand" if tier.demand_share else power(tier.size_mw)
        for tier in tiers
    ]
    reached = [fixed(found.count_steps(found.tiers > at + 0.5)) for at in range(len(tiers))]
    operations = [number(times, 3) for times in relay_operations_per_year(found.check)]
    table = Table(
        Column("Tier", [str(at + 1) for at in range(len(tiers))], words=True),
        Column("Size", sizes),
        Column("Setting", [f"{number(tier.below_hz or at_limit)} Hz" for tier in tiers]),
        Column(["Steps at which", "a trip reaches it"], reached),
        Column(["Operations", "in a year"], operations),
    )
    hours = found.check.schedule.window.tree.steps * model.horizon.step_h
    basis = ", ".join(
        filter(None, ["Operations follow from each trip's `rate`", year_scaling([hours])])
    )
    unrated = np.array([each.rate_per_h is None for each in model.contingencies], bool)
    uncounted = " Trips with no `rate` reach the relays too, and are not counted."
    key = f"{basis}." + uncounted * bool(found.tiers[:, unrated].any())
    if len(tiers) > 1 and len({(tier.below_hz, tier.delay_s) for tier in tiers}) == 1:
        key += " The armed tiers trip together, since they have the same setting."
    return Section("Relays", table, Note(key))


def _irregularities_section(check: Check) -> Section | None:
    kinds: dict[str, list[Violation]] = {}
    for each in check.irregularities:
        kinds.setdefault(each.check, []).append(each)
    lines = [
        f"{kind}: {like[0].message}" + f" (and {len(like) - 1:,} more)" * (len(like) > 1)
        for kind, like in kinds.items()
    ]
    return list_section("Irregularities, which do not decide the verdict", lines, "warning")


def _mending_section(check: Check, medium: Medium) -> Section | None:
    if (mended := check.mended) is None:
        return None
    verdict, currency, changes = judged(mended), check.model.currency, check.changes
    times = [_stretch(check, change.first_step, change.last_step) for change in changes]
    actions = ["; ".join(change.actions) for change in changes]
    costs = [signed_money(change.cost, currency) for change in changes]
    lines = ["{}: {}; {}".format(*row) for row in zip(times, actions, costs, strict=True)]
    total = signed_money(sum(change.cost for change in changes), currency)
    table = Table(
        Column("Time", times, words=True),
        Column("Change", actions, words=True),
        Column("Cost", costs),
    )
    listing = [
        Bullets(lines, "", _MOST_CHANGES) if medium is TERMINAL else table,
        Note(f"In all: {count(len(changes), 'change')}, {total}.{_risk(check)}", quiet=False),
        Note("Each change is to the dispatch at the same time, and not to the step before."),
        Note("With --out, changes.csv lists them all.") if len(lines) > _MOST_CHANGES else None,
    ]
    left = [each.message for each in mended.verification.violations] if mended.verification else []
    remarks = [*mended.notes, *(shortfall_lines(mended.shortfalls) or left)]
    return Section(
        f"The mended schedule: {verdict.headline.lower()}",
        listing if changes else Note("No plant is changed.", quiet=False),
        Note(verdict.detail, quiet=False),
        Bullets(remarks, "warning" if mended.secure else "bad", 10) if remarks else None,
        [Note(line) for line in verdict.lines],
        in_summary=True,
    )


def _risk(check: Check) -> str:
    """Less shedding can offset dearer fuel, so the total alone would understate the bill."""
    if check.mended is None or check.mended.schedule is None:
        return ""
    before, after = (
        expected_cost(each)["expected_ufls"] for each in (check.schedule, check.mended.schedule)
    )
    more = signed_money(after - before, check.model.currency)
    return f" That includes {more} in the expected cost of shedding." * (abs(after - before) > 0.5)


def _limit_name(limit: str) -> str:
    return LIMIT_NAMES.get(limit, limit)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
