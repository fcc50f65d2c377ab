import pytest

from planbridge.domain.intervals import Interval, IntervalUnit
from planbridge.domain.offers import OfferTarget, compute_offer
from planbridge.domain.plans import Applicability, Option, Plan, PlanProduct, PlanStatus


def plan(name, variant=None, status="ACTIVE", product="p", **terms):
    terms = {"billing_interval": Interval(1, IntervalUnit.MONTH)} | terms
    return Plan(
        backend="b",
        external_id=name,
        name=name,
        status=PlanStatus(status),
        options=(Option(backend="b", plan_id=name, key="1", **terms),),
        products=(PlanProduct(product, variant),),
    )


def offered(plans, **target):
    offer = compute_offer("b", OfferTarget("p", **target), plans)
    return offer.scope, [option.plan_id for option in offer.options]


def test_a_variants_own_plans_replace_the_products():
    plans = [plan("product"), plan("own", "v"), plan("elsewhere", product="q")]
    assert offered(plans, variant_id="v") == ("VARIANT", ["own"])
    assert offered(plans, variant_id="w") == offered(plans) == ("PRODUCT", ["product"])


@pytest.mark.parametrize("status", ["INACTIVE", "ARCHIVED", "UNKNOWN"])
def test_a_variants_plans_that_are_not_active_give_way_to_the_products(status):
    plans = [plan("product"), plan("own", "v", status)]
    assert offered(plans, variant_id="v") == ("PRODUCT", ["product"])


@pytest.mark.parametrize("limit", ["variant", "market", "condition"])
def test_a_limited_option_is_offered_only_where_it_is_named(limit):
    plans = [plan("limited", **{f"{limit}s": Applicability(ids=("x",))})]
    assert offered(plans, **{f"{limit}_id": "x"}) == ("PRODUCT", ["limited"])
    assert offered(plans, **{f"{limit}_id": "y"}) == offered(plans) == (None, [])


def test_an_option_without_an_interval_is_in_no_offer():
    assert offered([plan("unspecified", billing_interval=None)]) == (None, [])
