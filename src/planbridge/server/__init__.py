"""The HTTP application. `app` assembles it from `endpoint`, `telemetry` and `explorer`.

`process` runs it under uvicorn.
"""

BODY_ARRIVED = "planbridge.body_arrived"
"""A key that `process` sets in a request's ASGI scope once it has received the whole body."""
