"""Selling plan groups. No route deletes one."""

from starlette.responses import Response
from starlette.routing import Route

from planbridge.sandbox.appstle import terms
from planbridge.sandbox.appstle.shapes import Group, GroupQuery, MembersBody, MembersQuery, Plan
from planbridge.sandbox.appstle.shop import API, Shop, failure, gid, refusal
from planbridge.sandbox.wire import Call, Invalid, Record, dumps, reply

_SUMMARY_OF_GROUP = ("id", "groupName", "productCount", "productVariantCount", "productIds")
_SUMMARY_OF_PLAN = (
    "frequencyCount",
    "frequencyInterval",
    "frequencyName",
    "discountOffer",
    "discountType",
    "discountEnabled",
)


class GroupRoutes(Shop):
    def _group_routes(self) -> list[Route]:
        base = API + "/subscription-groups"
        return [
            self.route("GET", base, self._list_groups),
            self.route("POST", base, self._create_group),
            self.route("PUT", base, self._update_group),
            self.route("GET", base + "/all-selling-plans", self._all_plans),
            self.route("PUT", base + "/remove-products", self._remove_everywhere),
            self.route("GET", base + "/{id}", self._get_group),
            self.route("PUT", base + "/{id}/add-products", self._add_products),
            self.route("POST", base + "/{id}/bulk-add-products", self._bulk_add_products),
            self.route("PUT", base + "/{id}/remove-products", self._remove_products),
        ]

    def _list_groups(self, call: Call) -> Response:
        """Summaries, with no plans in them. Assumed: the first plan speaks for the group."""
        return reply(
            [
                {field: view[field] for field in _SUMMARY_OF_GROUP}
                | {
                    f: plan.get(f)
                    for plan in view["subscriptionPlans"][:1]
                    for f in _SUMMARY_OF_PLAN
                }
                for view in map(self._group_view, self.groups.values())
            ]
        )

    def _all_plans(self, call: Call) -> Response:
        return reply(list(self._selling_plans().values()))

    def _get_group(self, call: Call) -> Response:
        return reply(self._group_view(self._group(call.path_id())))

    def _create_group(self, call: Call) -> Response:
        body, everything = call.body(Group), call.query(GroupQuery).is_add_all_product
        if body.id is not None:
            raise Invalid({"id": "must be left out of a new group"})  # Assumed.
        plans = [_plan(p, gid("SellingPlan", next(self._ids))) for p in body.subscription_plans]
        group: Record = {"id": next(self._ids), "groupName": body.group_name}
        group |= {"subscriptionPlans": plans, "productIds": [], "variantIds": []}
        self.groups[group["id"]] = group
        products = [item.id for item in body.product_ids] + list(
            self.products if everything else ()
        )
        _add(group, {"productIds": products, "variantIds": [item.id for item in body.variant_ids]})
        return reply(self._group_view(group), 201)  # Assumed: the status.

    def _update_group(self, call: Call) -> Response:
        """Assumed: a plan that is sent is replaced whole; the others and the products stay."""
        body = call.body(Group)
        if body.id is None:
            raise Invalid({"id": "is required"})
        group = self._group(body.id)
        plans = {plan["id"]: plan for plan in group["subscriptionPlans"]}
        for plan in body.subscription_plans:
            if plan.id_new is None or plan.id_new not in plans:
                message = "idNew must name a plan of the group: an update cannot add one"
                raise refusal("planNotFound", message, "subscriptionGroup")
            plans[plan.id_new] = _plan(plan, plan.id_new)
        group.update(groupName=body.group_name, subscriptionPlans=list(plans.values()))
        return reply(self._group_view(group))

    def _add_products(self, call: Call) -> Response:
        _add(self._group(call.path_id()), call.query(MembersQuery).model_dump())
        return self._get_group(call)

    def _bulk_add_products(self, call: Call) -> Response:
        _add(self._group(call.path_id()), call.body(MembersBody).model_dump())
        return self._get_group(call)  # Assumed, here and on removal: the reply is the group.

    def _remove_products(self, call: Call) -> Response:
        _remove(self._group(call.path_id()), call.query(MembersQuery).model_dump())
        return self._get_group(call)

    def _remove_everywhere(self, call: Call) -> Response:
        members = call.query(MembersQuery).model_dump()
        for group in self.groups.values():
            _remove(group, members)
        return Response(status_code=204)

    def _group(self, group_id: int) -> Record:
        if group_id not in self.groups:
            raise failure(404, "No such selling plan group")
        return self.groups[group_id]

    def _group_view(self, group: Record) -> Record:
        products = map(self._product, group["productIds"])
        variants = (self._variant(variant_id)[1] for variant_id in group["variantIds"])
        return group | {
            "productCount": len(group["productIds"]),
            "productVariantCount": len(group["variantIds"]),
            "productIds": dumps([_member(p.id, p.title) for p in products]),
            "variantIds": dumps([_member(v.id, v.title) for v in variants]),
        }


def _member(member_id: int, title: str) -> Record:
    return {"id": member_id, "title": title, "status": "ACTIVE"}


def _add(group: Record, members: Record) -> None:
    for field, ids in members.items():
        group[field] = list(dict.fromkeys([*group[field], *(ids or ())]))


def _remove(group: Record, members: Record) -> None:
    for field, ids in members.items():
        group[field] = [member for member in group[field] if member not in ids]


def _plan(fields: Plan, plan_id: str) -> Record:
    plan = fields.model_dump() | {"id": plan_id, "idNew": plan_id}
    delivery = {"interval": fields.frequency_interval, "intervalCount": fields.frequency_count}
    billing = plan | delivery
    # Assumed: a pay-as-you-go plan is billed as it is delivered, whatever its billing fields say.
    if fields.plan_type != "PAY_AS_YOU_GO":
        billing["interval"] = fields.billing_frequency_interval or fields.frequency_interval
        billing["intervalCount"] = fields.billing_frequency_count or fields.frequency_count
    terms.check_policies(billing, delivery)
    terms.check_cycles(terms.plan_cycles(plan))
    plan["billingFrequencyCount"], plan["billingFrequencyInterval"] = terms.interval(billing)
    return plan
