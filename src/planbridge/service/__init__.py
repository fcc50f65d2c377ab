"""What every call goes through: access, validation, idempotency, cache and fan-out."""
