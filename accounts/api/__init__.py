"""The base of the API: authentication, throttling, errors and idempotency."""
