from decimal import Decimal

import pytest

from planbridge.domain.money import Money
from planbridge.domain.validation import check_money


@pytest.mark.parametrize(
    ("amount", "code", "minor"),
    [
        ("19.99", "USD", 1999),
        ("50000.00", "COP", 5_000_000),
        ("25000000.00", "COP", 2_500_000_000),
        ("1000", "JPY", 1000),
        ("1.234", "KWD", 1234),
        ("9999999999999999999999999999.99", "USD", 10**30 - 1),
    ],
)
def test_minor_units_follow_iso_4217(amount, code, minor):
    assert Money.of(Decimal(amount), code).minor == minor
    assert f"{Money.from_minor(minor, code).amount:f}" == amount


@pytest.mark.parametrize(
    ("given", "code", "shown"), [("5", " usd ", "5.00"), ("1000.00", "jpy", "1000")]
)
def test_an_amount_takes_its_currencys_decimals(given, code, shown):
    money = Money.of(Decimal(given), code)
    assert (str(money.amount), money.currency_code) == (shown, code.strip().upper())


@pytest.mark.parametrize(
    ("amount", "code", "field"),
    [
        ("1000.50", "JPY", "amount"),
        ("0.001", "USD", "amount"),
        ("-1", "USD", "amount"),
        ("1", "DOLLAR", "currencyCode"),
        ("1", "XAU", "currencyCode"),
    ],
)
def test_an_impossible_amount_is_invalid_and_never_rounded(amount, code, field):
    money = Money.of(Decimal(amount), code)
    assert money.amount == Decimal(amount)
    assert [(p.code, p.field) for p in check_money(money, ())] == [("INVALID", (field,))]


@pytest.mark.parametrize("amount", ["NaN", "Infinity", "1e999999"])
def test_a_vendors_non_number_is_not_money(amount):
    with pytest.raises(ValueError, match="finite"):
        Money.of(Decimal(amount), "USD")
