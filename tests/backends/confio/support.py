"""Inputs and readings that the Confío tests share."""

from planbridge.sandbox.confio import ConfioSimulator
from tests.inputs import MONTHLY, plan_input

STORE = f"stores/{ConfioSimulator.STORE}/subscription-plans"
BUYER = {
    "email": "ana@example.com",
    "firstName": "Ana",
    "lastName": "Prueba",
    "phone": "+573000000000",
}


def cop(amount):
    return {"amount": amount, "currencyCode": "COP"}


def priced_plan(product="1001", **option):
    terms = {"billingInterval": MONTHLY, "price": cop("50000")} | option
    return plan_input("Café", product) | {"options": [terms]}


def contract_input(plan, **fields):
    return {"customer": BUYER, "optionId": plan["options"][0]["id"], **fields}


def calls(requests):
    """Each request as method, path within the store's plans, query and body."""
    found = []
    for request in requests:
        assert request.headers["authorization"] == f"Bearer {ConfioSimulator.TOKEN}"
        before, _, path = request.path.partition(STORE)
        assert before == "/v1/"
        found.append((request.method, path, request.query, request.json))
    return found
