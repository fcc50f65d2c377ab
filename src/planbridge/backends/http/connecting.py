"""What all outgoing connections share: whom they trust, and how their faults are named."""

import os
import socket
import ssl
from functools import cache

import httpx

# Under the five seconds after which many servers close an idle connection. A write sent on a
# connection that is being closed has an unknown outcome.
KEEPALIVE_SECONDS = 4


class ReplyTooLarge(httpx.TransportError):
    def __init__(self) -> None:
        super().__init__("the reply is too large")


def why_not_connected(error: BaseException) -> str:
    """Fixed text, since an error's own may quote a proxy's address or password."""
    match error:
        case ssl.SSLCertVerificationError():
            return "the TLS certificate was refused; SSL_CERT_FILE can name a private CA"
        case ssl.SSLError():
            return "the TLS handshake failed"
        case socket.gaierror():
            return "the host name was not found"
        case TimeoutError():
            return "connecting timed out"
    return "the connection was refused or closed"


def tls_context() -> ssl.SSLContext:
    """Raises `httpx.ConnectError`."""
    return _tls_trusting(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))


@cache
def _tls_trusting(file: str | None, folders: str | None) -> ssl.SSLContext:
    """httpx reads the two variables itself. They are arguments so that they key the cache."""
    if folders and not file and not any(map(os.path.isdir, folders.split(os.pathsep))):
        raise httpx.ConnectError("SSL_CERT_DIR names no folder")
    try:
        return httpx.create_ssl_context()
    except ssl.SSLError:
        raise httpx.ConnectError("SSL_CERT_FILE holds no certificate in PEM form") from None
    except OSError:
        raise httpx.ConnectError("SSL_CERT_FILE names no file that can be read") from None
