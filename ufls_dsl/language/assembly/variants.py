"""The `case` blocks of a study, each applied to its own copy of the model."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ufls_dsl.language import syntax
from ufls_dsl.language.document import Document, Entry
from ufls_dsl.language.mistakes import Log, brief
from ufls_dsl.language.paths import Path, Words, assign, targets
from ufls_dsl.language.source import Place

_ONLY_CASE = "base"  # the name of the case in a study that declares none


@dataclass
class Variant:
    """A case before any value is varied. `pinned` holds the paths that it sets itself."""

    name: str
    document: Document
    pinned: dict[Words, Place] = field(default_factory=dict)

    def pins(self, path: Path) -> bool:
        """Whether the case sets this path, or removes the block that it leads into."""
        (words,) = targets(path)
        return any(words[:length] in self.pinned for length in range(1, len(words) + 1))


def build_variants(study: Entry, base: Document, log: Log) -> list[Variant]:
    variants = [_variant(name, case, base, log) for name, case in study.cases.items()]
    return variants or [Variant(_ONLY_CASE, base)]


def _variant(name: str, case: syntax.Block, base: Document, log: Log) -> Variant:
    variant = Variant(name, base.copy())
    lines = [line for line in case.body if isinstance(line, syntax.Setting)]
    others = [line for line in case.body if not isinstance(line, syntax.Setting)]
    variant.document.absorb(others, log, "in a `case`")
    updates = [line for statement in others for line in _as_paths(statement)]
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
