"""The calls to Acme."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial

from planbridge.plugin import (
    BaseUrl,
    Batch,
    Charge,
    ChargeFilter,
    Contract,
    Credential,
    Offer,
    OfferTarget,
    Outcome,
    Plan,
    PlanChanges,
    PlanDraft,
    PlanFilter,
    PlanSort,
    PlanStatus,
    Reply,
    VendorBackend,
    VendorSettings,
    Window,
    compute_offer,
    page_number,
    read_one,
    read_rows,
    route,
)
from planbridge_acme import mapping
from planbridge_acme.capabilities import CAPABILITIES


class AcmeSettings(VendorSettings):
    base_url: BaseUrl
    token: Credential


class AcmeBackend(VendorBackend[AcmeSettings]):
    Settings = AcmeSettings
    capabilities = CAPABILITIES

    def api_url(self) -> str:
        return f"{self.settings.base_url}/v1"

    def headers(self) -> Mapping[str, str]:
        return {"authorization": f"Bearer {self.settings.token.get_secret_value()}"}

    async def get_plan(self, plan_id: str) -> Plan:
        return self._plan(await self.http.get(route("/plans/{}", plan_id)))

    async def list_plans(
        self, filter: PlanFilter, sort: PlanSort | None, window: Window
    ) -> Batch[Plan]:
        query = {"from": page_number(window.token, 0), "limit": window.size}
        page = (await self.http.get("/plans", {**query, "sku": filter.product_id})).json(
            mapping.Page
        )
        plans, unreadable = read_rows(page.items, partial(mapping.to_plan, self.name))
        return Batch(plans, None if page.next is None else str(page.next), unreadable=unreadable)

    async def get_offer(self, target: OfferTarget) -> Offer:
        own = PlanFilter(product_id=target.product_id)
        batch = await self.list_plans(own, None, Window(100))
        plans = list(batch.rows)
        while batch.next_token:
            batch = await self.list_plans(own, None, Window(100, batch.next_token))
            plans += batch.rows
        return compute_offer(self.name, target, plans)

    async def create_plan(self, draft: PlanDraft, tag: str | None) -> Outcome[Plan]:
        reply = await self.http.send("POST", "/plans", json=mapping.plan_body(draft))
        return Outcome(self._plan(reply))

    async def update_plan(self, plan: Plan, changes: PlanChanges) -> Outcome[Plan]:
        given, body = changes.given(), {}
        if "name" in given:
            body["title"] = given["name"]
        if "status" in given:
            body["on_sale"] = given["status"] is PlanStatus.ACTIVE
        reply = await self.http.send("PATCH", route("/plans/{}", plan.external_id), json=body)
        return Outcome(self._plan(reply))

    async def get_contract(self, contract_id: str) -> Contract:
        return self._contract(await self.http.get(route("/memberships/{}", contract_id)))

    async def pause_contract(self, contract: Contract) -> Outcome[Contract]:
        return await self._act(contract, "hold")

    async def resume_contract(
        self, contract: Contract, next_billing_at: datetime | None
    ) -> Outcome[Contract]:
        return await self._act(contract, "release")

    async def cancel_contract(
        self, contract: Contract, reason: str | None, *, override_minimum: bool
    ) -> Outcome[Contract]:
        return await self._act(contract, "stop")

    async def list_charges(self, filter: ChargeFilter, window: Window) -> Batch[Charge]:
        owner = filter.contract_id or ""  # It is declared as required.
        page = (await self.http.get(route("/memberships/{}/payments", owner))).json(mapping.Page)
        charges, unreadable = read_rows(page.items, partial(mapping.to_charge, self.name, owner))
        return Batch(charges, unreadable=unreadable)

    async def _act(self, contract: Contract, action: str) -> Outcome[Contract]:
        path = route("/memberships/{}/{}", contract.external_id, action)
        return Outcome(self._contract(await self.http.send("POST", path)))

    def _plan(self, reply: Reply) -> Plan:
        return read_one(reply.body, partial(mapping.to_plan, self.name))

    def _contract(self, reply: Reply) -> Contract:
        return read_one(reply.body, partial(mapping.to_contract, self.name))
