"""The names that a model declares, in the open file and in those that it includes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lsprotocol.types import CompletionItemKind as Sort

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import syntax
from ufls_dsl.language.includes import read_statements
from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.source import Place, describe_cells
from ufls_dsl.language.unit_hints import currency_in
from ufls_dsl.lsp.analysis import Analysis
from ufls_dsl.lsp.inputs import Inputs
from ufls_dsl.lsp.structure import Statement
from ufls_dsl.lsp.words import Word, as_code

_SHOWN = 300  # characters of a declaration


@dataclass(frozen=True)
class _Declared:
    kind: str  # of block, or `let`, or `for`
    name: str
    place: Place
    text: str


class Names:
    """Those that can be seen from one statement. Of two alike, the nearer comes first."""

    def __init__(self, here: Statement, root: Path, inputs: Inputs, last: Analysis | None) -> None:
        statements: list[syntax.Node] = []
        with suppress(InputError):
            _, statements = read_statements(inputs.read(root), Log(), inputs.read)
        self._last = last
        self._around = {
            (token.value.source.text, token.value.start)
            for block in here.enclosing()
            for token in block.tokens[:2]
        }
        self._declared = list(self._within(statements, seen=True))[::-1]
        self._updates = [one for one in statements if isinstance(one, syntax.Let) and one.update]
        self.currency = currency_in(dict.fromkeys(one.place.source.text for one in statements))

    def of_kind(self, kind: str, then: str = "") -> list[Word]:
        sort = Sort.Variable if kind in ("let", "for") else Sort.Reference
        found = [one for one in self._declared if one.kind == kind] + self._from_tables(kind)
        return [
            Word(one.name, sort, kind, self._about(one), one.place, one.name and then)
            for one in found
        ]

    def columns(self, name: str) -> list[Word]:
        """Of the table whose rows the `for` of this name goes through."""
        for one in self._declared:
            if (one.kind, one.name) == ("for", name) and self._last:
                span = one.place.span
                columns = self._last.inputs.columns.get((span.file, span.line), [])
                return [Word(text, Sort.Field, "column", as_code(one.text)) for text in columns]
        return []

    def _about(self, one: _Declared) -> str:
        lines = [one.text]
        if one.kind == "let":
            updates = (let for let in self._updates if let.name.text == one.name)
            lines += [f"update {let.place.to(let.value.place).text}" for let in updates]
        return as_code("\n".join(line[:_SHOWN] + "…" * (len(line) > _SHOWN) for line in lines))

    def _within(self, statements: list[syntax.Node], seen: bool) -> Iterator[_Declared]:
        """Outer names first. A loop's `let` names and a case's lines are seen only from inside."""
        for line in statements:
            if isinstance(line, syntax.Let) and not line.update and seen:
                text = line.place.to(line.value.place).text
                yield _Declared("let", line.name.text, line.name.place, text)
            elif isinstance(line, syntax.Block) and not line.update:
                name = line.name or syntax.Name(line.place, "")
                yield _Declared(line.kind.text, name.text, name.place, _source_of(line))
        for line in statements:
            is_around = (line.place.source.text, line.place.start) in self._around
            if isinstance(line, syntax.Loop):
                if is_around:
                    text = line.place.to(line.table.place).text
                    yield _Declared("for", line.name.text, line.name.place, text)
                yield from self._within(line.body, is_around)
            elif isinstance(line, syntax.Block) and is_around:
                yield from self._within(line.body, True)

    def _from_tables(self, kind: str) -> list[_Declared]:
        """Computed names are known only from the last check."""
        entries = self._last.document.of_kind(kind) if self._last and self._last.document else []
        return [
            _Declared(kind, one.name, one.place, f"{one.place.text}  # {describe_cells(cells)}")
            for one in entries
            if (cells := one.place.cells)
        ]


def _source_of(block: syntax.Block) -> str:
    """Its heading, and the settings that it is declared with."""
    lines = [
        f"    {line.place.to(line.value.place).text}"
        for line in block.body[:20]
        if isinstance(line, syntax.Setting)
    ]
    return "\n".join([f"{block.place.text} {{", *lines, "}"]) if lines else block.place.text
