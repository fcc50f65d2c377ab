"""Sends a response's head and body in one system call and one packet, where uvicorn takes two."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class CorkedProtocol(HttpToolsProtocol):
    def connection_made(self, transport: Any) -> None:
        corked: Any = _Corked(transport)
        super().connection_made(corked)


class _Corked:
    """Holds a write back until the next one, or until the event loop's next turn."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._call_soon = asyncio.get_running_loop().call_soon
        self._held: bytes | None = None
        self.is_closing = transport.is_closing

    def write(self, data: bytes) -> None:
        if self._held is None:
            self._held = data
            self._call_soon(self._flush)
        else:
            self._flush(data)

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self, more: bytes = b"") -> None:
        held, self._held = self._held, None
        if held is not None and not self.is_closing():
            self._transport.write(held + more)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)
