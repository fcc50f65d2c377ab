"""Supercycle's prices, which are whole numbers with no currency."""

from dataclasses import dataclass
from decimal import Decimal

from planbridge.domain.money import EXACT, Money


@dataclass(frozen=True, slots=True)
class Cents:
    currency_code: str
    per_unit: int

    def to_money(self, cents: Decimal | None) -> Money | None:
        if cents is None:
            return None
        return Money.of(EXACT.divide(cents, self.per_unit), self.currency_code)

    def of(self, money: Money) -> int:
        return int(EXACT.multiply(money.amount, self.per_unit))

    def holds(self, amount: Decimal) -> bool:
        cents = EXACT.multiply(amount, self.per_unit)
        return cents < 2**63 and cents == int(cents)
