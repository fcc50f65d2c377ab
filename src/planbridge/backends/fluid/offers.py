"""Fluid's offers. It has no route for one, so each is made from a product and its active plans."""

import asyncio
from collections.abc import Sequence

from planbridge.backends.base import Batch, Window, each_or_failure, single_result
from planbridge.backends.fluid import plan_mapping, records
from planbridge.backends.fluid.api import LARGEST_PAGE, could_exist
from planbridge.backends.fluid.plans import FluidPlans
from planbridge.backends.whole_lists import read_whole
from planbridge.domain.errors import Failure, LimitExceeded, Refused
from planbridge.domain.listing import PlanFilter
from planbridge.domain.offers import Offer, OfferTarget, compute_offer
from planbridge.domain.plans import Plan, PlanStatus

_MOST_PAGES = 10


class FluidOffers(FluidPlans):
    async def get_offer(self, target: OfferTarget) -> Offer:
        return single_result(await self.get_offers([target]))

    async def get_offers(self, targets: Sequence[OfferTarget]) -> Sequence[Offer | Failure]:
        """A merchant can switch off a variant, or a plan for one product. Only the product shows
        that, and Fluid has no way to read several products by id."""
        ids = list(dict.fromkeys(t.product_id for t in targets if could_exist(t.product_id)))
        try:
            listed = await self._plans_by_product(ids) if len(ids) > 1 else None
        except Failure as failure:
            return [failure] * len(targets)
        lists: Sequence[list[Plan] | Failure]
        if listed is None:
            lists, read = await asyncio.gather(
                each_or_failure(ids, self._plans_of), each_or_failure(ids, self._product)
            )
        else:
            ids, lists = list(listed), list(listed.values())
            read = await each_or_failure(ids, self._product)
        plans, products = dict(zip(ids, lists, strict=True)), dict(zip(ids, read, strict=True))
        return [
            self._offer(t, plans.get(t.product_id), products.get(t.product_id)) for t in targets
        ]

    def _offer(
        self,
        target: OfferTarget,
        plans: list[Plan] | Failure | None,
        product: records.Product | Failure | None,
    ) -> Offer | Failure:
        if isinstance(plans, Failure):
            return plans
        if not (plans and product):  # without plans, it does not matter how the product read went
            return compute_offer(self.name, target, ())
        if isinstance(product, Failure):
            return product
        return compute_offer(self.name, target, plan_mapping.on_sale(plans, product, target))

    async def _plans_of(self, product_id: str) -> list[Plan]:
        wanted = PlanFilter(status=PlanStatus.ACTIVE, product_id=product_id)
        plans: dict[str, Plan] = {}
        token = None
        for _ in range(_MOST_PAGES):
            batch = await self.list_plans(wanted, None, Window(LARGEST_PAGE, token, raw=False))
            if batch.unreadable:  # an offer has no place to say that it is incomplete
                raise Refused(batch.unreadable)
            plans |= {plan.external_id: plan for plan in batch.rows if wanted.matches(plan)}
            if not (token := batch.next_token):
                return list(plans.values())
        raise LimitExceeded(f"The product has over {_MOST_PAGES * LARGEST_PAGE} active plans.")

    async def _plans_by_product(self, ids: Sequence[str]) -> dict[str, list[Plan]] | None:
        """For those of the products that have any, from the list of all active plans. None if a
        list for each product takes fewer calls, or if this list cannot be trusted."""

        async def page(number: int) -> Batch[Plan]:
            window = Window(LARGEST_PAGE, str(number + 1), raw=False)
            return await self.list_plans(PlanFilter(status=PlanStatus.ACTIVE), None, window)

        plans = await read_whole(page, LARGEST_PAGE, min(len(ids), _MOST_PAGES))
        if plans is None:
            return None
        found: dict[str, list[Plan]] = {}
        for plan in plans:
            for product_id in {link.product_id for link in plan.products}.intersection(ids):
                found.setdefault(product_id, []).append(plan)
        return found
