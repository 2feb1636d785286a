"""Resolves a `study` block: a checked model for every case, varied value and period."""

import math
from collections.abc import Iterator
from itertools import product

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.ir import Case, Study
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.assembly.model import build_model
from ufls_dsl.language.assembly.periods import build_periods
from ufls_dsl.language.assembly.variants import Variant, build_variants
from ufls_dsl.language.document import Document, Lets
from ufls_dsl.language.draft import Draft, lets_set_by
from ufls_dsl.language.entries import Entry
from ufls_dsl.language.mistakes import Log, brief, suggest
from ufls_dsl.language.paths import Words, assign, takes_words, targets
from ufls_dsl.language.settings import Context, Settings
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import Items, Nothing, label

Picks = list[tuple[syntax.Vary, syntax.Pick]]  # one value from each `vary` line


def build_study(
    entry: Entry, base: Context, draft: Draft, files: DataFiles, runs: list[int]
) -> Study:
    """`runs` holds the number of runs of each study before this one, and gains this one's."""
    log, settings = base.log, Settings(entry, base)
    claimed = {
        path: line.place for line in draft.overrides for path in targets(line.path, line.value)
    }
    overridden = dict(claimed)

    def model_with(lets: Lets, log: Log) -> Document:
        is_same = base.document.structural_lets.isdisjoint(lets)
        return _with_length(
            entry, base.document if is_same else draft.document(log, lets), overridden
        )

    variants = build_variants(entry, model_with, log)
    names = [variant.name for variant in variants]
    baseline = None
    with log.attempt():
        baseline = _baseline(settings, names)

    axes = []
    for vary in entry.varies.values():
        with log.attempt():
            axes.append(_axis(vary, base))
            _claim(claimed, targets(vary.path), vary.place)
    periods = 1
    if "periods" in settings:
        periods = len(settings["periods"])
        for places in (claimed, *(variant.pinned for variant in variants)):
            with log.attempt():
                _claim(dict(places), {("simulation", "start")}, settings.place("periods"))
    own = math.prod(map(len, axes)) * len(names) * periods
    if sum(runs) + own > limits.STUDY_RUNS:
        earlier = f" after the {sum(runs):,} of those before it" if runs else ""
        raise entry.place.error(
            f"this study has {own:,} runs{earlier}, and a file may have {limits.STUDY_RUNS:,}",
            "every `vary` line multiplies the runs; share them among several files",
        )
    runs.append(own)

    cases: list[Case] = []
    failures: dict[Diagnostic, list[str]] = {}
    for number, picks in enumerate(product(*axes)):
        position = None if baseline is None else number * len(variants) + baseline
        for variant in variants:
            try:
                cases.append(_build_case(variant, list(picks), position, settings, files))
            except InputError as error:
                for diagnostic in error.diagnostics:
                    failures.setdefault(diagnostic, []).append(variant.name)
    log.extend(_naming_cases(failures, names, log))
    return Study(name=entry.name, cases=tuple(cases), **settings.positions())


def _with_length(study: Entry, base: Document, overridden: dict[Words, Place]) -> Document:
    """The model with the study's `length` and `warm_up`, unless `--set` gave the simulation's."""
    document = base.copy()
    simulation = document.single("simulation", study.place)
    for name in ("length", "warm_up"):
        if name in study.settings and ("simulation", name) not in overridden:
            simulation.settings[name] = study.settings[name]
    return document


def _baseline(settings: Settings, names: list[str]) -> int | None:
    written = settings.entry.settings.get("baseline")
    if isinstance(written, syntax.Name) and written.text in names:  # even a case named `none`
        return names.index(written.text)
    name = settings.get("baseline")
    if name is not None and name not in names:
        message = f"the study has no case named `{brief(name)}`"
        raise settings.error("baseline", message, suggest(name, names))
    return None if name is None else names.index(name)


def _claim(claimed: dict[Words, Place], paths: set[Words], place: Place) -> None:
    """Refuse a value that the study would replace in silence."""
    for path in paths:
        if claimed.setdefault(path, place) != place:
            raise claimed[path].error(
                f"the study chooses `{brief('.'.join(path))}`, so it cannot be set here too",
                "remove one of the two",
                place,
            )


def _axis(vary: syntax.Vary, base: Context) -> Picks:
    values = base.evaluator.evaluate(vary.values, takes_words(vary.path))
    if not isinstance(values, Items) or not values.items:
        raise vary.values.place.error("`vary` needs a list of values", "write `[VALUE, ...]`")
    seen = set()
    for item in values.items:
        if (shown := label(item)) in seen:
            raise item.place.error(f"`{brief(shown)}` is in this list twice", "remove one")
        seen.add(shown)
    return [(vary, syntax.Pick(vary.values.place, vary.values, at)) for at in range(len(seen))]


def _build_case(
    variant: Variant, picks: Picks, baseline: int | None, study: Settings, files: DataFiles
) -> Case:
    log = Log()
    lets = lets_set_by(syntax.Setting(vary.place, vary.path, pick) for vary, pick in picks)
    document = variant.document_with(lets, log)
    for vary, pick in picks:
        with log.attempt():
            if not variant.pins(vary.path):
                value = study.context.evaluator.evaluate(pick, takes_words(vary.path))
                assign(document, vary.path, pick, isinstance(value, Nothing))
    context = Context.of(document, log)
    model = build_model(context, files)
    varied = {
        vary.place.text: label(context.evaluator.evaluate(pick, takes_words(vary.path)))
        for vary, pick in picks
    }
    periods = build_periods(model, study, context)
    return Case(name=variant.name, varied=varied, periods=periods, baseline=baseline)


def _naming_cases(
    failures: dict[Diagnostic, list[str]], names: list[str], log: Log
) -> Iterator[Diagnostic]:
    """Each mistake once, with the name of a case where only some of the cases have it."""
    for diagnostic, cases in failures.items():
        if set(cases) == set(names) or diagnostic in log.errors:
            yield diagnostic
        else:
            message = f"{diagnostic.message} (in case `{brief(cases[0])}`)"
            yield diagnostic.model_copy(update={"message": message})
