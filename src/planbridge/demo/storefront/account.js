// Checkout and the shopper's own subscriptions, with a customer token from the shop's server.

import { graphql, mutate, shop } from "./api.js";
import { button, charges, el, whileBusy } from "./view.js";

const CONTRACT = `fragment StorefrontContract on SubscriptionContract {
  id
  status
  option { label }
  lines { variantId }
  upcomingCycles(first: 3) { billingAt amount { amount currencyCode } }
}`;
const PAYLOAD = `{ contract { ...StorefrontContract } userErrors { message } }`;

const MINE = `query StorefrontContracts($after: String) {
  subscriptionContracts(backends: ["local"], after: $after) {
    nodes { ...StorefrontContract }
    pageInfo { hasNextPage endCursor }
    failures { message }
  }
} ${CONTRACT}`;
const SUBSCRIBE = `mutation StorefrontSubscribe($cartId: ID!) {
  cartSubscribe(cartId: $cartId, backend: "local") ${PAYLOAD}
} ${CONTRACT}`;
const SKIP = `mutation StorefrontSkip($id: ID!, $key: String!) {
  subscriptionContractSkip(id: $id, idempotencyKey: $key) ${PAYLOAD}
} ${CONTRACT}`;
const change = (verb) => `mutation Storefront${verb}($id: ID!) {
  subscriptionContract${verb}(id: $id) ${PAYLOAD}
} ${CONTRACT}`;

const ACTIONS = [
  { label: "Skip next", query: SKIP, from: ["ACTIVE", "TRIALING"], done: "Skipped one charge." },
  { label: "Pause", query: change("Pause"), from: ["ACTIVE", "TRIALING"], done: "Paused." },
  { label: "Resume", query: change("Resume"), from: ["PAUSED"], done: "Resumed." },
  {
    label: "Cancel",
    query: change("Cancel"),
    from: ["ACTIVE", "TRIALING", "PAUSED", "PAST_DUE"],
    ask: "Cancel this subscription for good?",
    done: "Cancelled.",
  },
];

export class Account {
  #list = document.getElementById("contracts");
  #status = document.getElementById("account-status");
  #carts = new Map();
  #titles;
  #loaded;

  /** `titles` maps a variant's id to what the shop calls it. */
  constructor(titles) {
    this.#titles = titles;
    this.#loaded = this.#load();
  }

  async #load() {
    try {
      const contracts = await mine();
      this.#list.replaceChildren(...contracts.map((contract) => this.#row(contract)));
      this.#status.textContent = contracts.length ? "" : "None yet. Subscribe on the local store.";
    } catch (error) {
      this.#status.textContent = `They could not be read. ${error.message}`;
    }
  }

  async subscribe(variantId, optionId) {
    await this.#loaded;
    // The cart is kept until an answer arrives, so that a retry cannot make a second contract.
    const choice = `${variantId} ${optionId}`;
    const cartId = this.#carts.get(choice) ?? (await shop.createCart({ variantId, optionId }));
    this.#carts.set(choice, cartId);
    const { contract } = await mutate(SUBSCRIBE, { cartId }, await shop.customerToken());
    this.#carts.delete(choice);
    this.#show(contract, "Subscribed.");
  }

  #show(contract, news) {
    const row = this.#row(contract);
    const old = document.getElementById(contract.id);
    if (old) old.replaceWith(row);
    else this.#list.append(row);
    this.#status.textContent = news;
    row.focus();
  }

  #row(contract) {
    const { id, status } = contract;
    const title = contract.lines.map((line) => this.#titles.get(line.variantId)).join(", ");
    const problem = el("p", { className: "problem", role: "alert" });
    // One key until an answer replaces this row, so that a retry cannot skip a second charge.
    const key = crypto.randomUUID();
    const act = async ({ query, ask, done }) => {
      if (ask && !confirm(ask)) return;
      const variables = query === SKIP ? { id, key } : { id };
      const payload = await mutate(query, variables, await shop.customerToken());
      this.#show(payload.contract, done);
    };
    const buttons = ACTIONS.filter(({ from }) => from.includes(status)).map((action) =>
      button(action.label, () => whileBusy(row, problem, () => act(action))),
    );
    const row = el(
      "li",
      { id, className: "card contract", tabIndex: -1 },
      el(
        "div",
        {},
        el("h3", {}, title),
        el("span", { className: `badge ${status}` }, status.toLowerCase().replace("_", " ")),
        el("span", { className: "note" }, " ", contract.option?.label),
      ),
      charges(contract.upcomingCycles),
      el("div", { className: "actions" }, buttons),
      problem,
    );
    return row;
  }
}

async function mine() {
  const token = await shop.customerToken();
  const contracts = [];
  let page;
  do {
    const { data } = await graphql(MINE, { after: page?.pageInfo.endCursor }, token);
    page = data.subscriptionContracts;
    if (page.failures.length) throw new Error(page.failures[0].message);
    contracts.push(...page.nodes);
  } while (page.pageInfo.hasNextPage);
  return contracts;
}
