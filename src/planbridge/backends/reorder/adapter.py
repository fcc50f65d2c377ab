"""The calls to a Medusa server that runs Reorder."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

from msgspec import UNSET
from msgspec.structs import replace

from planbridge.backends.base import Batch, Window
from planbridge.backends.host import Host
from planbridge.backends.http.client import Query, route
from planbridge.backends.http.replies import Reply
from planbridge.backends.reorder import cart_mapping, contract_mapping, plan_mapping, records
from planbridge.backends.reorder.capabilities import CAPABILITIES, STOREFRONT_CAPABILITIES
from planbridge.backends.settings import BaseUrl, Credential, VendorSettings
from planbridge.backends.steps import Steps
from planbridge.backends.vendor import VendorBackend
from planbridge.backends.wire import page_number, read_one, read_rows, timestamp
from planbridge.domain.carts import Cart
from planbridge.domain.contracts import Contract
from planbridge.domain.errors import (
    Conflict,
    Failure,
    Invalid,
    NotFound,
    Notice,
    Outcome,
    VendorAuth,
    VendorBadResponse,
    VendorRejected,
)
from planbridge.domain.listing import ContractFilter, PlanFilter, PlanSort
from planbridge.domain.offers import Offer, OfferTarget
from planbridge.domain.plans import (
    Option,
    OptionChanges,
    OptionDraft,
    OptionRef,
    Plan,
    PlanChanges,
    PlanDraft,
    PlanStatus,
)

_OFFERS = "/admin/subscription-offers"
_SUBSCRIPTIONS = "/admin/subscriptions"
_IS_ENABLED = {None: None, PlanStatus.ACTIVE: True, PlanStatus.INACTIVE: False}


class ReorderSettings(VendorSettings):
    base_url: BaseUrl
    publishable_key: Credential
    secret_key: Credential | None = None


class ReorderBackend(VendorBackend[ReorderSettings]):
    Settings = ReorderSettings
    capabilities = CAPABILITIES

    def __init__(self, name: str, settings: ReorderSettings, host: Host) -> None:
        super().__init__(name, settings, host)
        self.zone = UTC  # the plugin counts its dates in UTC, wherever the shop is
        self._store = {"x-publishable-api-key": settings.publishable_key.get_secret_value()}
        self._admin: dict[str, str] = {}
        if settings.secret_key:
            user = f"{settings.secret_key.get_secret_value()}:".encode()
            self._admin["authorization"] = f"Basic {b64encode(user).decode()}"
        else:
            self.capabilities = STOREFRONT_CAPABILITIES

    def api_url(self) -> str:
        return self.settings.base_url

    def headers(self) -> Mapping[str, str]:
        return {}  # each key goes only to its own routes

    def refusal(self, reply: Reply) -> Failure | None:
        if reply.status == 400 and b'"not_allowed"' in reply.body and b"ublishable" in reply.body:
            return VendorAuth(reply.message)
        # A missing object is a 404 in JSON. This one must not read as "no such plan".
        if reply.status == 404 and reply.body.lstrip().startswith(b"<"):
            cure = "Check base_url, and that the Reorder plugin is installed."
            return VendorRejected(f"{reply.message.rstrip('.')}. {cure}")
        if reply.status == 409:  # Medusa gives every conflict one text, which advises a retry
            return Conflict(f"{self.name} answered 409: the object's state does not allow this.")
        return super().refusal(reply)

    async def check(self) -> str:
        await self._get("/store/regions", {"limit": 1})
        if not self._admin:
            return "the publishable key works; plans and contracts need secret_key"
        await self.list_plans(PlanFilter(), None, Window(1))
        return "both keys work"

    # Plans and offers

    async def get_offer(self, target: OfferTarget) -> Offer:
        path = route("/store/products/{}/subscription-offer", target.product_id)
        reply = await self._get(path, {"variant_id": target.variant_id})
        return read_one(reply.body, partial(plan_mapping.to_offer, self.name, target))

    async def get_plan(self, plan_id: str) -> Plan:
        return self._plan(await self._get(route(_OFFERS + "/{}", plan_id)))

    async def list_plans(
        self, filter: PlanFilter, sort: PlanSort | None, window: Window
    ) -> Batch[Plan]:
        offset = page_number(window.token, 0)
        if filter.status not in _IS_ENABLED:
            return Batch((), total=0)
        query: Query = {
            "limit": window.size,
            "offset": offset,
            "order": sort.field.lower() if sort else "created_at",
            "direction": "desc" if sort and sort.descending else "asc",
            "is_enabled": _IS_ENABLED[filter.status],
            "product_id": filter.product_id,
        }
        page = (await self._get(_OFFERS, query)).json(records.AdminOfferPage)
        listed = partial(plan_mapping.to_listed_plan, self.name)
        rows, unreadable = read_rows(page.plan_offers, listed)
        fetched = iter(await self.get_plans([row for row in rows if isinstance(row, str)]))
        plans = []
        for row in rows:
            plan = next(fetched) if isinstance(row, str) else row
            if isinstance(plan, Plan):
                plans.append(plan)
            elif isinstance(plan, VendorBadResponse | NotFound):
                note = f"Plan {row} was left out."
                unreadable += [replace(p, message=f"{note} {p.message}") for p in plan.problems]
            else:
                raise plan
        following = _next_offset(offset, len(page.plan_offers), page.count, window)
        return Batch(plans, following, page.count, unreadable)

    async def create_plan(self, draft: PlanDraft, tag: str | None) -> Outcome[Plan]:
        # The vendor's create silently overwrites the target's offer, enabled or not.
        target = plan_mapping.target_fields(draft.products[0])
        taken = await self._get(_OFFERS, {"limit": 1, **target})
        if taken.json(records.AdminOfferPage).plan_offers:
            message = f"This {target['scope']} already has a plan, active or not. Update that one."
            raise Conflict(message, "input", "products", 0)
        return Outcome(self._plan(await self._post(_OFFERS, plan_mapping.create_body(draft))))

    async def update_plan(self, plan: Plan, changes: PlanChanges) -> Outcome[Plan]:
        body: dict[str, Any] = {}
        if changes.name is not UNSET:
            body["name"] = changes.name
        if changes.status is not UNSET:
            body["is_enabled"] = changes.status is PlanStatus.ACTIVE
        return Outcome(await self._update(plan, body))

    async def create_option(
        self, plan: Plan, draft: OptionDraft, tag: str | None
    ) -> Outcome[Option]:
        saved = await self._set_options(plan, [*plan.options, draft])
        return Outcome(_saved_option(saved, draft))

    async def update_option(
        self, plan: Plan, option: Option, changes: OptionChanges
    ) -> Outcome[Option]:
        wanted = changes.apply(option)
        if wanted.billing_interval is None:
            message = "The option's interval is not understood, so billingInterval is needed."
            raise Invalid(message, "input", "billingInterval")
        saved = await self._set_options(plan, [wanted if o is option else o for o in plan.options])
        changed = _saved_option(saved, wanted)
        if changed.key == option.key:
            return Outcome(changed)
        message = "The option has a new id, because Reorder knows an option by its interval."
        return Outcome(changed, (Notice(message, ("input", "billingInterval")),))

    async def delete_option(self, plan: Plan, option: Option) -> Outcome[None]:
        saved = await self._set_options(plan, [o for o in plan.options if o is not option])
        if saved.option(option.key):
            raise VendorBadResponse("The vendor's reply still has the option.")
        return Outcome(None)

    async def _set_options(self, plan: Plan, options: Sequence[OptionDraft]) -> Plan:
        return await self._update(plan, plan_mapping.options_body(plan, options))

    async def _update(self, plan: Plan, body: dict[str, Any]) -> Plan:
        return self._plan(await self._post(route(_OFFERS + "/{}", plan.external_id), body))

    def _plan(self, reply: Reply) -> Plan:
        raw = reply.json(records.AdminOfferReply).plan_offer
        return read_one(raw, partial(plan_mapping.to_plan, self.name))

    # Contracts

    async def get_contract(self, contract_id: str) -> Contract:
        return self._contract(await self._get(route(_SUBSCRIPTIONS + "/{}", contract_id)))

    async def list_contracts(self, filter: ContractFilter, window: Window) -> Batch[Contract]:
        offset = page_number(window.token, 0)
        statuses = contract_mapping.status_words(filter)
        if statuses == []:
            return Batch((), total=0)
        query: Query = {
            "limit": window.size,
            "offset": offset,
            "order": "created_at",
            "direction": "asc",
            "status": statuses,
            "customer_id": filter.customer_id,
            "next_renewal_to": timestamp(filter.due_before) if filter.due_before else None,
        }
        page = (await self._get(_SUBSCRIPTIONS, query)).json(records.SubscriptionPage)
        listed = partial(contract_mapping.to_listed_contract, self.name, self.clock())
        rows, unreadable = read_rows(page.subscriptions, listed)
        following = _next_offset(offset, len(page.subscriptions), page.count, window)
        total = page.count if contract_mapping.is_exact(filter) else None
        return Batch(rows, following, total, unreadable)

    async def pause_contract(self, contract: Contract) -> Outcome[Contract]:
        return await self._act(contract, "pause", {})

    async def resume_contract(
        self, contract: Contract, next_billing_at: datetime | None
    ) -> Outcome[Contract]:
        now = self.clock()
        if next_billing_at and next_billing_at < now:
            raise Invalid("nextBillingAt must not be in the past.", "nextBillingAt")
        # Left to itself, Reorder keeps a date that has passed, and charges for it at once.
        date = next_billing_at or contract_mapping.date_without_arrears(contract, now)
        return await self._act(contract, "resume", {"resume_at": timestamp(date)} if date else {})

    async def cancel_contract(
        self, contract: Contract, reason: str | None, *, override_minimum: bool
    ) -> Outcome[Contract]:
        body = {"effective_at": "immediately"} | ({"reason": reason} if reason else {})
        return await self._act(contract, "cancel", body)

    async def _act(self, contract: Contract, verb: str, body: dict[str, str]) -> Outcome[Contract]:
        path = route(_SUBSCRIPTIONS + "/{}/{}", contract.external_id, verb)
        with _about("id"):
            return Outcome(self._contract(await self._post(path, body)))

    def _contract(self, reply: Reply) -> Contract:
        raw = reply.json(records.SubscriptionReply).subscription
        return read_one(raw, partial(contract_mapping.to_contract, self.name, self.clock()))

    # Carts

    async def select_option(
        self, cart_id: str, line_id: str | None, option: OptionRef
    ) -> Outcome[Cart]:
        with _about("cartId"):
            path = route("/store/carts/{}", cart_id)
            before = (await self._get(path)).json(records.CartReply).cart
        item = cart_mapping.line_to_change(before, line_id)
        offers = {
            line.id: await self.get_offer(OfferTarget(line.product_id, line.variant_id))
            for line in before.items or ()
            if line.product_id and (line is item or cart_mapping.selected_key(line))
        }
        offered = offers[item.id].options if item.id in offers else ()
        chosen = next((candidate for candidate in offered if candidate.ref == option), None)
        if chosen is None:
            raise Invalid("optionId is not offered for this line's product.", "optionId")

        body = cart_mapping.selection_body(item, chosen)
        reply = await self._post(path + route("/line-items/{}", item.id), body)
        cart = read_one(reply.body, partial(cart_mapping.to_cart, self.name, offers))

        async def sync() -> records.PriceSync:
            return (await self._post(f"{path}/sync-subscription-pricing")).json(records.PriceSync)

        async def as_selected() -> Cart:
            return cart  # the sync changes adjustments, which a cart here does not show

        steps = Steps()
        steps.applied("The option", ("optionId",))
        synced = await steps.run("The option's price", ("cartId",), sync)
        repriced = bool(synced and synced.adjustments_changed)
        outcome = await steps.finish(as_selected)
        return outcome.warned(cart_mapping.checkout_warnings(before, repriced=repriced))

    async def subscribe(self, cart_id: str) -> Outcome[Contract]:
        try:
            with _about("cartId"):
                reply = await self._post(route("/store/carts/{}/subscribe", cart_id))
        except Conflict:
            # The answer to a repeat, but also to a cart that an ordinary checkout completed.
            if found := await self.find_cart_contract(cart_id):
                return Outcome(found)
            cause = (
                "no subscription was found for it"
                if self._admin
                else "whether it has a subscription cannot be seen without secret_key"
            )
            message = f"The cart is checked out or being checked out, and {cause}."
            raise Conflict(message, "cartId") from None
        raw = reply.json(records.SubscriptionReply).subscription
        return Outcome(
            read_one(raw, partial(contract_mapping.to_new_contract, self.name, self.clock()))
        )

    async def find_cart_contract(self, cart_id: str) -> Contract | None:
        if not self._admin:
            return None
        path = route("/store/carts/{}", cart_id)
        reply = await self._get(path, {"fields": "id,completed_at,order.id"})
        order = reply.json(records.CartReply).cart.order
        if not (order and order.id):
            return None
        reply = await self._get(route("/admin/orders/{}/subscription-summary", order.id))
        made = reply.json(records.OrderSummaryReply).summary.subscription
        return await self.get_contract(made.id) if made and made.id else None

    # Sending

    async def _get(self, path: str, query: Query | None = None) -> Reply:
        return await self.http.get(path, query, headers=self._key_for(path))

    async def _post(self, path: str, body: Mapping[str, Any] | None = None) -> Reply:
        return await self.http.send("POST", path, json=body, headers=self._key_for(path))

    def _key_for(self, path: str) -> Mapping[str, str]:
        return self._admin if path.startswith("/admin/") else self._store


@contextmanager
def _about(field: str) -> Iterator[None]:
    """Lays the vendor's refusal at the argument that named the object."""
    try:
        yield
    except (NotFound, Conflict, VendorRejected) as failure:
        raise type(failure)(str(failure), field) from None


def _next_offset(offset: int, rows: int, count: int | None, window: Window) -> str | None:
    more = rows >= window.size if count is None else 0 < rows < count - offset
    return str(offset + rows) if more else None


def _saved_option(plan: Plan, asked: OptionDraft) -> Option:
    if option := plan.option(plan_mapping.option_key(asked)):
        return option
    raise VendorBadResponse("The vendor's reply lacks the option.")
