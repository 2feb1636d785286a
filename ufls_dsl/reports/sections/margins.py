"""How near the simulated faults come to their limits: in full for a few, a row each for many."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from ufls_dsl.ir import Contingency, Model
from ufls_dsl.reports.blocks import (
    HTML,
    PAGE,
    TERMINAL,
    Cell,
    Chapter,
    Column,
    Look,
    Medium,
    Note,
    Part,
    Section,
    Styled,
    Table,
    only,
)
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    fixed,
    frequency,
    hertz,
    inertia,
    percent,
    power,
    rocof,
)
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.trips import share_used
from ufls_dsl.reports.steps import node_name, node_word
from ufls_dsl.reports.terms import GUARD, physics_note
from ufls_dsl.results.figures.breakdowns import ContingencyTotals, contingency_totals, ranked
from ufls_dsl.results.figures.fault_figures import unchecked_rises
from ufls_dsl.results.figures.margins import Margin
from ufls_dsl.results.figures.nearest_limits import BINDING_SHARE, first_of_equals
from ufls_dsl.results.figures.period import Period

_MOST_IN_FULL = 3
_MOST_ROWS = 12  # in the terminal
_PRECISION = 1e-4  # of the inertia left: the verifier's allowance
_AS_SHOWN = 5e-4  # Hz or Hz/s: closer values read as equal
_ENDLESS = (0.0, math.inf)
_AS_STATED = "The frequencies and inertias here are as stated, without the model's `margins`."
_NEAR = f"{percent(BINDING_SHARE, 0)} or more of a limit"


def frequency_chapter(period: Period) -> Chapter:
    return Chapter(
        "Frequency",
        only(PAGE, lambda _: [charts.frequency_chart(period), charts.margins_chart(period)]),
        lambda medium: _margins_section(period, medium is TERMINAL),
    )


def _margins_section(period: Period, brief: bool) -> Section | None:
    """The worst case of each contingency."""
    model, totals = period.model, contingency_totals(period)
    losses, what = ranked(totals), node_word(period)
    if not losses:
        return None
    parts: Part
    if brief and len(losses) <= _MOST_IN_FULL:
        parts = [_in_full(period, loss) for loss in totals if loss.simulated]
    else:
        shown = losses[:_MOST_ROWS] if brief else losses
        checked = count(period.count_nodes(period.simulated), what)
        key = Note(f'Counts are of the {checked} simulated. "At limit" means using {_NEAR}.')
        parts = [_overview(model, shown, what), _the_rest(losses[len(shown) :]), key]
    guarded = period.count_nodes(period.schedule.guard_binds)
    return Section(
        "Frequency margins, at the worst of the faults simulated",
        parts,
        _never_simulated(period, totals),
        Note(_AS_STATED) if model.margins.change_faults else None,
        Note(f"The guard binds at {count(guarded, what)}. {GUARD}") if guarded else None,
        only(TERMINAL, Note(physics_note(model))),  # a page has it in its footer
    )


def _never_simulated(period: Period, totals: Sequence[ContingencyTotals]) -> list[Note]:
    def why(contingency: Contingency, rises: bool) -> str:
        if rises:
            return "would only raise the frequency, which `secures = fall` leaves unchecked"
        cause = "the plant that would trip is off or idle" if contingency.trips else "the loss is 0"
        return f"cannot happen, because {cause} at every step checked"

    each = zip(period.model.contingencies, unchecked_rises(period).T, totals, strict=True)
    reasons = Counter(why(loss, rises.any()) for loss, rises, its in each if not its.simulated)
    return [Note(f"{count(n, 'contingency', 'contingencies')} {so}.") for so, n in reasons.items()]


def _overview(model: Model, losses: list[ContingencyTotals], what: str) -> Table:
    """`what` is a step or a node."""

    def counts(
        heading: str, values: list[int], look: Look = "", media: Medium = TERMINAL | HTML
    ) -> Column | None:
        cells = [Styled(fixed(value) if value else "", look) for value in values]
        lines = [f"{what.capitalize()}s", *heading.rsplit(maxsplit=1)]
        return Column(lines, cells, media=media) if any(values) else None

    def worst(margins: list[Margin | None], written: Callable[[float], str]) -> list[str]:
        return [MISSING if margin is None else written(margin.value) for margin in margins]

    def if_any(heading: list[str], margins: list[Margin | None]) -> Column | None:
        return Column(heading, worst(margins, frequency)) if any(margins) else None

    rates = worst([loss.margins.rocof_hz_per_s for loss in losses], lambda rate: fixed(rate, 3))
    spare = [_spare_inertia(loss.margins.inertia_mws) for loss in losses]
    tiers = [fixed(loss.most_tiers) if loss.sheds else "" for loss in losses]
    cones = [] if model.has_dynamics else losses
    return Table(
        Column("Contingency", [loss.name for loss in losses], words=True),
        Column(["Largest", "loss"], [power(loss.largest_loss_mw) for loss in losses]),
        if_any(["Lowest", "nadir"], [loss.margins.nadir_hz for loss in losses]),
        if_any(["Highest", "zenith"], [loss.margins.zenith_hz for loss in losses]),
        if_any(["Worst", "settled"], [loss.margins.settled_hz for loss in losses]),
        Column("RoCoF", rates, "Hz/s"),
        Column("Least spare inertia", spare, media=HTML),
        Column(["Most of", "a limit", "used"], [share_used(loss.most_used) for loss in losses]),
        counts("at limit", [loss.binds for loss in losses]),
        counts("that shed", [loss.sheds for loss in losses]),
        Column(["Most", "tiers", "shed"], tiers) if model.has_dynamics and any(tiers) else None,
        counts("where the nadir binds", [loss.nadir_binds for loss in cones], media=HTML),
        counts("where the guard binds", [loss.guard_binds for loss in cones], media=HTML),
        counts("that fail", [loss.insecure for loss in losses], "bad"),
    )


def _the_rest(hidden: list[ContingencyTotals]) -> Note | None:
    if not hidden:
        return None
    # One of the rest may have the lowest nadir of all.
    extremes = {
        "lowest nadir": (min, [loss.margins.nadir_hz for loss in hidden], frequency),
        "highest zenith": (max, [loss.margins.zenith_hz for loss in hidden], frequency),
        "RoCoF": (max, [loss.margins.rocof_hz_per_s for loss in hidden], rocof),
    }
    rest = [
        f"{name} {written(pick(margin.value for margin in margins if margin))}"
        for name, (pick, margins, written) in extremes.items()
        if any(margins)
    ]
    rest.append(f"up to {share_used(max(loss.most_used for loss in hidden))} of a limit used")
    return Note(f"and {len(hidden):,} more ({', '.join(rest)}); --json lists all.")


def _in_full(period: Period, loss: ContingencyTotals) -> Part:
    findings = [_what_binds(period, loss)]
    if margin := loss.margins.inertia_mws:
        left = period.faults.inertia_mws
        spare = left - period.faults.required_inertia_mws
        node = first_of_equals(period, margin, spare, _PRECISION * margin.value)
        there = inertia(left[node, margin.contingency])
        where = f"at {node_name(period, node)}, where {there} is left"
        findings.insert(0, f"Least spare inertia: {_spare_inertia(margin)}, {where}.")
    return [_margins(period, loss), *(Note(finding, quiet=False) for finding in findings)]


def _margins(period: Period, loss: ContingencyTotals) -> Table:
    worst = loss.margins
    kinds: list[tuple[str, Margin | None, Callable[[float], str]]] = [
        ("Nadir", worst.nadir_hz, frequency),
        ("Zenith", worst.zenith_hz, frequency),
        ("Settled", worst.settled_hz, frequency),
        ("RoCoF", worst.rocof_hz_per_s, rocof),
    ]
    rows = [(name, margin, written) for name, margin, written in kinds if margin is not None]

    def room(margin: Margin, written: Callable[[float], str]) -> Cell:
        if margin.room is None or (written is frequency and margin.value in _ENDLESS):
            return MISSING
        difference = hertz if written is frequency else written
        return Styled(difference(margin.room), "bad" if margin.room < 0 else "")

    def place(name: str, margin: Margin) -> str:
        return node_name(period, first_of_equals(period, margin, values[name], _AS_SHOWN))

    faults = period.faults
    values = {
        "Nadir": faults.nadir_hz,
        "Zenith": faults.zenith_hz,
        "Settled": faults.settled_hz,
        "RoCoF": faults.rocof_hz_per_s,
    }
    return Table(
        Column(loss.name, [name for name, _, _ in rows], words=True),
        Column("Worst", [written(margin.value) for _, margin, written in rows]),
        Column("Limit", ["none" if m.limit is None else show(m.limit) for _, m, show in rows]),
        Column("Margin", [room(margin, written) for _, margin, written in rows]),
        Column("At", [place(name, margin) for name, margin, _ in rows], words=True),
    )


def _spare_inertia(margin: Margin | None) -> str:
    """To the precision of the inertia itself, so that rounding never reads as a shortage."""
    if margin is None or margin.room is None:
        return MISSING
    if not math.isfinite(margin.room):
        return "no inertia is enough"
    return inertia(margin.room if abs(margin.room) > _PRECISION * margin.value else 0.0)


def _what_binds(period: Period, loss: ContingencyTotals) -> str:
    of_all = f"of {count(loss.simulated, node_word(period))}"
    tiers = f"up to {count(loss.most_tiers, 'tier')}"
    sheds = f"sheds {tiers} at {loss.sheds:,} {of_all}" if loss.sheds else "sheds no load"
    binds = f"uses {_NEAR} at {loss.binds:,} {of_all}" if loss.binds else f"never uses {_NEAR}"
    return f"This trip {sheds}. It {binds}."
