"""One server for all the tests, driven over its standard streams as VS Code would."""

import asyncio
import sys

import pytest_asyncio
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

BASE = """\
system grid { frequency = 50 Hz; max_deviation = 0.8 Hz }
demand { power = 1 GW }
let gas_price = 47 EUR/MWh
service primär { delivery = 10 s }
generator 火力 { capacity = 2 GW; provides primär up to 1 GW }
generator "𠮷 2" { capacity = 1 GW }
"""
# The server exits with an error if it has ever imported a solver.
SERVER = """
import sys
from ufls_dsl.cli import main
code = main(["lsp"])
sys.exit(code or " ".join({"cvxpy", "highspy", "pyscipopt", "clarabel"} & set(sys.modules)) or 0)
"""


@pytest_lsp.fixture(config=ClientServerConfig([sys.executable, "-c", SERVER]), scope="session")
async def client(lsp_client: LanguageClient):
    capabilities = client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()
    assert lsp_client._server.returncode == 0


def utf16(text):
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class Editor:
    """Files are named within one folder, which holds `base.ufls`. A `|` in a text is the cursor."""

    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.version = client, folder, {}, 0
        self.save("base.ufls", BASE)

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def save(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    async def type(self, text, name="m.ufls"):
        """Make this the unsaved text of a file, and wait for its diagnostics."""
        before = text.partition("|")[0].replace("\r\n", "\n").split("\n")
        self.position = types.Position(len(before) - 1, utf16(before[-1]))
        self.document, text = types.TextDocumentIdentifier(self.uri(name)), text.replace("|", "", 1)
        self.version += 1
        if name in self.texts:
            changed = types.VersionedTextDocumentIdentifier(self.version, self.uri(name))
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(changed, [change])
            )
        else:
            item = types.TextDocumentItem(self.uri(name), "ufls", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        self.client.diagnostics.pop(self.uri(name), None)
        await self.until(lambda: self.uri(name) in self.client.diagnostics)
        return self.problems(name)

    async def until(self, condition):
        async with asyncio.timeout(60):
            while not condition():
                await asyncio.sleep(0.002)

    def problems(self, name):
        return list(self.client.diagnostics.get(self.uri(name), ()))

    def close(self, name):
        document = types.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))
        del self.texts[name]

    async def ask(self, request, params, *more):
        return await getattr(self.client, f"text_document_{request}_async")(
            params(self.document, *more)
        )

    async def completions(self):
        return await self.ask("completion", types.CompletionParams, self.position)

    async def hover(self):
        return await self.ask("hover", types.HoverParams, self.position)

    async def definition(self):
        return await self.ask("definition", types.DefinitionParams, self.position)

    async def outline(self):
        return await self.ask("document_symbol", types.DocumentSymbolParams)

    async def formatting(self):
        options = types.FormattingOptions(2, False)
        return await self.ask("formatting", types.DocumentFormattingParams, options)

    async def fixes(self):
        here = types.Range(self.position, self.position)
        return await self.ask(
            "code_action", types.CodeActionParams, here, types.CodeActionContext([])
        )

    def split(self, where, name="m.ufls"):
        """The text before, within and after a range, counted here in UTF-16."""
        text = self.texts.get(name) or (self.folder / name).read_text("utf-8")
        lines, units = text.split("\n"), text.encode("utf-16-le")
        start, end = (
            2 * (sum(utf16(line) + 1 for line in lines[: at.line]) + at.character)
            for at in (where.start, where.end)
        )
        return [part.decode("utf-16-le") for part in (units[:start], units[start:end], units[end:])]

    def applied(self, edit):
        before, _, after = self.split(edit.range)
        return before + edit.new_text + after


@pytest_asyncio.fixture(loop_scope="session")
async def editor(client, tmp_path):
    editor = Editor(client, tmp_path / "a modèl")
    yield editor
    for name in list(editor.texts):
        editor.close(name)
    assert list(client.messages) == []  # where the server reports a fault of its own
