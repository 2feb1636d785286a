"""Checks an open file. One that is only part of a model is checked in a model that includes it."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.language.document import Document
from ufls_dsl.language.loading import check_source
from ufls_dsl.lsp.buffers import Buffer
from ufls_dsl.lsp.includers import includers
from ufls_dsl.lsp.inputs import Inputs, KeptColumns, KeptTables

_INCLUDERS_TRIED = 5


@dataclass(frozen=True)
class Analysis:
    buffer: Buffer
    root: Path  # the model's main file
    diagnostics: tuple[Diagnostic, ...]
    document: Document | None
    inputs: Inputs

    @property
    def is_partial(self) -> bool:
        return any(one.message.startswith("the model has no `") for one in self.diagnostics)


def analyse(buffer: Buffer, buffers: Collection[Buffer]) -> Analysis:
    inputs = Inputs([*buffers, buffer])
    own = analyse_from(buffer.path, buffer, inputs)
    if own.is_partial:
        for root in islice(includers(buffer.path, inputs), _INCLUDERS_TRIED):
            if not (whole := analyse_from(root, buffer, inputs)).is_partial:
                return whole
    return own


def analyse_from(root: Path, buffer: Buffer, inputs: Inputs) -> Analysis:
    document = None
    try:
        tables, columns = KeptTables(inputs), KeptColumns(inputs)
        diagnostics, document = check_source(inputs.read(root), inputs.read, tables, columns)
    except InputError as error:
        diagnostics = error.diagnostics
    except Exception as error:  # no diagnostics at all would look like a valid model
        logging.getLogger(__name__).exception("checking %s", root)
        hint = "this is a fault in ufls; please report it with the file"
        diagnostics = (Diagnostic(message=f"the check failed: {error!r}", hint=hint),)
    return Analysis(buffer, root, diagnostics, document, inputs)
