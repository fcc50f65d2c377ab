"""What Acme can do. The gateway refuses all else before the adapter runs."""

from planbridge.plugin import (
    PLAN_SORT,
    Capabilities,
    Intervals,
    IntervalUnit,
    Operation,
    PlanStatus,
    at_most,
    characters,
    gateway,
    matching,
    native,
    one_of,
    only,
    unsupported,
)

INTERVALS = Intervals({IntervalUnit.WEEK: 52, IntervalUnit.MONTH: 12})
TRIALS = Intervals({IntervalUnit.DAY: 90})

CAPABILITIES = Capabilities(
    operations={
        Operation.PLAN: native(),
        Operation.PLANS: native(),
        Operation.PLAN_CREATE: native(),
        Operation.PLAN_UPDATE: native(),
        Operation.OFFER: gateway(note="computed from the product's plans"),
        Operation.CONTRACT: native(),
        Operation.CONTRACT_PAUSE: native(),
        Operation.CONTRACT_RESUME: native(),
        Operation.CONTRACT_CANCEL: native(),
        Operation.CHARGES: native(note="Acme lists no failed attempts"),
        Operation.CONTRACT_CREATE: unsupported("a buyer subscribes on Acme's own page"),
    },
    fields={
        "SubscriptionPlanInput.name": native(characters(1, 100)),
        "SubscriptionPlanInput.status": native(one_of(PlanStatus.ACTIVE, PlanStatus.INACTIVE)),
        "SubscriptionPlanInput.options": native(at_most(1), required=True),
        "SubscriptionPlanInput.products": native(at_most(1), required=True),
        "PlanProductInput.productId": native(matching("letters and digits", "[A-Za-z0-9]+")),
        "PlanOptionInput.billingInterval": native(INTERVALS),
        "PlanOptionInput.price": native(
            only("under 2^53 minor units", lambda price: price.minor < 2**53), required=True
        ),
        "PlanOptionInput.trial": native(TRIALS),
        "PlanFilter.productId": native(),
        "PlanFilter.status": gateway(),
        "PlanFilter.search": gateway(),
        "ChargeFilter.contractId": native(required=True),
        "ChargeFilter.status": gateway(),
        "ChargeFilter.since": gateway(),
        PLAN_SORT: gateway(one_of("NAME")),
    },
    billing_intervals=INTERVALS,
)
