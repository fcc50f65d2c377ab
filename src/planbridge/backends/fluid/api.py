"""How to reach Fluid: the settings, the credentials and its numbered pages."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, TypeVar

from pydantic import AfterValidator, PositiveInt

from planbridge.backends.base import Batch, Window
from planbridge.backends.fluid import records
from planbridge.backends.limits import is_integer_id
from planbridge.backends.settings import Credential, VendorSettings
from planbridge.backends.vendor import VendorBackend
from planbridge.backends.wire import page_number
from planbridge.domain.errors import Problem

T = TypeVar("T")

LARGEST_PAGE = 100


def _host_label(company: str) -> str:
    label = company.strip().lower()
    if not re.fullmatch(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?", label):
        raise ValueError("must be only the first part of the host: acme for acme.fluid.app")
    return label


class FluidSettings(VendorSettings):
    token: Credential
    company: Annotated[str, AfterValidator(_host_label)] | None = None
    company_id: PositiveInt | None = None


class FluidApi(VendorBackend[FluidSettings]):
    def api_url(self) -> str:
        own = f"https://{self.settings.company or 'api'}.fluid.app"
        return f"{self.settings.base_url or own}/api"

    def headers(self) -> Mapping[str, str]:
        return {"authorization": f"Bearer {self.settings.token.get_secret_value()}"}


def could_exist(*ids: str | None) -> bool:
    """Whether each id is an integer. Fluid might ignore a filter with any other value."""
    return all(value is None or is_integer_id(value) for value in ids)


def page_query(window: Window) -> dict[str, int]:
    return {"page": page_number(window.token, 1), "per_page": min(window.size, LARGEST_PAGE)}


def as_batch(
    rows: Sequence[T],
    unreadable: Sequence[Problem],
    meta: records.Meta | None,
    window: Window,
    *,
    exact: bool,
) -> Batch[T]:
    asked, sent = page_query(window), len(rows) + len(unreadable)
    totals = (meta.pagination or meta) if meta else records.Pagination()
    if totals.total_pages is None:
        more = sent >= asked["per_page"]
    else:
        more = sent > 0 and asked["page"] < totals.total_pages
    following = str(asked["page"] + 1) if more else None
    return Batch(rows, following, totals.total_count if exact else None, unreadable)
