"""Reads a text file, whichever editor or shell saved it."""

import json
import re
from pathlib import Path

from planbridge.config.errors import SetupError


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise SetupError(
            f"{path}: there is no such file. Check the path, or make one with `planbridge init`."
        ) from None
    except IsADirectoryError:
        raise SetupError(f"{path}: is a folder. It must be a file.") from None
    except OSError as error:
        raise SetupError(f"{path}: cannot be read ({error.strerror}). Check its owner.") from None
    # Tells UTF-8, 16 and 32 apart, by a byte-order mark or by where the zero bytes fall.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _not_unicode(path, error.object[: error.start].decode(encoding, "replace")) from None
    if "\0" in text:  # Windows PowerShell's >> adds UTF-16 to a file of any encoding
        raise _not_unicode(path, text.partition("\0")[0])
    # Files that were joined have a byte-order mark at the start of a later line.
    return re.sub(r"(?m)^\ufeff+", "", re.sub(r"\r+\n|\r", "\n", text))


def _not_unicode(path: Path, before: str) -> SetupError:
    line = before.count("\n") + 1
    return SetupError(f"{path}: line {line}: is not UTF-8 text. Save the file as UTF-8.")
