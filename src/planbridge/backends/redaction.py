"""Keeps credentials and personal data out of the vendor text and records that are passed on."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec

from planbridge.domain.contracts import Address, Customer

REDACTED = "[redacted]"

_PATTERNS = re.compile(
    r"[\w.+%-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+"  # an email address
    r"|\+\d[\d ().-]{6,20}\d"  # a phone number
    r"|\b(?:Bearer|Basic) [\w.~+/=-]{16,}"
)
# By the words of a key, in any case style. All that is under such a key goes.
_PRIVATE_KEY = re.compile(
    r"token|secret|password|credential|authorization|api_?key|acceptance_?ur"
    r"|customer(?!_?id)|buyer|address|e_?mail|phone|(first|last|full)_?name|zip|postal"
    r"|payment_?(method|context)|instrument|^card|note|attributes|metadata|feedback|reason"
    r"|^orders?$|ur[il]$",
    re.IGNORECASE,
)
# Dates, ids and amounts, which a flat number or a postal code may happen to be part of.
_STRUCTURAL = re.compile(r"\d{4}-\d\d-\d\d(T[\d:.+Z-]+)?|gid://\S+|\d+\.\d+")
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


def personal_values(*people: Customer | Address | None) -> list[str]:
    return [
        value
        for person in filter(None, people)
        for name in person.__struct_fields__
        if name not in ("id", "country_code") and (value := getattr(person, name))
    ]


def redact_text(text: str, known: Iterable[str] = ()) -> str:
    """Removes what looks personal or secret, and each `known` value as a whole word."""
    text = _PATTERNS.sub(REDACTED, text)
    known = list(known)
    for phone in [value for value in known if re.fullmatch(r"\+[\d ().-]{8,}", value)]:
        digits = re.sub(r"\D", "", phone)
        known += [digits[cut:] for cut in range(4)]  # with or without the country's code
    for value in sorted(known, key=len, reverse=True):
        if len(value) > 1:
            # A long value is a secret or a street, and goes even from inside a word.
            edge = (r"(?<!\w)", r"(?!\w)") if len(value) < 12 else ("", "")
            text = re.sub(re.escape(value).join(edge), REDACTED, text, flags=re.IGNORECASE)
    return text


def redact_record(raw: bytes, secrets: Iterable[str] = ()) -> Any:
    """The vendor's JSON, decoded. A redacted key stays, so that the record keeps its shape."""
    return _redacted(_decode(raw), tuple(secrets)) if raw else None


@lru_cache(maxsize=2048)
def _is_private(key: str) -> bool:
    return _PRIVATE_KEY.search(key) is not None


def _redacted(value: Any, secrets: tuple[str, ...]) -> Any:
    if isinstance(value, dict):
        return {
            key: REDACTED
            if item and item is not True and _is_private(key)
            else _redacted(item, secrets)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_redacted(item, secrets) for item in value]
    if not isinstance(value, str):
        return value
    if value.startswith(("{", "[")):
        try:  # some vendors put JSON inside a string
            inner = _redacted(_decode(value), secrets)
        except msgspec.DecodeError:
            pass
        else:
            return msgspec.json.Encoder(decimal_format="number").encode(inner).decode()
    return value if _STRUCTURAL.fullmatch(value) else redact_text(value, secrets)
