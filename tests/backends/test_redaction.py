import json
from decimal import Decimal

from planbridge.backends.redaction import redact_record, redact_text


def test_a_record_keeps_its_terms_and_loses_secrets_and_people():
    record = {
        "id": 9007199254740993,
        "displayName": "Monthly",
        "customer_id": 7,
        "customer": {"name": "A Shopper"},
        "subscription_token": "sb_1",
        "acceptanceUrl": "https://checkout.example/secret",
        "rows": [{"deliveryAddress1": "12 Alder Row", "text": "key-123456789012 of a@example.com"}],
        "details": json.dumps({"phone": "5550100", "quantity": 2}),
    }
    assert redact_record(json.dumps(record).encode(), ["key-123456789012"]) == {
        "id": 9007199254740993,
        "displayName": "Monthly",
        "customer_id": 7,
        "customer": "[redacted]",
        "subscription_token": "[redacted]",
        "acceptanceUrl": "[redacted]",
        "rows": [{"deliveryAddress1": "[redacted]", "text": "[redacted] of [redacted]"}],
        "details": '{"phone":"[redacted]","quantity":2}',
    }


def test_an_amount_keeps_every_digit():
    assert redact_record(b'{"price": 12345678901234567.89}') == {
        "price": Decimal("12345678901234567.89")
    }


def test_dates_and_ids_survive_a_customers_numbers():
    record = {"createdAt": "2027-01-15T12:00:00Z", "id": "gid://shopify/ProductVariant/2001"}
    assert redact_record(json.dumps(record).encode(), ["01", "2001"]) == record


def test_a_phone_number_goes_with_or_without_its_country_code():
    text = redact_text("bad 3000000000 / 573000000000", ["+573000000000"])
    assert text == "bad [redacted] / [redacted]"
