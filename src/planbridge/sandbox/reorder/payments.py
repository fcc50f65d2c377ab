"""Payment collections and sessions, with Medusa's built-in provider that accepts anything."""

from decimal import Decimal

from planbridge.sandbox.base import Refusal
from planbridge.sandbox.reorder import carts, inputs
from planbridge.sandbox.reorder.state import PAYMENT_PROVIDER, State
from planbridge.sandbox.reorder.wire import Call, Json, find, nulls, only, raw, reply


def new_collection(state: State, currency: str, amount: Decimal) -> Json:
    collection = {
        "id": state.new_id("pay_col_"),
        "currency_code": currency,
        "amount": amount,
        "status": "not_paid",
        "payment_sessions": [],
        **nulls("authorized_amount captured_amount refunded_amount completed_at metadata"),
        **state.stamps(),
    }
    state.payment_collections[collection["id"]] = collection
    return collection


def authorize(state: State, collection: Json) -> None:
    collection |= {"status": "authorized", "authorized_amount": collection["amount"]}
    collection |= {"captured_amount": carts.ZERO, "refunded_amount": carts.ZERO}
    for session in collection["payment_sessions"]:
        session |= {"status": "authorized", "authorized_at": state.now()}
        session["payment"] = {"id": state.new_id("pay_")}


def capture(state: State, collection: Json) -> None:
    authorize(state, collection)
    collection |= {"status": "completed", "captured_amount": collection["amount"]}
    collection["completed_at"] = state.now()


def _answer(collection: Json) -> Json:
    return {"payment_collection": only(collection, "id currency_code amount payment_sessions")}


def create_collection(state: State, call: Call) -> Json:
    cart = find(state.carts, call.body(inputs.NewCollection).cart_id, "Cart")
    if not cart["payment_collection_id"]:
        total = carts.totals(cart)["total"]
        cart["payment_collection_id"] = new_collection(state, cart["currency_code"], total)["id"]
    return _answer(state.payment_collections[cart["payment_collection_id"]])


def create_session(state: State, call: Call) -> Json:
    """A new session replaces the collection's earlier ones."""
    given = call.body(inputs.NewSession)
    collection = find(state.payment_collections, call.path["id"], "Payment collection")
    if given.provider_id != PAYMENT_PROVIDER:
        # The real server fails the same way, without naming the cause.
        error = dict.fromkeys(("code", "type"), "unknown_error")
        raise Refusal(reply(error | {"message": "Something went wrong."}, 500))
    session = {
        "id": state.new_id("payses_"),
        **only(collection, "currency_code amount"),
        **given.model_dump(),
        "raw_amount": raw(collection["amount"]),
        "payment_collection_id": collection["id"],
        "status": "pending",
        "context": {},
        "metadata": {},
        **nulls("authorized_at payment deleted_at"),
        **state.stamps(),
    }
    collection["payment_sessions"] = [session]
    return _answer(collection)
