"""Fluid's subscription routes. Where Fluid leaves a reply untyped, `subscription` is assumed."""

from datetime import date, datetime, time
from typing import Any
from uuid import uuid4
from zoneinfo import ZoneInfo

from starlette.responses import Response
from starlette.routing import Route

from planbridge.sandbox.base import Refusal
from planbridge.sandbox.fluid import shapes
from planbridge.sandbox.fluid.company import COMPANY, Company, paginate, plan_price, plan_view
from planbridge.sandbox.fluid.search import search, stats
from planbridge.sandbox.wire import Call, Invalid, Record, advance, stamp

_USD = {"id": 1, "code": "USD", "name": "US Dollar", "symbol": "$", "rate": "1.0", "active": True}
_COUNTERS = ("attempts", "decline_count", "skipped_count", "successful_billing_cycles")
_FLAGS = ("digital", "auto_apply_points", "billing_cycle_limit_reached")
_UNSET = (
    "base_recurring_price",
    "last_bill_date",
    "cancelled_at",
    "next_retry_at",
    "last_failed_at",
    "next_ship_date",
    "last_ship_date",
    "failure_reason",
    "decline_category",
)
_LIST_ONLY = ("failure_reason", "decline_category")
_DETAIL_ONLY = ("subscription_skips",)


class SubscriptionRoutes(Company):
    def _subscription_routes(self) -> list[Route]:
        base = "/api/subscriptions"
        return [
            self.route("GET", base, self._list),
            self.route("POST", base, self._create),
            self.route("GET", base + "/{token}", self._show),
            self.route("PUT PATCH", base + "/{token}", self._update),
            self.route("POST", base + "/{token}/pause", self._pause),
            self.route("POST", base + "/{token}/resume", self._resume),
            self.route("POST", base + "/{token}/cancel", self._cancel),
            self.route("POST", base + "/{token}/skip_next_billing", self._skip),
        ]

    def _list(self, call: Call) -> Response:
        query = call.query(shapes.SubscriptionQuery)
        everything = [self._view(s, _DETAIL_ONLY) for s in self.subscriptions.values()]
        rows = search(everything, query, call.request.query_params, self.clock())
        page, pagination = paginate(rows, query.page, query.per_page)
        return self._envelope({"subscriptions": page}, pagination=pagination, stats=stats(rows))

    def _show(self, call: Call) -> Response:
        found = self.subscriptions.get(call.path("token")) or next(
            (s for s in self.subscriptions.values() if s["id"] == call.path_id("token")), None
        )
        customer_id = call.query(shapes.ShowQuery).customer_id
        if found is None or customer_id not in (None, found["customer_id"]):
            raise self._refusal(404, "No such subscription")
        return self._detail(found)

    def _create(self, call: Call) -> Response:
        fields = call.body(shapes.CreateBody).subscription
        record = fields.model_dump() | self._resolve(fields)
        record |= {
            "next_bill_date": self._bill_date(record, fields.next_bill_date),
            "id": next(self._ids),
            "subscription_token": f"sb_{uuid4().hex}",
            "created_at": stamp(self.clock()),
            "subscription_skips": [],
            **dict.fromkeys(_COUNTERS, 0),
            **dict.fromkeys(_FLAGS, False),
            **dict.fromkeys(_UNSET),
        }
        self.subscriptions[record["subscription_token"]] = record
        return self._detail(self._change(record), 201)

    def _update(self, call: Call) -> Response:
        record = self._subscription(call)
        try:
            fields = call.body(shapes.UpdateBody).subscription
        except Invalid as error:
            required = {f"subscription.{name}" for name in shapes.References.model_fields}
            if error.problems.keys() & {"subscription", *required}:
                raise Refusal(self.invalid(error, 400)) from None
            raise
        # Assumed: `metadata` is replaced whole.
        changes = fields.model_dump(exclude_unset=True, exclude={"next_bill_date"})
        changes |= self._resolve(fields, record)
        if fields.next_bill_date:
            changes["next_bill_date"] = self._bill_date(record, fields.next_bill_date)
        return self._detail(self._change(record, **changes))

    def _pause(self, call: Call) -> Response:
        query = call.query(shapes.PauseQuery)
        record = self._subscription(call, "pending", "active", "past_due")
        if query.next_bill_date and query.number_of_orders:
            raise Invalid({"number_of_orders": "cannot go with next_bill_date"})
        until = record["next_bill_date"]  # Assumed: an open-ended pause leaves the date alone.
        if query.next_bill_date:
            until = self._bill_date(record, query.next_bill_date)
        elif query.number_of_orders:
            until = self._later(record, query.number_of_orders)
        return self._detail(self._change(record, status="paused", next_bill_date=until))

    def _resume(self, call: Call) -> Response:
        day = call.query(shapes.ResumeQuery).next_bill_date
        record = self._subscription(call, "paused", "past_due")
        if day:
            due = self._bill_date(record, day)
        else:
            # Assumed: the plan's next date is the first one of the old schedule from today on.
            today, cycles = self._bill_date(record, self._today(record)), 0
            while (due := self._later(record, cycles)) < today:
                cycles += 1
        return self._detail(self._change(record, status="active", next_bill_date=due))

    def _cancel(self, call: Call) -> Response:
        record = self._subscription(call, "pending", "active", "paused", "past_due")
        return self._detail(self._change(record, status="cancelled"))

    def _skip(self, call: Call) -> Response:
        record = self._subscription(call, "active")
        plan = self._plan_of(record)
        # Assumed: the plan's skip rules bind the company's token too.
        if plan["allow_skipping"] is False:
            raise self._refusal(422, "The plan does not allow skipping")
        if plan["max_skips"] is not None and record["skipped_count"] >= plan["max_skips"]:
            raise self._refusal(422, "The plan's skips are used up")
        skip = {"id": next(self._ids), "skipped_date": record["next_bill_date"]}
        self._change(record, next_bill_date=self._later(record, 1))
        record["skipped_count"] += 1
        record["subscription_skips"].append(skip | {"unskipped_at": None, "reason": None})
        return self._detail(record)

    def _subscription(self, call: Call, *statuses: str) -> Record:
        """Finds by token alone. Assumed: an action in the wrong status, or repeated, is a 422."""
        record = self.subscriptions.get(call.path("token"))
        if record is None:
            raise self._refusal(404, "No such subscription")
        if statuses and record["status"] not in statuses:
            raise self._refusal(422, f"Not possible while the subscription is {record['status']}")
        return record

    def _resolve(self, ids: shapes.References, old: Record | None = None) -> Record:
        """Checks the five ids. The price is fixed when the plan or variant is chosen (assumed)."""
        plan = self.plans.get(ids.subscription_plan_id)
        found = [
            (product, variant)
            for product in self.products.values()
            for variant in product.variants
            if variant.id == ids.variant_id
        ]
        known = {
            "subscription_plan_id": plan is not None,
            "customer_id": ids.customer_id in self.customers,
            "variant_id": bool(found),
            "address_id": self.addresses.get(ids.address_id) == ids.customer_id,
            "payment_method_id": self.payment_methods.get(ids.payment_method_id) == ids.customer_id,
        }
        if plan is None or not all(known.values()):
            cause = "does not exist for this company and customer"
            raise Invalid({field: cause for field, ok in known.items() if not ok})
        product, variant = found[0]
        if old and (old["subscription_plan_id"], old["variant_id"]) == (plan["id"], variant.id):
            return {}
        return {
            "price": plan_price(plan, variant.price),
            "original_price": variant.price,
            "subscription_plan": plan,
            "variant": {
                "id": variant.id,
                "sku": f"SKU-{variant.id}",
                "title": variant.title,
                "price": str(variant.price),
                "currency_code": "USD",
                "product": {"id": product.id, "title": product.title, "sku": f"SKU-{product.id}"},
            },
        }

    def _plan_of(self, record: Record) -> Record:
        """A cancelled subscription outlives its plan, and keeps a copy of it."""
        copy: Record = record["subscription_plan"]
        return self.plans.get(record["subscription_plan_id"], copy)

    def _today(self, record: Record) -> date:
        return self.clock().astimezone(ZoneInfo(record["timezone"])).date()

    def _bill_date(self, record: Record, day: date) -> str:
        """Assumed: a date means midnight in the subscription's zone; no route takes a past one."""
        if day < self._today(record):
            raise Invalid({"next_bill_date": "cannot be in the past"})
        return stamp(datetime.combine(day, time(), ZoneInfo(record["timezone"])))

    def _later(self, record: Record, cycles: int) -> str:
        plan = self._plan_of(record)
        due = datetime.fromisoformat(record["next_bill_date"] or stamp(self.clock()))
        due = due.astimezone(ZoneInfo(record["timezone"]))
        return stamp(advance(due, cycles * plan["billing_interval"], plan["billing_interval_unit"]))

    def _change(self, record: Record, **changes: Any) -> Record:
        now = stamp(self.clock())
        record.update(changes, updated_at=now)
        cancelled = record["status"] == "cancelled"
        record["cancelled_at"] = (record["cancelled_at"] or now) if cancelled else None
        return record

    def _view(self, record: Record, without: tuple[str, ...]) -> Record:
        customer, plan = self.customers[record["customer_id"]], self._plan_of(record)
        hidden = {*without, *shapes.References.model_fields}
        return {key: value for key, value in record.items() if key not in hidden} | {
            "currency": _USD,
            "max_skips": plan["max_skips"],
            "subscription_plan": plan_view(plan),
            "customer": {
                "id": customer.id,
                "email": customer.email,
                "first_name": customer.first_name,
                "last_name": customer.last_name,
                "full_name": f"{customer.first_name} {customer.last_name}",
                "phone": None,
                "external_id": None,
            },
        }

    def _detail(self, record: Record, status: int = 200) -> Response:
        view, method = self._view(record, _LIST_ONLY), record["payment_method_id"]
        view |= {
            # Assumed: every key of the address and of the payment method but `id`.
            "address": {
                "id": record["address_id"],
                "name": view["customer"]["full_name"],
                "address1": f"{record['address_id']} Sample Street",
                "address2": None,
                "city": "Springfield",
                "state": "OR",
                "postal_code": "97477",
                "country_code": "US",
            },
            "payment_method": method and {"id": method, "payment_type": "card"},
            "company": COMPANY,
            "country": {"id": 1, "iso": "US", "name": "United States"},
            "orders": [],
            "subscription_discounts": [],
        }
        return self._envelope({"subscription": view}, status)
