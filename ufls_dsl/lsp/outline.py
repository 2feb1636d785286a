"""A file's blocks and their lines, as the editor's outline."""

from lsprotocol import types
from lsprotocol.types import SymbolKind

from ufls_dsl.language.source import Place
from ufls_dsl.lsp.buffers import Coordinates
from ufls_dsl.lsp.structure import Statement

_SHOWN = 80  # characters of a name or a value
_KINDS = {"let": SymbolKind.Variable, "include": SymbolKind.File, "for": SymbolKind.Namespace}


def outline(block: Statement, where: Coordinates) -> list[types.DocumentSymbol]:
    return [_symbol(statement, where) for statement in block.body or ()]


def _symbol(statement: Statement, where: Coordinates) -> types.DocumentSymbol:
    whole = name = statement.head
    source, detail = whole.source, ""
    kinds = [token.type for token in statement.tokens]
    if statement.body is not None:
        whole = Place(source, whole.start, min(statement.inside.stop, len(source.text)))
    elif "_EQUALS" in kinds[1:4] and kinds[0] != "_EQUALS":
        sign = kinds.index("_EQUALS")
        name = whole.to(statement.tokens[sign - 1].value)
        detail = source.text[statement.tokens[sign].value.end : whole.end]
    plain = SymbolKind.Property if statement.body is None else SymbolKind.Struct
    return types.DocumentSymbol(
        name=_short(name.text) or "?",
        detail=_short(detail),
        kind=_KINDS.get(statement.kind, plain),
        range=where.range(whole),
        selection_range=where.range(name),
        children=outline(statement, where) or None,
    )


def _short(text: str) -> str:
    text = " ".join(text[: _SHOWN * 10].split())
    return text if len(text) <= _SHOWN else text[: _SHOWN - 1] + "…"
