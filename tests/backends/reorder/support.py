import json
from base64 import b64encode

from planbridge.sandbox.base import Fault

OFFERS = "/admin/subscription-offers"
SUBSCRIPTIONS = "/admin/subscriptions"
MONTHLY = {"count": 1, "unit": "MONTH"}
FORTNIGHTLY = {"count": 2, "unit": "WEEK"}


def option(interval=MONTHLY, **fields):
    return {"billingInterval": interval, **fields}


def off(value, kind="PERCENTAGE", **fields):
    return [{"type": kind, "value": value, **fields}]


def plan_input(*options, product="prod_1001", variant=None, **fields):
    products = [{"productId": product, "variantId": variant}]
    return {"name": "Regular", "options": list(options), "products": products, **fields}


def sent(vendor):
    """The requests since the last call, as a line and a body. Each must carry its one key."""
    requests = list(vendor.requests)
    vendor.requests.clear()
    secret = "Basic " + b64encode(f"{vendor.SECRET_KEY}:".encode()).decode()
    for request in requests:
        keys = request.headers.get("authorization"), request.headers.get("x-publishable-api-key")
        admin = request.path.startswith("/admin/")
        assert keys == ((secret, None) if admin else (None, vendor.PUBLISHABLE_KEY))
    return [(f"{r.method} {r.path}?{r.query_string}".rstrip("?"), r.json) for r in requests]


def answer(vendor, body, **where):
    vendor.inject(Fault(status=200, body=json.dumps(body).encode()), **where)


def places(problems):
    return [(problem.get("code"), ".".join(problem["field"] or ())) for problem in problems]
