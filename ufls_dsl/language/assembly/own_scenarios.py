"""The `scenario` blocks: branches of the tree, each with series of its own."""

from dataclasses import dataclass, replace

from ufls_dsl.ir import Scenario, ScenarioSeries
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.assembly.planning import SUM_TOLERANCE
from ufls_dsl.language.assembly.profiles import Profiles
from ufls_dsl.language.entries import Entry
from ufls_dsl.language.mistakes import already_reported, brief, one_of
from ufls_dsl.language.schema import UNCERTAIN
from ufls_dsl.language.settings import Context, Settings


@dataclass(frozen=True)
class Change:
    """A line of a scenario. `owner` is the block that it leads into, with that line applied."""

    path: str
    setting: str
    owner: Settings


def read_changes(blocks: list[Settings]) -> dict[str, list[Change]]:
    """By scenario. A line that is `none` leaves the model's own series."""
    changes: dict[str, list[Change]] = {}
    for block in blocks:
        changes[block.entry.name] = own = []
        for words, line in block.entry.paths.items():
            with block.context.log.attempt():
                entry, name = _owner(line, block.context), words[-1]
                if block.context.value(line.value) is not None:
                    entry = replace(entry, settings=entry.settings | {name: line.value})
                    own.append(Change(".".join(words), name, Settings(entry, block.context)))
    return changes


def _owner(line: syntax.Setting, context: Context) -> Entry:
    kind, *middle, setting = (part.text for part in line.path)
    if setting not in UNCERTAIN.get(kind, ()) or len(middle) != (kind == "renewable"):
        forms = [
            f"{kind}{'.NAME' * (kind == 'renewable')}.{name}"
            for kind, names in UNCERTAIN.items()
            for name in names
        ]
        raise line.place.error(
            f"a scenario cannot change `{brief(line.place.text)}`",
            f"it takes {one_of(forms)}; to compare other settings, use a `study`",
        )
    key = kind, "".join(middle)
    if key not in context.document.entries:
        raise context.document.unknown(*key, line.place) if middle else already_reported()
    return context.document.entries[key]


def build_own_scenarios(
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
                values = profiles.alone(change.owner, change.setting, f"scenario.{name}.")
                series[name].append(ScenarioSeries(name=change.path, series=values))
    total = sum(block["probability"] for block in blocks)
    if abs(total - 1) > SUM_TOLERANCE:
        message = f"the probabilities of the scenarios sum to {total * 100:.6g} %, not to 100 %"
        raise blocks[-1].error("probability", message, "mend them, or add the missing scenario")
    return tuple(
        Scenario(
            probability=block["probability"] / total,
            changes=tuple(series[block.entry.name]),
            **block.fields(),
        )
        for block in blocks
    )
