"""The `scenario` blocks: branches of the tree, each with series of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

from ufls_dsl.ir import Scenario, ScenarioSeries, Series
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.assembly.generators import check_generator
from ufls_dsl.language.assembly.planning import SUM_TOLERANCE
from ufls_dsl.language.assembly.profiles import Profiles
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.entries import Entry
from ufls_dsl.language.mistakes import already_reported, brief, one_of
from ufls_dsl.language.schema import KINDS, UNCERTAIN, block_path
from ufls_dsl.language.settings import Context, Settings
from ufls_dsl.language.values import Formula

_MUST_BE_IN_MODEL = ("charge_power", "loss")  # their absence means something other than zero


@dataclass(frozen=True)
class Change:
    """The lines of a scenario that lead into one block, and that block with them applied."""

    settings: dict[str, str]  # by path
    owner: Settings


def read_changes(blocks: list[Settings]) -> dict[str, list[Change]]:
    """By scenario. A line that is `none` leaves the model's own series."""
    changes: dict[str, list[Change]] = {}
    for block in blocks:
        entries: dict[tuple[str, ...], tuple[dict[str, str], Entry]] = {}
        for words, line in block.entry.paths.items():
            with block.context.log.attempt():
                owner = _owner(line, block.context)
                if block.context.value(line.value) is not None:
                    names, entry = entries.setdefault(words[:-1], ({}, owner.copy()))
                    names[".".join(words)], entry.settings[words[-1]] = words[-1], line.value
        changes[block.entry.name] = [
            Change(names, Settings(entry, block.context)) for names, entry in entries.values()
        ]
    return changes


def _owner(line: syntax.Setting, context: Context) -> Entry:
    kind, *middle, setting = (part.text for part in line.path)
    if setting not in UNCERTAIN.get(kind, ()) or len(middle) != (not KINDS[kind].single):
        forms = [
            f"{block_path(known)}.{name}"
            for known, names in UNCERTAIN.items()
            for name in (names if known == kind else () if kind in UNCERTAIN else names[:1])
        ]
        such_as = "" if kind in UNCERTAIN else "paths such as "
        raise line.place.error(
            f"a scenario cannot change `{brief(line.place.text)}`",
            f"it takes {such_as}{one_of(forms)}; to compare other settings, use a `study`",
        )
    key = kind, "".join(middle)
    if key not in context.document.entries:
        raise context.document.unknown(*key, line.place) if middle else already_reported()
    entry = context.document.entries[key]
    if setting in _MUST_BE_IN_MODEL and context.value(entry.settings.get(setting)) is None:
        message = f"{entry.title} has no `{setting}` for a scenario to change"
        raise line.place.error(message, "give it one, which holds at the first step", entry.place)
    return entry


def _series_of(change: Change, profiles: Profiles, prefix: str) -> Iterator[ScenarioSeries]:
    owner, resolver = change.owner, SeriesResolver(profiles)
    resolver.resolve_block(owner, prefix, change.settings.values())
    if owner.entry.kind == "generator":
        check_generator(owner, resolver)
    for path, name in change.settings.items():
        series = owner[name]
        if isinstance(series, Formula):
            series = profiles.for_scenario(owner, name, prefix)
        elif not isinstance(series, Series):
            series = Series.constant(series)
        yield ScenarioSeries(name=path, series=series)


def build_named_scenarios(
    blocks: list[Settings], changes: dict[str, list[Change]], spread: Settings, profiles: Profiles
) -> tuple[Scenario, ...]:
    """`spread` is the `scenarios` block."""
    log, first = spread.context.log, blocks[0].entry.place
    for name in spread.values:
        hint = "each `scenario` is a branch with its own series; remove this, or set it to `none`"
        log.add(spread.place(name).error(f"`{name}` cannot go with `scenario` blocks", hint, first))
    if len(blocks) > limits.QUANTILES:
        message = f"a model may have {limits.QUANTILES} scenarios at most"
        raise blocks[limits.QUANTILES].entry.place.error(message, "merge those that are alike")
    series: dict[str, list[ScenarioSeries]] = {name: [] for name in changes}
    for name, own in changes.items():
        for change in own:
            with log.attempt():
                series[name] += _series_of(change, profiles, f"scenario.{name}.")
    total = sum(block["probability"] for block in blocks)
    if abs(total - 1) > SUM_TOLERANCE:
        message = f"the probabilities of the scenarios sum to {total * 100:.6g} %, not to 100 %"
        raise blocks[-1].error("probability", message, "mend them, or add the missing scenario")
    return tuple(
        Scenario(
            changes=tuple(series[block.entry.name]),
            **block.fields() | {"probability": block["probability"] / total},
        )
        for block in blocks
    )
