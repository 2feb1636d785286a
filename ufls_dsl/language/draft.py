"""A model's statements before `for` loops are unrolled, so a study can vary its `let` names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ufls_dsl.language import syntax
from ufls_dsl.language.document import Document, Lets
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.paths import assign


@dataclass(frozen=True)
class Draft:
    """A `let` may choose the table or the rows of a `for`, and so decide which blocks exist."""

    empty: Document
    statements: Sequence[syntax.Node]
    overrides: Sequence[syntax.Setting]

    def document(self, log: Log, later: Lets) -> Document:
        """`later` has the values that a study will give to `let` names."""
        document = self.empty.copy()
        document.add_statements(self.statements, log, {**lets_set_by(self.overrides), **later})
        for override in self.overrides:
            with log.attempt():
                assign(document, override.path, override.value)
        return document


def lets_set_by(lines: Iterable[syntax.Node]) -> Lets:
    lets = {}
    for line in lines:
        match line:
            case syntax.Let() | syntax.Setting(path=[syntax.Name(text="let"), _]):
                name = line.name if isinstance(line, syntax.Let) else line.path[1]
                lets[name.text] = line.value
    return lets
