// Amounts are decimal strings, and stay exact: a Number would lose cents.

const decimals = (amount) => amount.split(".")[1]?.length ?? 0;

/** Intl reads a string digit for digit. The gateway has already chosen the number of decimals. */
export function formatMoney({ amount, currencyCode }) {
  return new Intl.NumberFormat(undefined, {
    style: "currency",
    currency: currencyCode,
    minimumFractionDigits: decimals(amount),
    maximumFractionDigits: decimals(amount),
  }).format(amount);
}

/** How much less `paid` is than `usual`. Null if it is no less, or in another currency. */
export function saving(usual, paid) {
  if (usual.currencyCode !== paid.currencyCode) return null;
  const scale = Math.max(decimals(usual.amount), decimals(paid.amount));
  const units = ({ amount }) =>
    BigInt(amount.replace(".", "") + "0".repeat(scale - decimals(amount)));
  const saved = units(usual) - units(paid);
  if (saved <= 0n) return null;
  const digits = saved.toString().padStart(scale + 1, "0");
  const amount = scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return { amount, currencyCode: usual.currencyCode };
}
