"""The settings of one block, evaluated and checked one by one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from typing import Any

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import syntax
from ufls_dsl.language.document import Document
from ufls_dsl.language.energy_units import warn_of_energy_units
from ufls_dsl.language.entries import Entry
from ufls_dsl.language.evaluation import Evaluator
from ufls_dsl.language.mistakes import Log, already_reported
from ufls_dsl.language.row_evaluation import RowEvaluator
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import Blank, Nothing, Value


@dataclass(frozen=True)
class Context:
    """What the building of one model draws on."""

    document: Document
    evaluator: Evaluator
    log: Log
    _peeked: dict[int, Value] = dataclass_field(default_factory=dict)  # by the node's id

    @classmethod
    def of(cls, document: Document, log: Log) -> "Context":
        lets = {name: let.value for name, let in document.lets.items()}
        return cls(document, RowEvaluator(lets, log, document.excuses, document.tables), log)

    def absent(self, kind: str) -> "Settings":
        """The settings of a block that the model does not have."""
        document = self.document
        return Settings(Entry(kind, "", document.origin, has_bad_line=document.excuses(kind)), self)

    def value(self, node: syntax.Node | None, words: bool = False) -> Value | None:
        """None for a value that is not given, or that is `none`."""
        if node is None:
            return None
        value = self._peeked.pop(id(node), None) or self.evaluator.evaluate(node, words)
        return None if isinstance(value, Nothing) else value

    def peek(self, node: syntax.Node | None) -> Value | None:
        """Evaluate early and in silence. A mistake is reported later, when `value` is called."""
        with suppress(InputError):
            if node is not None:
                value = self._peeked[id(node)] = self.evaluator.evaluate(node)
                return value
        return None


class Settings:
    """A setting with a mistake is logged and left out, so that the others are still checked."""

    def __init__(self, entry: Entry, context: Context) -> None:
        self.entry, self.context = entry, context
        self.values: dict[str, Value] = {}
        self._read: dict[str, Any] = {}
        self._fields = KINDS[entry.kind].fields
        self._failed = set(entry.settings)
        for name, node in entry.settings.items():
            with context.log.attempt():
                field = self._fields[name]
                if (value := context.value(node, field.words)) is not None:
                    self._read[name] = field.read(value, name)
                    self.values[name] = value
                    warn_of_energy_units(name, value, context.log)
                self._failed.remove(name)
        for name, field in self._fields.items():
            if field.required and self.lacks(name) and not entry.is_empty_ufls:
                self._failed.add(name)
                context.log.add(self._missing(name, field.required))

    def __contains__(self, name: str) -> bool:
        return name in self._read

    def __getitem__(self, name: str) -> Any:
        if name not in self._read:
            raise already_reported()
        return self._read[name]

    def convert(self, name: str, change: Callable[[Any], Any]) -> None:
        """Replace a value by `change(value)`. If that raises, the setting counts as failed."""
        self._failed.add(name)
        with self.context.log.attempt():
            self._read[name] = change(self._read.pop(name))
            self._failed.remove(name)

    def get(self, name: str, default: Any = None) -> Any:
        """A setting or its default. Raises if it may have been lost to a mistake."""
        return default if self.lacks(name) else self[name]

    def lacks(self, name: str) -> bool:
        """Whether the setting is surely absent, and not merely lost to a mistake."""
        return name not in self._read and name not in self._failed and not self.entry.has_bad_line

    def place(self, name: str) -> Place:
        return self.values[name].place if name in self.values else self.entry.place

    def error(self, name: str, message: str, hint: str, *related: str) -> InputError:
        others = [self.place(other) for other in related if other in self]
        return self.place(name).error(message, hint, *others)

    def refuse_both(self, first: str, second: str, at: str) -> None:
        """`at` is the one of the two that the error points to."""
        if first in self and second in self:
            message = f"`{first}` and `{second}` cannot both be given"
            other = second if at == first else first
            raise self.error(at, message, "remove one, or set it to `none`", other)

    def need_either(self, first: str, second: str, example: str) -> None:
        """`example` is a value for the first."""
        if self.lacks(first) and self.lacks(second):
            message = f"{self.entry.title} needs `{first}` or `{second}`"
            raise self.entry.place.error(message, f"add a line like `{first} = {example}`")

    def need_with(self, name: str, needed: str, hint: str) -> None:
        if name in self and self.lacks(needed):
            raise self.error(name, f"`{name}` needs `{needed}`", hint)

    def fields(self) -> dict[str, Any]:
        """The values as read, by their fields in the IR. Raises if any setting had a mistake."""
        if self._failed or self.entry.has_bad_line:
            raise already_reported()
        declared = {name: self._fields[name].declaration for name in self._read}
        given = {one.attribute: self._read[name] for name, one in declared.items() if one.is_field}
        named = {"name": self.entry.name} if KINDS[self.entry.kind].named else {}
        return given | named | self.positions()

    def positions(self) -> dict[str, Any]:
        place = self.entry.place
        spans = {name: value.place.span for name, value in self.values.items()}
        span = None if place is self.context.document.origin else place.span
        return {"span": span, "setting_spans": spans}

    def _missing(self, name: str, example: str) -> InputError:
        entry, line = self.entry, f"{name}{'' if name == 'require' else ' ='} {example}"
        if name in entry.settings:
            value = self.context.evaluator.evaluate(entry.settings[name], self._fields[name].words)
            if isinstance(value, Blank):
                message = f"{entry.title} needs `{name}`, but this cell is blank"
                return value.place.error(message, "fill it, or leave the row out with `where`")
        if entry.place is not self.context.document.origin:
            return entry.place.error(f"{entry.title} needs `{name}`", f"add a line like `{line}`")
        heading = f"{entry.kind} NAME" if KINDS[entry.kind].named else entry.kind
        hint = f"add one like `{heading} {{ {line} }}`"
        return entry.place.error(f"the model has no `{entry.kind}` block", hint)
