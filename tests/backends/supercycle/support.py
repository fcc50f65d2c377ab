METHOD = "/api/v1/products/1001/subscription_method"
OPTIONS = f"{METHOD}/options"
MONTHLY = {"count": 1, "unit": "MONTH"}

MONTHLY_BODY = {
    "name": "Every month",
    "recurringPriceCents": 1999,
    "checkoutPriceCents": 1999,
    "billingInterval": "1.month",
    "minimumTerm": "0.month",
    "variantApplicationType": "all",
    "marketApplicationType": "all",
    "conditionApplicationType": "all",
}


def money(amount, currency="USD"):
    return {"amount": amount, "currencyCode": currency}


def option(**fields):
    return {"billingInterval": MONTHLY, "price": money("19.99"), **fields}


def plan_input(*options, product="1001", **fields):
    products = [{"productId": product}]
    return {"name": "Rent it", "options": list(options), "products": products, **fields}


def sent(vendor):
    """The requests since the last call, each as its path and body. All are authorised POSTs."""
    requests = list(vendor.requests)
    vendor.requests.clear()
    for request in requests:
        assert (request.method, request.query_string) == ("POST", "")
        assert request.headers["authorization"] == f"Bearer {vendor.TOKEN}"
    return [(request.path, request.json) for request in requests]


def places(problems):
    return [(problem.get("code"), ".".join(problem["field"] or ())) for problem in problems]
