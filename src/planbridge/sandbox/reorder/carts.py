"""Medusa's carts: lines, addresses, shipping and totals. No taxes, promotions or stock."""

from decimal import Decimal

from planbridge.sandbox.reorder import inputs
from planbridge.sandbox.reorder.products import calculated_price, region_view
from planbridge.sandbox.reorder.state import SALES_CHANNEL, SHIPPING_OPTION, SHIPPING_PROFILE, State
from planbridge.sandbox.reorder.wire import Call, Json, find, invalid, merged, nulls, only, select

ZERO = Decimal(0)
_ALWAYS_ZERO = (
    "tax_total discount_tax_total original_tax_total item_tax_total original_item_tax_total "
    "shipping_tax_total original_shipping_tax_total credit_line_subtotal credit_line_tax_total "
    "credit_line_total"
)


def line_discount(line: Json) -> Decimal:
    return sum((adjustment["amount"] for adjustment in line["adjustments"]), ZERO)


def totals(cart: Json) -> Json:
    """Of a cart or an order."""
    goods = sum((line["unit_price"] * line["quantity"] for line in cart["items"]), ZERO)
    discount = sum(map(line_discount, cart["items"]), ZERO)
    shipping = sum((method["amount"] for method in cart["shipping_methods"]), ZERO)
    amounts = {
        "total": goods + shipping - discount,
        "subtotal original_total": goods + shipping,
        "discount_total discount_subtotal": discount,
        "item_total": goods - discount,
        "item_subtotal original_item_total original_item_subtotal": goods,
        "shipping_total shipping_subtotal": shipping,
        "original_shipping_total original_shipping_subtotal": shipping,
        _ALWAYS_ZERO: ZERO,
    }
    return {key: amount for keys, amount in amounts.items() for key in keys.split()}


def refresh_payment(state: State, cart: Json) -> None:
    """A changed total costs the cart its payment sessions."""
    collection = state.payment_collections.get(cart["payment_collection_id"])
    if collection and collection["amount"] != (total := totals(cart)["total"]):
        collection |= {"amount": total, "payment_sessions": []}


def _answer(state: State, cart: Json, call: Call) -> Json:
    sums = totals(cart)
    region = region_view(state.regions[cart["region_id"]])
    view = {
        **only(cart, "id currency_code email region_id customer_id metadata completed_at"),
        **only(cart, "created_at updated_at items shipping_methods"),
        **only(cart, "shipping_address billing_address"),
        **sums,
        "item_discount_total": sums["discount_total"],
        "shipping_discount_total": ZERO,
        "locale": None,
        "sales_channel_id": SALES_CHANNEL,
        "shipping_address_id": cart["shipping_address"]["id"],
        "region": only(region, "id name currency_code automatic_taxes countries"),
        "credit_lines": [],
        "promotions": [],
    }
    if cart["billing_address"]:
        view["billing_address_id"] = cart["billing_address"]["id"]
    if customer := state.customers.get(cart["customer_id"]):
        view["customer"] = only(customer, "id email") | {"groups": []}
    if collection := state.payment_collections.get(cart["payment_collection_id"]):
        view["payment_collection"] = collection
    if order := state.orders.get(cart["order_id"]):
        view["order"] = only(order, "id display_id status created_at")
    return {"cart": select(view, call.params.get("fields"), hidden=["order"])}


def open_cart(state: State, cart_id: str) -> Json:
    cart = find(state.carts, cart_id, "Cart")
    if cart["completed_at"]:
        raise invalid(f"Cart {cart_id} takes no changes: it is already completed")
    return cart


def _apply(state: State, cart: Json, given: inputs.CartChange) -> None:
    for key in ("shipping_address", "billing_address"):
        if address := getattr(given, key):
            cart[key] = {"id": state.new_id("caaddr_"), **address.model_dump()}
    if "metadata" in given.model_fields_set:
        cart["metadata"] = merged(cart["metadata"], given.metadata)
    if given.email:
        email = given.email.lower()
        known = (key for key, row in state.customers.items() if row["email"] == email)
        cart |= {"email": email, "customer_id": next(known, None) or state.add_customer(email)}


def _add_line(state: State, cart: Json, given: inputs.NewLine) -> None:
    variant = state.variants.get(given.variant_id)
    if not variant or state.products[variant["product_id"]]["status"] != "published":
        raise invalid(f"Variant {given.variant_id} is unknown, or its product is not published")
    if cart["currency_code"] not in variant["prices"]:
        raise invalid(f"Variant {given.variant_id} has no price in {cart['currency_code']}")
    metadata = given.metadata or {}
    for line in cart["items"]:
        if (line["variant_id"], line["metadata"]) == (variant["id"], metadata):
            line["quantity"] += given.quantity
            return
    product = state.products[variant["product_id"]]
    line = {
        "id": state.new_id("cali_"),
        "title": product["title"],
        "quantity": given.quantity,
        "unit_price": variant["prices"][cart["currency_code"]],
        "metadata": metadata,
        **{f"product_{key}": product[key] for key in ("id", "title", "handle")},
        **{f"variant_{key}": variant[key] for key in ("id", "title", "sku")},
        **nulls("thumbnail product_type_id product_description product_subtitle product_type"),
        **nulls("product_collection variant_barcode compare_at_unit_price"),
        "requires_shipping": True,
        "is_giftcard": False,
        "is_tax_inclusive": False,
        "tax_lines": [],
        "adjustments": [],
        "product": {"id": product["id"], "categories": [], "tags": []}
        | nulls("collection_id type_id"),
        **state.stamps(),
    }
    cart["items"].append(line)


def create_cart(state: State, call: Call) -> Json:
    given = call.body(inputs.NewCart)
    region = find(state.regions, given.region_id or next(iter(state.regions)), "Region")
    address = inputs.Address(country_code=region["country"]["iso_2"])
    cart = {
        "id": state.new_id("cart_"),
        "region_id": region["id"],
        "currency_code": region["currency_code"],
        "items": [],
        "shipping_methods": [],
        "shipping_address": {"id": state.new_id("caaddr_"), **address.model_dump()},
        **nulls("email customer_id metadata billing_address completed_at"),
        **nulls("payment_collection_id order_id"),
        **state.stamps(),
    }
    for line in given.items:
        _add_line(state, cart, line)
    _apply(state, cart, given)
    state.carts[cart["id"]] = cart
    return _answer(state, cart, call)


def get_cart(state: State, call: Call) -> Json:
    call.query(inputs.Fields)
    return _answer(state, find(state.carts, call.path["id"], "Cart"), call)


def update_cart(state: State, call: Call) -> Json:
    given = call.body(inputs.CartChange)
    cart = open_cart(state, call.path["id"])
    # Creating a cart has no such check.
    country = state.regions[cart["region_id"]]["country"]["iso_2"]
    if (shipping := given.shipping_address) and shipping.country_code not in (None, country):
        raise invalid(f"Country {shipping.country_code} lies outside the cart's region")
    _apply(state, cart, given)
    cart["updated_at"] = state.now()
    return _answer(state, cart, call)


def add_line(state: State, call: Call) -> Json:
    given = call.body(inputs.NewLine)
    cart = open_cart(state, call.path["id"])
    _add_line(state, cart, given)
    refresh_payment(state, cart)
    return _answer(state, cart, call)


def update_line(state: State, call: Call) -> Json:
    given = call.body(inputs.LineChange)
    cart = open_cart(state, call.path["id"])
    line = find({row["id"]: row for row in cart["items"]}, call.path["line_id"], "Line item")
    line |= {"quantity": given.quantity, "updated_at": state.now()}
    if "metadata" in given.model_fields_set:
        line["metadata"] = merged(line["metadata"], given.metadata)
    if not given.quantity:
        cart["items"].remove(line)
    refresh_payment(state, cart)
    return _answer(state, cart, call)


def _ships(state: State, cart: Json) -> bool:
    """The one option serves every region's country, written in lower case."""
    served = (region["country"]["iso_2"] for region in state.regions.values())
    return cart["shipping_address"]["country_code"] in (None, *served)


def shipping_options(state: State, call: Call) -> Json:
    cart = find(state.carts, call.query(inputs.ShippingQuery).cart_id, "Cart")
    amount = state.regions[cart["region_id"]]["shipping"]
    option = {
        "id": SHIPPING_OPTION,
        "name": "Standard",
        "price_type": "flat",
        "amount": amount,
        "calculated_price": calculated_price(SHIPPING_OPTION, amount, cart["currency_code"]),
        "shipping_profile_id": SHIPPING_PROFILE,
        "provider_id": "manual_manual",
        "is_tax_inclusive": False,
        "insufficient_inventory": False,
    }
    return {"shipping_options": [option] if _ships(state, cart) else []}


def add_shipping_method(state: State, call: Call) -> Json:
    given = call.body(inputs.ShippingChoice)
    cart = open_cart(state, call.path["id"])
    if given.option_id != SHIPPING_OPTION or not _ships(state, cart):
        raise invalid(f"Shipping option {given.option_id} does not serve this cart")
    method = {
        "id": state.new_id("casm_"),
        "shipping_option_id": SHIPPING_OPTION,
        "amount": state.regions[cart["region_id"]]["shipping"],
        "is_tax_inclusive": False,
        "tax_lines": [],
        "adjustments": [],
    }
    cart["shipping_methods"] = [method]
    refresh_payment(state, cart)
    return _answer(state, cart, call)
