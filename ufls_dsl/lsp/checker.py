"""Keeps each open file's diagnostics up to date, on a thread of its own."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from ufls_dsl.lsp.analysis import Analysis, analyse
from ufls_dsl.lsp.buffers import Buffer, Coordinates
from ufls_dsl.lsp.problems import problems_by_uri

T = TypeVar("T")
_POLL_S = 1.0  # not every editor reports changes on disk, and none does outside its project


class Checker:
    """Edits that come during a check are checked together after it."""

    def __init__(self, server: LanguageServer) -> None:
        self.buffers: dict[str, Buffer] = {}  # the last edited comes last
        self.analyses: dict[str, Analysis] = {}
        self._server = server
        self._published: dict[str, list[types.Diagnostic]] = {}
        self._thread = ThreadPoolExecutor(1)
        self._edited = asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates(self._server.workspace.position_codec, self.buffers.values())

    def put(self, buffer: Buffer) -> None:
        self.buffers.pop(buffer.uri, None)
        self.buffers[buffer.uri] = buffer
        self._task = self._task or asyncio.create_task(self._keep_checking())
        self._edited.set()

    def close(self, uri: str) -> None:
        self.buffers.pop(uri, None)
        self.analyses.pop(uri, None)
        self._publish()
        self._edited.set()

    async def in_turn(self, work: Callable[[], T]) -> T:
        """The readers of data files are not safe for two threads."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    async def refresh(self, uri: str) -> Analysis | None:
        """Check the file, unless nothing that its last check read has changed."""
        buffer, last = self.buffers.get(uri), self.analyses.get(uri)
        buffers = list(self.buffers.values())
        if buffer is None:
            return None
        if last and last.buffer is buffer and not last.inputs.have_changed(buffers):
            return last
        analysis = await self.in_turn(lambda: analyse(buffer, buffers))
        if uri in self.buffers:
            self.analyses[uri] = analysis
            self._publish(buffer)
        return analysis

    async def _keep_checking(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._edited.wait(), _POLL_S)
            self._edited.clear()
            for uri in reversed(list(self.buffers)):
                try:
                    await self.refresh(uri)
                except Exception:  # the other files, and later edits, must still be checked
                    logging.getLogger(__name__).exception("checking %s", uri)
                if self._edited.is_set():
                    break

    def _publish(self, checked: Buffer | None = None) -> None:
        # What another model found in an older text would stand at the wrong lines.
        buffers = list(self.buffers.values())
        current = [
            one
            for one in self.analyses.values()
            if one.buffer is checked or not one.inputs.have_changed(buffers)
        ]
        found = problems_by_uri(current, self.coordinates)
        waiting = self.analyses.keys() - {one.buffer.uri for one in current}
        own = [checked.uri] if checked else []
        for uri in [*sorted((found.keys() | self._published.keys()) - waiting - set(own)), *own]:
            problems = found.get(uri, [])
            if uri in own or problems != self._published.get(uri, []):
                version = checked.version if checked and uri in own else None
                self._published[uri] = problems
                self._server.text_document_publish_diagnostics(
                    types.PublishDiagnosticsParams(uri, problems, version)
                )
