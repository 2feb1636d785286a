"""What each part of the search cost and gained, for `--verbose`."""

from ufls_dsl.reports.blocks import Column, Note, Section, Table
from ufls_dsl.reports.formatting import count
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.search_log import SearchPart


def describe_search(outcome: Result | Run) -> Section:
    parts = [part for part in outcome.search if part.kind != "separator"]
    if not parts:
        return Section("Search", Note("Nothing had to be searched."))

    currency = outcome.model.currency or ""

    def gain(amount: float) -> str:
        return f"{amount:,.0f}" if amount else ""

    table = Table(
        Column("Part", [part.name for part in parts], words=True, fold_at=31),
        Column("Solver", [part.solver or "" for part in parts], words=True),
        Column("Time", [f"{part.seconds:.1f}" for part in parts], "s"),
        Column("Saved", [gain(part.cost_saved) for part in parts], currency),
        Column("Bound up", [gain(part.bound_raised) for part in parts], currency),
        Column("Found", [_gave(part) for part in parts], words=True),
    )
    separators = [
        Note(f"Within those times, {part.name} took {part.seconds:.1f} s and added {cuts}.")
        for part in outcome.search
        if part.kind == "separator"
        for cuts in [count(part.cuts, "lazy constraint")]
    ]
    rest_s = max(outcome.seconds - sum(part.seconds for part in parts), 0.0)
    rest = Note(f"Compiling, checking and all else took {rest_s:.1f} s.")
    return Section("Search", table, *separators, rest)


def _gave(part: SearchPart) -> str:
    gifts = {
        "best" if part.gave_schedule else "earlier": bool(part.schedules),
        "bound": part.gave_bound,
        "trouble": bool(part.failure),
    }
    return ", ".join(name for name, given in gifts.items() if given)
