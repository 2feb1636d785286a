"""Resolves `study` blocks: a checked model for every case, varied value and period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.ir import Case, Model, Study
from ufls_dsl.ir.coverage import coverage_errors, end_of_data
from ufls_dsl.language import limits, syntax
from ufls_dsl.language.assembly.cautions import warn_of_filling
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.assembly.model import build_model
from ufls_dsl.language.assembly.timeline import build_simulation
from ufls_dsl.language.document import Document, Entry
from ufls_dsl.language.mistakes import Log, already_reported, brief, suggest
from ufls_dsl.language.paths import assign, takes_words
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.settings import Context, Settings
from ufls_dsl.language.values import Items, Nothing, label

Words = tuple[str, ...]  # a path, as plain text

_ONLY_CASE = "base"  # the name of the case in a study that declares none


def _words(path: Sequence[syntax.Name]) -> Words:
    return tuple(part.text for part in path)


@dataclass
class _Variant:
    """A named case before any value is varied. `pinned` holds the paths that it sets itself."""

    name: str
    document: Document
    pinned: set[Words] = field(default_factory=set)

    def pins(self, path: Words) -> bool:
        return any(path[:length] in self.pinned for length in range(1, len(path) + 1))


def build_study(
    entry: Entry, base: Context, overrides: Sequence[syntax.Setting], files: DataFiles
) -> Study:
    log = base.log
    settings = Settings(entry, base)
    document = base.document.copy()
    overridden = {_words(override.path): override for override in overrides}
    _share_settings(settings, document, set(overridden))
    variants = [_variant(case, document, log) for case in entry.cases]
    variants = variants or [_Variant(_ONLY_CASE, document)]
    names = [variant.name for variant in variants]
    baseline = None
    with log.attempt():
        if (name := settings.get("baseline")) is not None and name not in names:
            message = f"the study has no case named `{brief(name)}`"
            raise settings.error("baseline", message, suggest(name, names))
        baseline = None if name is None else names.index(name)

    varies: list[tuple[syntax.Vary, int]] = []
    for vary in entry.varies:
        with log.attempt():
            varies.append((vary, _count_values(vary, base, overridden.get(_words(vary.path)))))
    periods = len(settings["periods"]) if "periods" in settings else 1
    if (runs := math.prod(size for _, size in varies) * len(names) * periods) > limits.STUDY_RUNS:
        raise entry.place.error(
            f"this study has {runs:,} runs, and the limit is {limits.STUDY_RUNS:,}",
            "every `vary` line multiplies the runs; split the study",
        )

    cases: list[Case] = []
    failures: dict[Diagnostic, list[str]] = {}
    combinations = list(product(*(range(size) for _, size in varies)))
    for number, indices in enumerate(combinations):
        picks = [(vary, index) for (vary, _), index in zip(varies, indices, strict=True)]
        for variant in variants:
            try:
                varied, models = _build_case(variant, picks, settings, files)
            except InputError as error:
                for diagnostic in error.diagnostics:
                    failures.setdefault(diagnostic, []).append(variant.name)
                continue
            position = None if baseline is None else number * len(variants) + baseline
            cases.append(Case(name=variant.name, varied=varied, periods=models, baseline=position))
    log.add(InputError(_naming_cases(failures, names, log)))
    return Study(name=entry.name, cases=tuple(cases), **settings.positions())


def _share_settings(study: Settings, document: Document, overridden: set[Words]) -> None:
    """Make the study's `length` and `warm_up` those of the simulation, unless `--set` gave them."""
    place = study.entry.place
    simulation = document.entries.setdefault(("simulation", ""), Entry("simulation", "", place))
    for name in ("length", "warm_up"):
        if name in study.entry.settings and ("simulation", name) not in overridden:
            simulation.settings[name] = study.entry.settings[name]


def _variant(case: syntax.Block, base: Document, log: Log) -> _Variant:
    assert case.name is not None
    variant = _Variant(case.name.text, base.copy())
    lines = [line for line in case.body if isinstance(line, syntax.Setting)]
    others = [line for line in case.body if not isinstance(line, syntax.Setting)]
    variant.document.absorb(others, log, "in a `case`")
    for statement in others:
        variant.pinned.update(_updated_paths(statement))
    seen: dict[Words, syntax.Setting] = {}
    for line in lines:
        with log.attempt():
            if (first := seen.setdefault(_words(line.path), line)) is not line:
                message = f"`{brief(line.place.text)}` is set twice in this case"
                raise line.place.error(message, "remove one", first.place)
            assign(variant.document, line.path, line.value)
    variant.pinned.update(seen)
    return variant


def _updated_paths(statement: syntax.Node) -> Iterator[Words]:
    if isinstance(statement, syntax.Let) and statement.update:
        yield "let", statement.name.text
    elif isinstance(statement, syntax.Block) and statement.update and statement.kind.text in KINDS:
        kind, name = statement.kind.text, statement.name
        block = (kind,) if KINDS[kind].single or name is None else (kind, name.text)
        for line in statement.body:
            if isinstance(line, syntax.Setting):
                yield *block, line.path[0].text
            elif isinstance(line, syntax.Provides):
                yield *block, "provides", line.service.text


def _count_values(vary: syntax.Vary, base: Context, override: syntax.Setting | None) -> int:
    if override is not None:
        raise override.place.error(
            f"`{brief(vary.place.text)}` is varied by the study, so it cannot be set",
            "change the `vary` line instead",
            vary.place,
        )
    values = base.evaluator.evaluate(vary.values, takes_words(vary.path))
    if not isinstance(values, Items) or not values.items:
        raise vary.values.place.error("`vary` needs a list of values", "write `[VALUE, ...]`")
    seen = set()
    for item in values.items:
        if (shown := label(item)) in seen:
            raise item.place.error(f"`{brief(shown)}` is in this list twice", "remove one")
        seen.add(shown)
    return len(values.items)


def _build_case(
    variant: _Variant, picks: list[tuple[syntax.Vary, int]], study: Settings, files: DataFiles
) -> tuple[dict[str, str], tuple[Model, ...]]:
    log, document = Log(), variant.document.copy()
    chosen = [(vary, syntax.Pick(vary.values.place, vary.values, at)) for vary, at in picks]
    for vary, pick in chosen:
        with log.attempt():
            if not variant.pins(_words(vary.path)):
                value = study.context.evaluator.evaluate(pick, takes_words(vary.path))
                assign(document, vary.path, pick, isinstance(value, Nothing))
    context = Context.of(document, log)
    model = build_model(context, files)
    varied = {
        vary.place.text: label(context.evaluator.evaluate(pick, takes_words(vary.path)))
        for vary, pick in chosen
    }
    periods = []
    for settings in _simulations(study, context):
        with log.attempt():
            periods.append(_period(model, settings, study))
    log.raise_errors()
    return varied, tuple(periods)


def _simulations(study: Settings, context: Context) -> Iterator[Settings]:
    """The `simulation` block as it stands in each period."""
    entry = context.document.entries.get(("simulation", ""))
    entry = entry or Entry("simulation", "", study.entry.place)
    if "periods" not in study:
        yield Settings(entry, context)
        return
    node = study.entry.settings["periods"]
    listed = isinstance(study.values["periods"], Items)
    for index in range(len(study["periods"])):
        period = entry.copy()
        period.settings["start"] = syntax.Pick(node.place, node, index) if listed else node
        yield Settings(period, context)


def _period(model: Model, settings: Settings, study: Settings) -> Model:
    simulation = build_simulation(settings, model.horizon)
    first, steps = simulation.first_step, simulation.steps
    if steps is None:
        end = end_of_data(model, first)
        if end is None or len(study.get("periods", ())) > 1:
            if study.entry.damaged:
                raise already_reported()
            message = f"{study.entry.title} needs a `length`"
            raise study.entry.place.error(message, "add a line like `length = 30 d`")
        steps = max(end - first, 1)
    first, steps = first - simulation.warm_up_steps, steps + simulation.warm_up_steps
    place = settings.place("start" if "start" in settings else "length")
    if errors := coverage_errors(model, first, steps):
        raise InputError(
            error.model_copy(update={"span": place.span, "related": (error.span,)})
            for error in errors
        )
    filling = Log()
    warn_of_filling(model, first, steps, filling)
    warnings = (*settings.context.log.warnings, *filling.warnings)
    return model.model_copy(update={"simulation": simulation, "warnings": warnings})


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
