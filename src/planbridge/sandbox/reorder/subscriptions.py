"""The admin's view of subscriptions, and pause, resume and cancel."""

from planbridge.sandbox.reorder import inputs, listing, schedule
from planbridge.sandbox.reorder.offers import frequency_label
from planbridge.sandbox.reorder.state import State
from planbridge.sandbox.reorder.wire import Call, Json, conflict, find, only

_OWN_SORTS = (
    "created_at updated_at status frequency_interval frequency_value next_renewal_at "
    "trial_ends_at skip_next_cycle"
)
_SORTS = {key: key for key in _OWN_SORTS.split()} | {
    "customer_name": "customer_snapshot.full_name",
    "customer_email": "customer_snapshot.email",
    "product_title": "product_snapshot.product_title",
    "variant_title": "product_snapshot.variant_title",
    "discount_value": "pricing_snapshot.discount_value",
}


def customer_name(row: Json) -> str:
    """The admin routes put a placeholder where a guest has no name."""
    return row["customer_snapshot"]["full_name"] or "Unknown customer"


def _item(row: Json) -> Json:
    frequency = {"interval": row["frequency_interval"], "value": row["frequency_value"]}
    pricing, email = row["pricing_snapshot"], row["customer_snapshot"]["email"]
    return {
        **only(row, "id reference status next_renewal_at skip_next_cycle updated_at"),
        "customer": {"id": row["customer_id"], "email": email, "full_name": customer_name(row)},
        "product": row["product_snapshot"],
        "frequency": frequency | {"label": frequency_label(**frequency)},
        "effective_next_renewal_at": schedule.effective(row, row["next_renewal_at"]),
        "trial": only(row, "is_trial trial_ends_at"),
        "discount": pricing and {k.removeprefix("discount_"): v for k, v in pricing.items()},
    }


def _detail(state: State, row: Json) -> Json:
    orders = [
        {"order_id": order["id"], **only(order, "display_id status created_at")}
        for order in state.orders.values()
        if order["subscription_id"] == row["id"]
    ]
    detail = {
        **_item(row),
        **only(row, "created_at started_at paused_at cancelled_at last_renewal_at"),
        **only(row, "shipping_address pending_update_data"),
        "initial_order": orders[0] if orders else None,
        "renewal_orders": orders[:0:-1],
        "payment_provider_id": row["payment_context"]["payment_provider_id"],
        "payment_method": None,
    }
    return {"subscription": detail}


def search_texts(row: Json) -> list[str | None]:
    goods = only(row["product_snapshot"], "product_title variant_title sku")
    return [
        row["reference"],
        *only(row["customer_snapshot"], "full_name email").values(),
        *goods.values(),
    ]


def list_subscriptions(state: State, call: Call) -> Json:
    query = call.query(inputs.SubscriptionSearch)
    rows = (
        row
        for row in state.subscriptions.values()
        if listing.matches(row, query, "customer_id product_id variant_id is_trial skip_next_cycle")
        and (not query.status or row["status"] in query.status)
        and listing.within(row["next_renewal_at"], query.next_renewal_from, query.next_renewal_to)
        and listing.mentions(query, *search_texts(row))
    )
    return listing.page("subscriptions", rows, query, _SORTS, _item)


def get_subscription(state: State, call: Call) -> Json:
    call.query(inputs.Find)
    return _detail(state, find(state.subscriptions, call.path["id"], "Subscription"))


def _in_status(state: State, call: Call, *statuses: str) -> Json:
    row = find(state.subscriptions, call.path["id"], "Subscription")
    if row["status"] not in statuses:
        raise conflict()
    return row


def _change(state: State, row: Json, **change: object) -> Json:
    row.update(change, updated_at=state.now())
    schedule.plan_renewal(state, row)
    return _detail(state, row)


def pause(state: State, call: Call) -> Json:
    """Takes effect at once, whatever date it is given."""
    given = call.body(inputs.Pause)
    row = _in_status(state, call, *schedule.RENEWING)
    return _change(state, row, status="paused", paused_at=given.effective_at or state.now())


def resume(state: State, call: Call) -> Json:
    """Takes effect at once; `resume_at` becomes the next renewal date."""
    given = call.body(inputs.Resume)
    row = _in_status(state, call, "paused")
    due = given.resume_at or row["next_renewal_at"]
    return _change(state, row, status="active", paused_at=None, next_renewal_at=due)


def cancel(state: State, call: Call) -> Json:
    """Cancels at once in both modes, and ignores the offer's minimum cycles."""
    given = call.body(inputs.Cancel)
    row = _in_status(state, call, "paused", *schedule.RENEWING)
    now = state.now()
    return _change(
        state,
        row,
        status="cancelled",
        cancelled_at=now,
        cancel_effective_at=row["next_renewal_at"] if given.effective_at == "end_of_cycle" else now,
        next_renewal_at=None,
    )


def order_summary(state: State, call: Call) -> Json:
    order = state.orders.get(call.path["id"], {})
    summary = None
    if row := state.subscriptions.get(order.get("subscription_id", "")):
        item = _item(row)
        summary = only(
            item, "id reference status discount next_renewal_at effective_next_renewal_at"
        )
        summary["frequency_label"] = item["frequency"]["label"]
    return {"summary": {"is_subscription_order": bool(summary), "subscription": summary}}
