"""How long one waits: from an edit to its diagnostics, and for the quick commands to end."""

import asyncio
import statistics
import subprocess
import sys
import time

import pandas as pd
from lsprotocol import types
from pygls.lsp.client import LanguageClient

from ufls_dsl.shipped_files import shipped_folder

REPEATS = 21
MODELS = shipped_folder("models")
UFLS = [sys.executable, "-m", "ufls_dsl.cli"]
# By name: the file, the text replaced, what replaces it, and how many diagnostics follow.
EDITS = {
    "gb2030.ufls, a new value": ("gb2030.ufls", "35 GW", "35.{} GW", 0),
    "gb2030.ufls, a wrong unit": ("gb2030.ufls", "35 GW", "35.{} GWh", 1),
    "gb2030.ufls, half a line": ("gb2030.ufls", "35 GW", "35.{} *", 1),
    "gb_fleet.ufls, which it includes": ("gb_fleet.ufls", "47 GBP", "47.{} GBP", 0),
}


async def edit_seconds():
    """Through a real client, from sending the text to receiving its diagnostics."""
    client, published = LanguageClient("benchmark", "1"), asyncio.Queue()

    @client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def receive(params):
        published.put_nowait(params)

    async def diagnostics(version):
        while (params := await published.get()).version != version:
            pass
        return params.diagnostics

    began, seconds = time.perf_counter(), {}
    await client.start_io(*UFLS, "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    for name, (file, old, new, expected) in EDITS.items():
        uri, text = (MODELS / file).as_uri(), (MODELS / file).read_text("utf-8")
        item = types.TextDocumentItem(uri, "ufls", 0, text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        await diagnostics(0)
        seconds.setdefault("start the server, and check gb2030.ufls", [time.perf_counter() - began])
        for version in range(1, REPEATS + 1):
            document = types.VersionedTextDocumentIdentifier(version, uri)
            change = types.TextDocumentContentChangeWholeDocument(
                text.replace(old, new.format(version))
            )
            began = time.perf_counter()
            client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
            assert len(await diagnostics(version)) == expected
            seconds.setdefault(f"edit {name}", []).append(time.perf_counter() - began)
        closed = types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri))
        client.text_document_did_close(closed)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return seconds


def command_seconds(*command):
    began = time.perf_counter()
    assert subprocess.run(command, capture_output=True).returncode in (0, 1)
    return time.perf_counter() - began


def measure() -> pd.DataFrame:
    """Time on the clock. The commands take turns with a peer, which shows the machine's speed."""
    seconds = asyncio.run(edit_seconds())
    commands = {
        "ufls --help": [*UFLS, "--help"],
        "ufls fmt --check gb2030.ufls": [*UFLS, "fmt", "--check", MODELS / "gb2030.ufls"],
        "peer: import pandas": [sys.executable, "-c", "import pandas"],
    }
    for _ in range(REPEATS):
        for name, command in commands.items():
            seconds.setdefault(name, []).append(command_seconds(*command))
    rows = [
        (name, *(round(1000 * of(times)) for of in (min, statistics.median, max)))
        for name, times in seconds.items()
    ]
    return pd.DataFrame(rows, columns=["what", "least_ms", "median_ms", "most_ms"])
