"""The `case` blocks of a study, each applied to its own copy of the model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ufls_dsl.language import syntax
from ufls_dsl.language.document import Document, Lets
from ufls_dsl.language.draft import lets_set_by
from ufls_dsl.language.entries import Entry
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.paths import Path, Words, assign, targets
from ufls_dsl.language.source import Place

_ONLY_CASE = "base"  # the name of the case in a study that declares none

Base = Callable[[Lets, Log], Document]  # the model, given new values for some `let` names


@dataclass
class Variant:
    """A case before any value is varied. `pinned` holds the paths that it sets itself."""

    name: str
    document: Document
    lines: list[syntax.Node]
    base: Base
    pinned: dict[Words, Place] = field(default_factory=dict)

    def document_with(self, varied: Lets, log: Log) -> Document:
        """A copy, which is made anew if a varied `let` decides which blocks there are."""
        if self.document.structural_lets.isdisjoint(varied):
            return self.document.copy()
        return _variant(self.name, self.lines, self.base, varied, log).document

    def pins(self, path: Path) -> bool:
        """Whether the case sets this path, or removes the block that it leads into."""
        (words,) = targets(path)
        return any(words[:length] in self.pinned for length in range(1, len(words) + 1))


def build_variants(study: Entry, base: Base, log: Log) -> list[Variant]:
    cases = {name: case.body for name, case in study.cases.items()} or {_ONLY_CASE: []}
    return [_variant(name, body, base, {}, log) for name, body in cases.items()]


def _variant(name: str, body: list[syntax.Node], base: Base, varied: Lets, log: Log) -> Variant:
    lets = {**varied, **lets_set_by(body)}
    variant = Variant(name, base(lets, log), body, base)
    lines = [line for line in body if isinstance(line, syntax.Setting)]
    others = [line for line in body if not isinstance(line, syntax.Setting)]
    added = variant.document.add_statements(others, log, lets, "in a `case`")
    updates = [line for statement in added for line in _as_paths(statement)]
    for line in [*updates, *lines]:
        with log.attempt():
            for words in targets(line.path, line.value):
                if (first := variant.pinned.setdefault(words, line.place)) != line.place:
                    message = f"`{brief('.'.join(words))}` is set twice in this case"
                    raise line.place.error(message, "remove one", first)
    for line in lines:
        with log.attempt():
            assign(variant.document, line.path, line.value)
    return variant


def _as_paths(statement: syntax.Node) -> Iterator[syntax.Setting]:
    """The single values that an `update` sets, as a `case` would write them by path."""
    if isinstance(statement, syntax.Let) and statement.update:
        path = [syntax.Name(statement.place, "let"), statement.name]
        yield syntax.Setting(statement.place, path, statement.value)
    elif isinstance(statement, syntax.Block) and statement.update:
        block = [statement.kind, *([statement.name] if statement.name else [])]
        for line in statement.body:
            if isinstance(line, syntax.Setting):
                yield syntax.Setting(line.place, [*block, *line.path], line.value)
            elif isinstance(line, syntax.Provides):
                path = [*block, syntax.Name(line.place, "provides"), line.service]
                yield syntax.Setting(line.place, path, line.offer)
