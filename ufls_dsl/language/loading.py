"""The stages in order: text, syntax tree, document, values, IR."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path

from ufls_dsl.argument_checks import checked_path, wrong_kind
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.ir import Model, Study
from ufls_dsl.language import limits, readers
from ufls_dsl.language.assembly.data import DataFiles
from ufls_dsl.language.assembly.model import build_model
from ufls_dsl.language.assembly.studies import build_study
from ufls_dsl.language.document import Document
from ufls_dsl.language.draft import Draft
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.includes import Read, read_statements
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.overrides import override_lines
from ufls_dsl.language.parser import parse_value
from ufls_dsl.language.paths import parse_override
from ufls_dsl.language.rows import Tables
from ufls_dsl.language.settings import Context
from ufls_dsl.language.source import Source, check_size, read_source
from ufls_dsl.language.unit_hints import currency_in, in_currency
from ufls_dsl.series.frames import frames_of

Overrides = Iterable[str] | Mapping[str, object]
Data = Mapping[str, object] | None


def load_model(path: str | PathLike[str], overrides: Overrides = (), *, data: Data = None) -> Model:
    """Read a model file. Each override is `PATH=VALUE`, as for `--set`. Studies are ignored."""
    return _built(*_context(read_source(checked_path("path", path)), overrides, data), DataFiles())


def parse_model(
    text: str,
    overrides: Overrides = (),
    *,
    data: Data = None,
    path: str | PathLike[str] | None = None,
) -> Model:
    """Read a model from text. Messages name `path`, and files are found relative to it."""
    if not isinstance(text, str):
        raise wrong_kind("text", text, "the text of a model", "to read a file, use `load`")
    name = Path("<model>") if path is None else checked_path("path", path)
    check_size(str(name), len(text), limits.FILE_BYTES)
    return _built(*_context(Source(str(name), text, name.parent), overrides, data), DataFiles())


def load_studies(
    path: Path | str, overrides: Overrides = (), *, data: Data = None
) -> tuple[Study, ...]:
    """Read every study in a file, and build and check all of their cases."""
    context, draft = _context(read_source(checked_path("path", path)), overrides, data)
    studies = _studies(context, draft, DataFiles())
    if not studies:
        hint = "add one like `study NAME { vary PATH = [VALUE, ...] }`"
        raise InputError.of(f"`{path}` has no `study` block", hint)
    return studies


def check_source(
    source: Source, read: Read, tables: Tables, files: DataFiles
) -> tuple[tuple[Diagnostic, ...], Document | None]:
    """The errors or else the warnings, and the blocks. A file with studies is checked as those."""
    document = None
    try:
        context, draft = _context(source, (), None, read, tables)
        document = context.document
        if not document.of_kind("study"):
            return _built(context, draft, files).warnings, document
        cases = (case for study in _studies(context, draft, files) for case in study.cases)
        warnings = (one for case in cases for model in case.periods for one in model.warnings)
        return tuple(dict.fromkeys(warnings)), document
    except InputError as error:
        return error.diagnostics, document


def parse_quantity(text: str, unit: str, what: str) -> float:
    """A command-line value such as `1.8GW`, as a number of `unit`. `what` names the option."""
    value = Evaluator({}, Log(), lambda _: False).evaluate(parse_value(Source(what, text)))
    number = readers.signed(unit)(value, what)
    return number * 100 if unit == "%" else number


def _context(
    source: Source,
    overrides: Overrides,
    data: Data,
    read: Read = read_source,
    tables: Tables | None = None,
) -> tuple[Context, Draft]:
    log, (name, lines) = Log(), override_lines(overrides)
    source.frames = {} if data is None else frames_of(data)
    empty, statements = read_statements(source, log, read)
    empty.tables = tables or empty.tables
    given = (Source(name, text, frames=source.frames) for text in lines)
    draft = Draft(empty, statements, log.attempt_each(parse_override, given))
    return Context.of(draft.document(log, {}), log), draft


@contextmanager
def _hints_in_its_currency(context: Context) -> Iterator[None]:
    """A hint may be written before the line that shows the model's currency has been read."""
    try:
        yield
    except InputError as error:
        named, document = context.evaluator.currency, context.document
        places = [document.origin, *(entry.place for entry in document.entries.values())]
        texts = dict.fromkeys(place.source.text for place in places)
        currency = named.text if named else currency_in(texts)
        raise type(error)(in_currency(one, currency) for one in error.diagnostics) from None


@contextmanager
def _all_data_named(draft: Draft) -> Iterator[None]:
    """After a typo in a name, the model would read a file in place of the data that was given."""
    found: list[Diagnostic] = []
    try:
        yield
    except InputError as error:
        if not draft.empty.origin.source.frames:
            raise
        found += error.diagnostics
    texts = {line.place.source.text for line in (*draft.statements, *draft.overrides)}
    for name, frame in draft.empty.origin.source.frames.items():
        is_named = any(f"{mark}{name}{mark}" in text for text in texts for mark in "\"'")
        if not is_named and not frame.was_read:
            hint = f'write `csv("{name}", unit = MW)` or `table("{name}")`, or leave it out'
            found.append(Diagnostic(message=f"the model never reads {frame}", hint=hint))
    if found:
        raise InputError(found)


def _built(context: Context, draft: Draft, files: DataFiles) -> Model:
    with _hints_in_its_currency(context), _all_data_named(draft):
        model = build_model(context, files)
    return model.model_copy(update={"warnings": tuple(context.log.warnings)})


def _studies(context: Context, draft: Draft, files: DataFiles) -> tuple[Study, ...]:
    build = partial(build_study, base=context, draft=draft, files=files, runs=[])
    with _hints_in_its_currency(context), _all_data_named(draft):
        studies = context.log.attempt_each(build, context.document.of_kind("study"))
        context.log.raise_errors()
    return tuple(studies)
