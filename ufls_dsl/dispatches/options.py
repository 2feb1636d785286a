"""The options that may follow a file's name, as in `week.xlsx#sheet=March,dayfirst=true`."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.unmatched import listing
from ufls_dsl.series import ReadOptions

OPTIONS = tuple(name for name in ReadOptions.model_fields if name not in ("column", "sum", "where"))
_NEXT_OPTION = re.compile(r",\s*(?=\w+\s*=)")
_DURATION = re.compile(r"(\d+(?:\.\d+)?) ?(s|min|h)")
_NAMED_IN_HINT = re.compile(rf"`({'|'.join(OPTIONS)})(?: = ([^`]+))?`")
_EXAMPLES = {"dayfirst": "true", "timezone": "Europe/London", "sheet": "NAME", "delimiter": "tab"}
_NO_OPTIONS = "Only a file takes options, so mend the frame in pandas"


def split_options(given: Path) -> tuple[Path, ReadOptions]:
    """A file whose own name has a `#` is taken as it is. `FILE#NAME` names a sheet."""
    text = str(given)
    marks = [at for at, letter in enumerate(text) if letter == "#" and _exists(text[:at])]
    if _exists(text) or not marks:
        return given, ReadOptions()
    path, written = Path(text[: marks[-1]]), text[marks[-1] + 1 :]
    options = {}
    for part in _NEXT_OPTION.split(written):
        name, equals, value = (each.strip() for each in part.partition("="))
        name, value = (name, value.strip("\"'")) if equals else ("sheet", name)
        if name not in OPTIONS:
            hint = f"the options are {', '.join(OPTIONS)}"
            raise InputError.of(f"a dispatch has no option {listing([name])}", hint)
        options[name] = _value(name, value)
    return path, ReadOptions.model_validate(options)


def _exists(path: str) -> bool:
    return os.access(path, os.F_OK)  # which, unlike `Path.exists`, never raises


def _value(name: str, text: str) -> object:
    value: object = text
    if name == "interval":
        found = _DURATION.fullmatch(text)
        value = float(found[1]) / {"s": 3600, "min": 60, "h": 1}[found[2]] if found else ()
    elif name in ("time", "header") and text == "false":
        value = False
    elif name == "time":
        value = tuple(int(each) if each.isdecimal() else each for each in text.split("+"))
    elif name == "sheet" and re.fullmatch(r"\d\d?", text):
        value = int(text)
    elif name == "fill" and text != "zero":
        raise InputError.of(f"a dispatch cannot be filled with `{text}`", "only `zero` is allowed")
    try:
        return getattr(ReadOptions.model_validate({name: value}), name)
    except ValidationError:
        hint = "give it as for `csv(...)`, as in `dayfirst=true`, `marks=end` or `interval=30min`"
        raise InputError.of(f"the option `{name}` cannot be `{text}`", hint) from None


@contextmanager
def saying_where_options_go(file: str | None) -> Iterator[None]:
    """The readers' hints name options of `csv(...)`, which a dispatch takes after its name."""
    try:
        yield
    except InputError as error:
        first, *others = error.diagnostics
        if not (named := _NAMED_IN_HINT.search(first.hint)):
            raise
        value = (named[2] or _EXAMPLES.get(named[1], "VALUE")).replace('"', "")
        where = f"An option follows the file's name, as in `{file}#{named[1]}={value}`"
        hint = f"{first.hint}. {where if file else _NO_OPTIONS}"
        raise InputError([first.model_copy(update={"hint": hint}), *others]) from None
