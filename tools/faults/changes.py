"""The keyed changes to a contract: how each is set up, and how its effect is counted."""

from planbridge.backends import registry
from planbridge.backends.capabilities import Operation, Support
from tests.inputs import usd
from tools.external import Failed
from tools.faults.writes import BACKENDS

SKIP, UNSKIP = Operation.CONTRACT_SKIP, Operation.CONTRACT_UNSKIP
LINES, CHARGE = Operation.CONTRACT_CHANGE_LINES, Operation.CONTRACT_CHARGE_NOW
OPERATIONS = (SKIP, UNSKIP, LINES, CHARGE)
CREATE = Operation.CONTRACT_CREATE
ACCEPT, BILL, DECLINE, CANCEL = "accept", "bill", "decline", "cancel"
"""What happens at a vendor itself, by the name of the simulator's method."""

_SKIPS_TO_UNDO = 2
"""More than one, so that an unskip that is applied twice shows."""


def _local(contract):
    skips = contract.get("skipped_cycles", 0)
    brought_forward = not contract["next_billing_at"].startswith("2099")
    return {SKIP: skips, UNSKIP: -skips, LINES: len(contract["lines"]), CHARGE: brought_forward}


def _appstle(contract):
    skips = sum(order["status"] == "SKIPPED" for order in contract["orders"])
    return {
        SKIP: skips,
        UNSKIP: -skips,
        LINES: sum(line["quantity"] for line in contract["lines"]),
        CHARGE: sum(order["attemptCount"] for order in contract["orders"]),
    }


def _fluid(subscription):
    return {
        SKIP: subscription["skipped_count"],
        UNSKIP: -subscription["skipped_count"],
        LINES: subscription["variant_id"] == 2002,
        CHARGE: subscription["decline_count"] == 0,
    }


def _reorder(subscription):
    return {LINES: subscription["pending_update_data"] is not None}


_COUNTERS = {"local": _local, "appstle": _appstle, "fluid": _fluid, "reorder": _reorder}


def counter(backend, operation, record):
    """A number, read from the stored record, that rises by one each time the change is applied.

    Where a second time leaves no trace, the judge sees it among the vendor's requests instead.
    """
    try:
        return int(_COUNTERS[backend](record)[operation])
    except KeyError:
        raise Failed(f"{__name__} cannot count {operation} on {backend}.") from None


def declared():
    """Each backend and keyed change that the capabilities allow."""
    return [
        (backend, operation)
        for backend in BACKENDS
        for operation in OPERATIONS
        if _capabilities(backend).allows(operation)
    ]


async def make_possible(gateway, vendors, contract, operation):
    """Brings a new contract to where the change applies. Gives the mutation's arguments, and
    the steps that it took."""
    backend, arguments, steps = contract["backend"], {"id": contract["id"]}, ()
    if operation is UNSKIP:
        for _ in (steps := (SKIP,) * _SKIPS_TO_UNDO):
            await gateway.ok(SKIP.value, **arguments)
    if operation is CHARGE and backend == "fluid":  # It charges at once only to retry.
        vendors.sandbox.simulators[backend].decline(contract["externalId"])
        steps = (DECLINE,)
    return arguments | (_line_change(contract) if operation is LINES else {}), steps


def _line_change(contract):
    """A new line where the backend takes one, and otherwise another variant."""
    backend, [line] = contract["backend"], contract["lines"]
    variant = {"variantId": line["variantId"].replace("2001", "2002")}
    if _capabilities(backend).rule(f"{LINES}.add").support is Support.NONE:
        return {"update": [variant | {"lineId": line["id"]}]}
    return {"add": [variant | {"unitPrice": usd("5.00")}]}


def _capabilities(backend):
    return registry.backend_class(backend).capabilities
