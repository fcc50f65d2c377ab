// One anonymous query fills a card for each backend. Nothing here depends on the vendor.

import { graphql } from "./api.js";
import { formatMoney, saving } from "./money.js";
import { backendTitle, button, charges, el, whileBusy } from "./view.js";

export const OFFERS = `query StorefrontOffers($targets: [OfferTargetInput!]!, $price: MoneyInput!) {
  subscriptionOffers(targets: $targets) {
    options {
      id
      name
      label
      plan { name }
      price { amount currencyCode }
      trial { count unit }
      maxCycles
      quote(basePrice: $price, cycles: 3) {
        dueAtCheckout { amount currencyCode }
        recurringPrice { amount currencyCode }
        minimumTotal { amount currencyCode }
        cycles { billingAt amount { amount currencyCode } }
      }
    }
  }
}`;

export async function offerCards(variant, subscribe) {
  const { targets, price } = variant;
  const { data, errors = [] } = await graphql(OFFERS, { targets, price });
  return data.subscriptionOffers.map((offer, index) => {
    // What fails is null, and has an error whose path leads to it. The rest still arrives.
    const errorAt = (...path) =>
      errors.find((error) => [index, ...path].every((step, i) => error.path?.[i + 1] === step))
        ?.message;
    const { backend } = targets[index];
    const card = emptyCard(backend);
    if (!offer) {
      card.append(el("p", { className: "problem" }, `No offer could be read. ${errorAt()}`));
    } else if (!offer.options.length) {
      card.append(el("p", { className: "note" }, "No subscription is offered for this product."));
    } else {
      const options = offer.options.map((option, i) => ({
        ...option,
        problem: errorAt("options", i, "quote"),
      }));
      fill(card, backend, options, variant, subscribe);
    }
    return card;
  });
}

function emptyCard(backend) {
  const title = backendTitle(backend);
  const badge = el("span", { className: "badge" }, backend === "local" ? "Built in" : "Simulator");
  return el(
    "section",
    { className: "card", ariaLabel: title },
    el("div", { className: "row" }, el("h3", {}, title), badge),
  );
}

function fill(card, backend, options, variant, subscribe) {
  const schedule = el("div", { className: "schedule" });
  let chosen;
  const choose = (option) => {
    chosen = option;
    schedule.replaceChildren(
      el("h4", {}, "Coming charges"),
      option.quote
        ? charges(option.quote.cycles)
        : el("p", { className: "problem" }, `No price could be quoted. ${option.problem ?? ""}`),
    );
  };
  const rows = options.map((option, index) => {
    const radio = { type: "radio", name: backend, checked: !index, onchange: () => choose(option) };
    return optionRow(el("input", radio), option, variant.price);
  });
  card.append(el("div", { role: "radiogroup", ariaLabel: "How often" }, rows), schedule);
  choose(options[0]);

  // The vendors have checkouts of their own.
  if (backend === "local") {
    const problem = el("p", { className: "problem", role: "alert" });
    const action = () => whileBusy(card, problem, () => subscribe(variant.id, chosen.id));
    card.append(button("Subscribe", action, "primary"), problem);
  }
}

function optionRow(radio, option, usualPrice) {
  const { quote } = option;
  // An option with a price of its own may be a rental, which is no saving on a purchase.
  const saved = quote && !option.price && savings(quote, usualPrice);
  return el(
    "label",
    { className: "option" },
    radio,
    el("b", {}, option.label),
    el("b", { className: "price" }, quote ? formatMoney(quote.recurringPrice) : "No price"),
    saved && el("span", { className: "saving" }, saved),
    el("span", { className: "note" }, terms(option).filter(Boolean).join(" · ")),
  );
}

function savings(quote, usualPrice) {
  const [first, later] = [quote.cycles[0].amount, quote.recurringPrice]
    .map((paid) => saving(usualPrice, paid))
    .map((saved) => saved && formatMoney(saved));
  if (first === later) return first && `Save ${first} each time`;
  if (first && later) return `Save ${first} to start, ${later} later`;
  return first ? `Save ${first} to start` : `Save ${later} later`;
}

function terms({ name, label, plan, trial, maxCycles, quote }) {
  const first = quote?.cycles[0].amount;
  return [
    plan?.name,
    name !== label && name,
    trial && `${trial.count}-${trial.unit.toLowerCase()} trial`,
    trial && quote && `${formatMoney(quote.dueAtCheckout)} today`,
    first && first.amount !== quote.recurringPrice.amount && `first charge ${formatMoney(first)}`,
    quote?.minimumTotal && `at least ${formatMoney(quote.minimumTotal)} in all`,
    maxCycles && `ends after ${maxCycles} charges`,
  ];
}
