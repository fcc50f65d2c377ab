"""Renewals. The simulator runs no timed job: a renewal happens when it is forced."""

from planbridge.sandbox.reorder import carts, inputs, listing, orders, payments, schedule
from planbridge.sandbox.reorder.state import State
from planbridge.sandbox.reorder.subscriptions import customer_name, search_texts
from planbridge.sandbox.reorder.wire import Call, Json, find, nulls, only, refusal

_SORTS = {k: k for k in ("scheduled_for", "created_at", "updated_at", "processed_at", "status")}


def _item(state: State, renewal: Json) -> Json:
    subscription = state.subscriptions[renewal["subscription_id"]]
    order = state.orders.get(renewal["generated_order_id"])
    return {
        **only(renewal, "id status scheduled_for updated_at"),
        "subscription": {
            "subscription_id": subscription["id"],
            **only(subscription, "reference status"),
            "customer_name": customer_name(subscription),
            **only(subscription["product_snapshot"], "product_title variant_title sku"),
        },
        "effective_scheduled_for": schedule.effective(subscription, renewal["scheduled_for"]),
        "last_attempt_status": renewal["status"] if renewal["processed_at"] else None,
        "last_attempt_at": renewal["processed_at"],
        "approval": {"required": False, **nulls("status decided_at decided_by reason")},
        "generated_order": order and {"order_id": order["id"], **only(order, "display_id status")},
    }


def list_renewals(state: State, call: Call) -> Json:
    query = call.query(inputs.RenewalSearch)
    rows = (
        row
        for row in state.renewals.values()
        if listing.matches(row, query, "subscription_id generated_order_id")
        and (not query.status or row["status"] in query.status)
        and listing.within(row["scheduled_for"], query.scheduled_from, query.scheduled_to)
        and listing.mentions(query, *search_texts(state.subscriptions[row["subscription_id"]]))
    )
    return listing.page("renewals", rows, query, _SORTS, lambda row: _item(state, row))


def _order(state: State, subscription: Json) -> str:
    """Repeats the first cart at today's price, without its discount."""
    cart = state.carts[subscription["cart_id"]]
    price = state.variants[subscription["variant_id"]]["prices"][cart["currency_code"]]
    change = {"unit_price": price, "adjustments": []}
    change["metadata"] = {"renewal_source_cart_id": cart["id"]}
    again = cart | {"items": [line | change for line in cart["items"]]}
    collection = payments.new_collection(state, cart["currency_code"], carts.totals(again)["total"])
    payments.capture(state, collection)
    order = orders.place(state, again, collection)
    order["subscription_id"] = subscription["id"]
    return str(order["id"])


def force(state: State, call: Call) -> Json:
    call.body(inputs.Reasoned)
    renewal = find(state.renewals, call.path["id"], "Renewal")
    subscription = state.subscriptions[renewal["subscription_id"]]
    due, now = renewal["scheduled_for"], state.now()
    # This route writes its own 409s, so they keep their cause and have no `code`.
    if renewal["status"] != "scheduled" or subscription["status"] not in schedule.RENEWING:
        raise refusal(409, "conflict", f"Renewal {renewal['id']} is not waiting to run")
    if subscription["is_trial"] and due < subscription["trial_ends_at"]:
        raise refusal(409, "conflict", f"Renewal {renewal['id']} falls within the trial")

    following = schedule.period_after(subscription, due)
    order_id = None if subscription["skip_next_cycle"] else _order(state, subscription)
    renewal |= {"status": "succeeded", "generated_order_id": order_id}
    renewal |= {"processed_at": now, "updated_at": now}
    subscription |= {"next_renewal_at": following, "skip_next_cycle": False}
    subscription |= {"last_renewal_at": now, "updated_at": now}
    schedule.plan_renewal(state, subscription)

    attempt = {"id": state.new_id(), "attempt_no": 1, "status": "succeeded", "order_id": order_id}
    attempt |= {"started_at": now, "finished_at": now}
    detail = {
        **_item(state, renewal),
        **only(renewal, "created_at processed_at"),
        **nulls("last_error pending_changes"),
        "attempts": [attempt | nulls("error_code error_message payment_reference")],
        "metadata": {"last_trigger_type": "manual"},
    }
    return {"renewal": detail}
