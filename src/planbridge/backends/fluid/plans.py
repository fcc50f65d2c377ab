"""The calls about Fluid's plans, and about the products that they are sold on."""

from collections.abc import Sequence
from functools import partial

from planbridge.backends.base import Batch, Window
from planbridge.backends.fluid import plan_mapping, records
from planbridge.backends.fluid.api import FluidApi, as_batch, could_exist, page_query
from planbridge.backends.http.client import route
from planbridge.backends.http.replies import Reply
from planbridge.backends.limits import is_integer_id
from planbridge.backends.steps import Steps
from planbridge.backends.wire import Json, read_one
from planbridge.domain.errors import (
    Conflict,
    Failure,
    FieldPath,
    NotFound,
    Outcome,
)
from planbridge.domain.listing import PlanFilter, PlanSort
from planbridge.domain.plans import (
    Option,
    OptionChanges,
    Plan,
    PlanChanges,
    PlanDraft,
    PlanProduct,
    PlanStatus,
)

_PLANS = "/subscription_plans"
_PRODUCT = "/v202604/company/products/{}"
_ACTIVE = {PlanStatus.ACTIVE: True, PlanStatus.INACTIVE: False}


class FluidPlans(FluidApi):
    def refusal(self, reply: Reply) -> Failure | None:
        # Fluid answers 403 to protect a plan with subscribers. The token is good, because the
        # gateway has just read the plan with it.
        if reply.status == 403 and reply.method in ("PUT", "DELETE") and _PLANS in reply.path:
            return Conflict(reply.message)
        return super().refusal(reply)

    async def get_plan(self, plan_id: str) -> Plan:
        if not is_integer_id(plan_id):
            raise NotFound("A Fluid plan's id is an integer.")
        return self._plan(await self.http.get(route(_PLANS + "/{}", plan_id)))

    async def list_plans(
        self, filter: PlanFilter, sort: PlanSort | None, window: Window
    ) -> Batch[Plan]:
        if filter.status is PlanStatus.ARCHIVED or not could_exist(filter.product_id):
            return Batch((), total=0)
        query = {
            **page_query(window),
            "active": _ACTIVE.get(filter.status) if filter.status else None,
            "product": filter.product_id,
            "search_query": filter.search,
            "sorted_by": "id",
            "sort_direction": "asc",
        }
        reply = await self.http.get(_PLANS, query)
        # Fluid's search may look at more than the name, and then its total is too high.
        exact = filter.search is None and filter.status is not PlanStatus.UNKNOWN
        page = plan_mapping.page(self.name, reply.body, raw=window.raw)
        return as_batch(*page, window, exact=exact)

    async def create_plan(self, draft: PlanDraft, tag: str | None) -> Outcome[Plan]:
        body = {"subscription_plan": plan_mapping.new_plan(draft)}
        if draft.products:
            body["product_subscription_plans"] = plan_mapping.link(draft.products[0])
        plan = self._plan(await self.http.send("POST", _PLANS, json=body))
        steps = Steps()
        steps.applied("The plan, with its first product,", ("input",))
        rest = [(("input", "products", i), p) for i, p in enumerate(draft.products) if i]
        return await self._attach_all(plan, rest, steps)

    async def update_plan(self, plan: Plan, changes: PlanChanges) -> Outcome[Plan]:
        return Outcome(await self._put(plan, plan_mapping.changed_plan(plan, changes)))

    async def update_option(
        self, plan: Plan, option: Option, changes: OptionChanges
    ) -> Outcome[Option]:
        changed = await self._put(plan, plan_mapping.changed_option(plan, option, changes))
        return Outcome(changed.options[0])

    async def delete_plan(self, plan: Plan) -> Outcome[None]:
        await self.http.send("DELETE", route(_PLANS + "/{}", plan.external_id))
        return Outcome(None)

    async def add_products(self, plan: Plan, products: Sequence[PlanProduct]) -> Outcome[Plan]:
        placed = [(("products", i), product) for i, product in enumerate(products)]
        return await self._attach_all(plan, placed, Steps())

    async def remove_products(self, plan: Plan, products: Sequence[PlanProduct]) -> Outcome[Plan]:
        path, steps = route(_PLANS + "/{}/remove_product", plan.external_id), Steps()
        for product in products:
            remove = partial(self.http.send, "POST", path, {"product_id": product.product_id})
            await steps.run(f"The removal of product {product.product_id}", ("products",), remove)
        # The reply to a removal lacks the plan's products.
        return await steps.finish(partial(self.get_plan, plan.external_id))

    def _plan(self, reply: Reply) -> Plan:
        record = reply.json(records.PlanReply).subscription_plan
        return read_one(record, partial(plan_mapping.plan, self.name))

    async def _put(self, plan: Plan, fields: Json, link: Json | None = None) -> Plan:
        body = {"id": int(plan.external_id), "subscription_plan": fields}
        if link:
            body["product_subscription_plans"] = link
        path = route(_PLANS + "/{}", plan.external_id)
        return self._plan(await self.http.send("PUT", path, json=body))

    async def _attach_all(
        self, plan: Plan, products: Sequence[tuple[FieldPath, PlanProduct]], steps: Steps
    ) -> Outcome[Plan]:
        for at, product in products:
            attach = partial(self._attach, plan, product)
            plan = await steps.run(f"Product {product.product_id}", at, attach) or plan

        async def last_reply() -> Plan:  # a new plan is reported even if Fluid has since gone down
            return plan

        return await steps.finish(last_reply)

    async def _attach(self, plan: Plan, wanted: PlanProduct) -> Plan:
        link_id = None
        if any(held.target == wanted.target for held in plan.products):
            product = await self._product(wanted.product_id)
            link = plan_mapping.links_by_plan(product).get(plan.external_id)
            if link is None or link.id is None:  # Attaching it again might link it twice.
                raise Conflict(
                    "The plan has the product, but the product does not list the plan, so the link "
                    "is switched off in Fluid. Remove the product, and then add it."
                )
            if link.active is False:
                body = plan_mapping.switch_on(product, link, wanted)
                await self.http.send("PATCH", route(_PRODUCT, wanted.product_id), json=body)
                return plan
            if wanted.is_default is None:
                return plan
            link_id = link.id
        fields = plan_mapping.link(wanted, link_id)
        return await self._put(plan, plan_mapping.stored_fields(plan), fields)

    async def _product(self, product_id: str) -> records.Product:
        reply = await self.http.get(route(_PRODUCT, product_id))
        return reply.json(records.ProductReply).product
