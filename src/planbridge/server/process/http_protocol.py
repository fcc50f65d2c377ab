"""uvicorn's HTTP/1.1, with a limit on the size of a request's URL and headers."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from planbridge.server import BODY_ARRIVED

_HEAD_BYTES = 64 * 1024
_REASON = f"The request's URL and headers are over {_HEAD_BYTES} bytes.\n"
_TOO_LARGE = (
    "HTTP/1.1 431 Request Header Fields Too Large\r\ncontent-type: text/plain\r\n"
    f"content-length: {len(_REASON)}\r\nconnection: close\r\n\r\n{_REASON}"
).encode()


class HttpProtocol(HttpToolsProtocol):
    _head_bytes: int | None = 0
    """None while a body is being read."""

    def data_received(self, data: bytes) -> None:
        """Counts the bytes before httptools gets them, since it buffers a header of any size."""
        while self._head_bytes is not None and data and not self.transport.is_closing():
            room = _HEAD_BYTES - self._head_bytes
            if not room:
                self.transport.write(_TOO_LARGE)
                self.transport.close()
                return
            part, data = data[:room], data[room:]
            self._head_bytes += len(part)
            super().data_received(part)
        if data and not self.transport.is_closing():
            super().data_received(data)

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        self.scope[BODY_ARRIVED] = True  # type: ignore[literal-required]
        super().on_message_complete()
