"""Logging of errors that no one expected."""

import traceback
from pathlib import PurePath

import structlog

log = structlog.get_logger()


def trace_of(error: BaseException) -> list[str]:
    """Types and places only. An exception's text may quote a secret or personal data."""
    lines: list[str] = []
    cause: BaseException | None = error
    while cause is not None and len(lines) < 200:
        lines.append(type(cause).__qualname__)
        for frame, line in traceback.walk_tb(cause.__traceback__):
            path = PurePath(*PurePath(frame.f_code.co_filename).parts[-3:])
            lines.append(f"{path}:{line} in {frame.f_code.co_name}")
        cause = cause.__cause__ or cause.__context__
    return lines


def log_unexpected(error: BaseException) -> None:
    log.error("unexpected_error", trace=trace_of(error))
