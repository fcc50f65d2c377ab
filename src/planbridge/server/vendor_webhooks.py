"""`POST /webhooks/{backend}`. A webhook only queues a read of its contracts, which a job makes.
Its body holds personal data and its headers may hold the secret, so neither is stored or logged."""

from collections.abc import Callable

import structlog
from cachetools import TTLCache
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from planbridge.backends.webhooks import Hint, Webhook, WebhookRefused
from planbridge.domain.errors import Failure, VendorBadResponse
from planbridge.server.endpoint.protocol import Rejected, read_body
from planbridge.server.telemetry.request_info import request_info
from planbridge.service.events.watcher import Watcher
from planbridge.service.gateway import Gateway
from planbridge.service.incidents import log_unexpected

_LONGEST_ID = 512

log = structlog.get_logger()


class VendorWebhooks:
    def __init__(self, gateway: Gateway, count: Callable[[str, str], None]) -> None:
        """`count` is given each webhook's backend and outcome."""
        self._gateway = gateway
        self._count = count
        # Anyone can send a bad webhook, so each cause is logged once a minute at most.
        self._logged: TTLCache[tuple[str, str], bool] = TTLCache(
            100, 60, lambda: gateway.clock().timestamp()
        )

    async def respond(self, request: Request) -> Response:
        watcher = self._gateway.watchers.get(request.path_params["backend"])
        if not (watcher and (secret := watcher.backend.settings.webhook_secret)):
            return _answer(404, "unknown", "No backend of that name has a webhook_secret.")
        name, headers = watcher.backend.name, None
        try:
            hints = await self._receive(request, watcher, secret.get_secret_value())
            status, outcome, cause = 200, "queued" if hints else "ignored", None
        except Rejected as rejected:
            status, outcome, cause = rejected.status, "refused", str(rejected.failure)
            headers = dict(rejected.headers)
        except WebhookRefused as refusal:
            status, outcome, cause = 401, "refused", str(refusal)
        except VendorBadResponse:  # Sending it again would not help.
            status, outcome, cause = 200, "unreadable", "The body names no contract."
        except Failure:
            status, outcome, cause = 503, "failed", "It could not be queued. Send it again."
        except Exception as error:
            log_unexpected(error)
            status, outcome, cause = 500, "failed", "The gateway failed. Send it again."
        self._count(name, outcome)
        if cause and (name, cause) not in self._logged:
            self._logged[name, cause] = True
            log.warning(f"vendor_webhook_{outcome}", backend=name, cause=cause)
        return _answer(status, outcome, cause, headers)

    async def _receive(self, request: Request, watcher: Watcher, secret: str) -> list[Hint]:
        body = await read_body(request.scope, request.receive, self._gateway.config.limits)
        webhook = Webhook(request_info(request.scope).headers, body, self._gateway.clock())
        hints = list(watcher.backend.read_webhook(webhook, secret))
        if not all(_could_be_an_id(hint.contract_id) for hint in hints):
            raise VendorBadResponse("A contract's id could not be read.")
        await watcher.hint(hints)
        return hints


def _could_be_an_id(text: str) -> bool:
    return 0 < len(text) <= _LONGEST_ID and text.isprintable()


def _answer(
    status: int, outcome: str, cause: str | None, headers: dict[str, str] | None = None
) -> Response:
    return JSONResponse(
        {"status": outcome} | ({"message": cause} if cause else {}), status, headers
    )
