"""The routes and the keys that guard them."""

from base64 import b64encode
from collections.abc import Callable
from datetime import UTC, datetime
from html import escape
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from planbridge.sandbox.base import Refusal, Simulator
from planbridge.sandbox.reorder import (
    carts,
    checkout,
    offers,
    orders,
    payments,
    products,
    renewals,
    subscriptions,
)
from planbridge.sandbox.reorder.state import State
from planbridge.sandbox.reorder.wire import Call, Json, decode, refusal, reply

Handler = Callable[[State, Call], Json]

_ROUTES: dict[str, Handler] = {
    "GET /store/regions": products.list_store_regions,
    "GET /store/products/{id}": products.get_product,
    "GET /store/products/{id}/subscription-offer": offers.store_offer,
    "POST /store/carts": carts.create_cart,
    "GET /store/carts/{id}": carts.get_cart,
    "POST /store/carts/{id}": carts.update_cart,
    "POST /store/carts/{id}/line-items": carts.add_line,
    "POST /store/carts/{id}/line-items/{line_id}": carts.update_line,
    "GET /store/shipping-options": carts.shipping_options,
    "POST /store/carts/{id}/shipping-methods": carts.add_shipping_method,
    "POST /store/payment-collections": payments.create_collection,
    "POST /store/payment-collections/{id}/payment-sessions": payments.create_session,
    "POST /store/carts/{id}/sync-subscription-pricing": checkout.sync_pricing,
    "POST /store/carts/{id}/subscribe": checkout.subscribe,
    "POST /store/carts/{id}/complete": checkout.complete,
    "GET /admin/regions": products.list_regions,
    "POST /admin/products": products.create_product,
    "GET /admin/subscription-offers": offers.list_offers,
    "POST /admin/subscription-offers": offers.create_offer,
    "GET /admin/subscription-offers/{id}": offers.get_offer,
    "POST /admin/subscription-offers/{id}": offers.update_offer,
    "POST /admin/subscription-offers/{id}/toggle": offers.toggle_offer,
    "GET /admin/subscriptions": subscriptions.list_subscriptions,
    "GET /admin/subscriptions/{id}": subscriptions.get_subscription,
    "POST /admin/subscriptions/{id}/pause": subscriptions.pause,
    "POST /admin/subscriptions/{id}/resume": subscriptions.resume,
    "POST /admin/subscriptions/{id}/cancel": subscriptions.cancel,
    "GET /admin/orders/{id}": orders.get_order,
    "GET /admin/orders/{id}/subscription-summary": subscriptions.order_summary,
    "GET /admin/renewals": renewals.list_renewals,
    "POST /admin/renewals/{id}/force": renewals.force,
}


class ReorderSimulator(Simulator, State):
    """A Medusa shop with the Reorder plugin. `State` lists its records and controls.

    Nobody signs in: a cart gets its customer from its `email`. Medusa's own products, orders,
    payments and shipping options carry only their main fields.
    """

    kind = "reorder"
    PUBLISHABLE_KEY = "pk_sandbox_not_a_real_key"
    SECRET_KEY = "sk_sandbox_not_a_real_key"

    def __init__(self, clock: Callable[[], datetime] = lambda: datetime.now(UTC)) -> None:
        Simulator.__init__(self, clock)
        State.__init__(self)

    def settings(self, base_url: str) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "base_url": base_url,
            "publishable_key": self.PUBLISHABLE_KEY,
            "secret_key": self.SECRET_KEY,
        }

    def routes(self) -> list[Route]:
        return [self._route(line, handler) for line, handler in _ROUTES.items()]

    def unknown_route(self, request: Request, status: int) -> Response:
        """Express answers an unknown path and an unknown method alike, in HTML."""
        text = escape(f"No route for {request.method} {request.url.path}")
        return HTMLResponse(f"<!DOCTYPE html>\n<html><body><pre>{text}</pre></body></html>\n", 404)

    def _route(self, line: str, handler: Handler) -> Route:
        method, path = line.split()
        check_key = self._check_secret if path.startswith("/admin") else self._check_publishable

        async def endpoint(request: Request) -> Response:
            body = decode(await request.body(), request.headers.get("content-type", ""))
            check_key(request)
            return reply(handler(self, Call(request.path_params, request.query_params, body)))

        return Route(path, endpoint, methods=[method])

    def _check_publishable(self, request: Request) -> None:
        if request.headers.get("x-publishable-api-key") != self.PUBLISHABLE_KEY:
            message = "Send a valid publishable key in the x-publishable-api-key header"
            raise refusal(400, "not_allowed", message)

    def _check_secret(self, request: Request) -> None:
        """After `Basic`, the key may be bare or encoded, with or without its colon."""
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        encoded = (b64encode(f"{self.SECRET_KEY}{end}".encode()).decode() for end in ("", ":"))
        if scheme.lower() != "basic" or token not in (self.SECRET_KEY, *encoded):
            raise Refusal(reply({"message": "Unauthorized"}, 401))
